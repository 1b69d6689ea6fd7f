resource "pim_role_policy_rule_approval" "operators" {
  group_id = "6a0b0000-0000-4000-8000-00000000000a"
  role     = "member"
  required = true

  # The whole list: a user who is added in the portal shows as drift.
  approvers = {
    group_ids = ["cccccccc-0000-4000-8000-00000000000c"]
  }
}
