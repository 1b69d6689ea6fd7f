resource "pim_role_policy_rule_custom_extension" "teams" {
  role  = "Teams Administrator"
  stage = "pre_approval"

  # No extension may answer in the approvers' place.
  enabled = false
}
