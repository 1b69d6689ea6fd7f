terraform {
  required_providers {
    pim = { source = "terraform.local/entra/pim" }
  }
}

locals {
  tiers = {
    tier0 = { activation = { expiration = { maximum_duration = "PT1H" }, enablement = { require_mfa = true } } }
    tier1 = { activation = { expiration = { maximum_duration = "PT4H" }, enablement = { require_mfa = true } } }
  }
  roles = {
    "Global Administrator"   = "tier0"
    "Exchange Administrator" = "tier1"
  }
  overrides = {
    "Exchange Administrator" = { activation = { enablement = { require_ticket = true } } }
  }

  settings = { for role, tier in local.roles : role => provider::pim::merge(local.tiers[tier], try(local.overrides[role], {})) }
}

resource "pim_role_policy" "this" {
  for_each            = local.settings
  role                = each.key
  activation          = each.value.activation
  eligible_assignment = each.value.eligible_assignment
  active_assignment   = each.value.active_assignment
}
