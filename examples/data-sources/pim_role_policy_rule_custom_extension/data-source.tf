data "pim_role_policy_rule_custom_extension" "teams" {
  role  = "Teams Administrator"
  stage = "pre_approval"
}

output "teams_has_an_extension" {
  value = data.pim_role_policy_rule_custom_extension.teams.enabled
}
