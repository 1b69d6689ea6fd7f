# Delete this file after the first apply.
import {
  for_each = local.tier_of

  to = pim_role_policy.this[each.key]
  id = local.import_id_of[each.key]
}
