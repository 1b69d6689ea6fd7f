import {
  to = pim_role_policy_rule_custom_extension.teams
  id = "directory/Teams Administrator/CustomExtension_PreApproval_EndUser_Assignment"
}
