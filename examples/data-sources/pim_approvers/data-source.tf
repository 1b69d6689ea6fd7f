data "pim_approvers" "security" {
  users  = ["ada@fixture.example"]
  groups = ["Access Approvers"]
}

# This is what a resource takes as approvers.
output "security_approvers" {
  value = {
    user_ids  = data.pim_approvers.security.user_ids
    group_ids = data.pim_approvers.security.group_ids
  }
}
