terraform {
  required_providers {
    pim = { source = "terraform.local/entra/pim" }
  }
}

locals {
  # A name that is null, as optional(string) leaves it, falls back on the role.
  policies = {
    for p in var.config.policies :
    coalesce(try(p.name, null), p.role) => merge({ overrides = null, group_id = null, scope = null, on_destroy = null, weakening_reason = null }, p)
  }

  # Every tier is checked, whether or not a policy uses it.
  # merge({}, x) turns null into {}: on OpenTofu a null layer makes the result of provider::pim::merge unknown.
  tiers    = { for name, tier in var.config.tiers : name => provider::pim::merge(merge({}, tier)) }
  settings = { for key, p in local.policies : key => provider::pim::merge(local.tiers[tostring(p.tier)], merge({}, p.overrides)) }
}

resource "pim_role_policy" "this" {
  for_each = local.policies

  role                = each.value.role
  group_id            = each.value.group_id
  scope               = each.value.scope
  on_destroy          = each.value.on_destroy
  weakening_reason    = each.value.weakening_reason
  activation          = local.settings[each.key].activation
  eligible_assignment = local.settings[each.key].eligible_assignment
  active_assignment   = local.settings[each.key].active_assignment
}

output "policies" {
  description = "The pim_role_policy resources, by name or role."
  value       = pim_role_policy.this
}
