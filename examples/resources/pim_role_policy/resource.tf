resource "pim_role_policy" "global_admin" {
  role = "Global Administrator"

  activation = {
    expiration = { maximum_duration = "PT1H" }
    enablement = { require_mfa = true, require_justification = true }
    approval = {
      required  = true
      approvers = { group_ids = ["cccccccc-0000-4000-8000-00000000000c"] }
    }
    notifications = { admin = { recipients = ["soc@example.com"] } }
  }
  eligible_assignment = {
    expiration = { required = true, maximum_duration = "P180D" }
  }
}

# The owners of a group. Destroying this one undoes its change.
resource "pim_role_policy" "operator_owners" {
  group_id   = "6a0b0000-0000-4000-8000-00000000000a"
  role       = "owner"
  on_destroy = "restore"

  activation = {
    expiration = { maximum_duration = "PT2H" }
  }
}
