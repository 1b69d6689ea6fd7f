import {
  to = pim_role_policy_rule_custom_extension.teams
  identity = {
    role_id = "69091246-20e8-4a56-aa4d-066075b2a7a8"
    rule_id = "CustomExtension_PreApproval_EndUser_Assignment"
  }
}
