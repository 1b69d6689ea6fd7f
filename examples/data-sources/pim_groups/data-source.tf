data "pim_groups" "all" {}

output "groups_that_hold_a_role" {
  value = [for group in data.pim_groups.all.groups : group.display_name if length(group.role_ids) > 0]
}
