data "pim_role_policy" "model" {
  role = "User Administrator"
}

locals {
  # Another role's settings, with a shorter activation.
  helpdesk = provider::pim::merge(data.pim_role_policy.model, {
    activation = { expiration = { maximum_duration = "PT2H" } }
  })
}

resource "pim_role_policy" "helpdesk" {
  role                = "Helpdesk Administrator"
  activation          = local.helpdesk.activation
  eligible_assignment = local.helpdesk.eligible_assignment
  active_assignment   = local.helpdesk.active_assignment
}
