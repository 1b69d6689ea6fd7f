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
  reason_of = merge({ for name, tier in local.tier_of : name => null }, {
    for name, reason in local.weakening_reasons :
    name => reason if local.tier_of[name] != null # "Invalid index": a name in weakening_reasons is under no tier in roles.tf.
  })

  import_id_of = {
    for name, target in local.target_of : name => (
      target.scope != null ? "azure${target.scope}|${target.role}" :
      target.group_id != null ? "group/${target.group_id}/${target.role}" :
      "directory/${target.role}"
    )
  }
  origin_of = merge({ for id in toset(values(local.import_id_of)) : id => "added" }, { for id in toset(local.adopted) : id => "adopted" })

  # A later layer wins, setting by setting. The layer with only a role puts that name in an error.
  base = {
    added   = provider::pim::merge(local.common)
    adopted = provider::pim::merge(local.adopted_only, local.common)
  }
  settings = {
    for name, override in local.override_of : name => provider::pim::merge(
      local.base[local.origin_of[local.import_id_of[name]]], # "Invalid index": an override is under no tier in roles.tf.
      local.tiers[local.tier_of[name]],
      override,
      { role = name },
    )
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

  weakening_reason = local.reason_of[each.key]
}
