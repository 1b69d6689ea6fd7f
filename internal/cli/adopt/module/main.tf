locals {
  listed = flatten([for tier, names in local.roles : [for name in names : { name = name, tier = tier }]])

  # A name under two tiers fails here.
  tier_of = { for entry in local.listed : entry.name => entry.tier }

  # merge() fills the gaps, since try() and lookup() make a whole value unknown if any part of it is.
  # An empty layer is {}, since on OpenTofu a null one makes the result of provider::pim::merge unknown.
  override_of = merge({ for name, tier in local.tier_of : name => {} }, local.overrides)
  target_of = {
    for name, target in merge({ for name, tier in local.tier_of : name => { role = name } }, local.targets) :
    name => merge({ group_id = null, scope = null }, target)
  }

  # A later layer wins, setting by setting.
  settings = {
    for name, override in local.override_of :
    name => provider::pim::merge(local.common, local.tiers[local.tier_of[name]], override) # "Invalid index": an override is under no tier in roles.tf.
  }
}

resource "pim_role_policy" "this" {
  for_each = local.tier_of

  role     = local.target_of[each.key].role
  group_id = local.target_of[each.key].group_id
  scope    = local.target_of[each.key].scope

  activation          = local.settings[each.key].activation
  eligible_assignment = local.settings[each.key].eligible_assignment
  active_assignment   = local.settings[each.key].active_assignment
}
