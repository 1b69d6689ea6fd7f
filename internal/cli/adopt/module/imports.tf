# Delete this file after the first apply.
import {
  for_each = { for name, tier in local.tier_of : name => local.target_of[name] }

  to = pim_role_policy.this[each.key]
  id = (
    each.value.scope != null ? "azure${each.value.scope}|${each.value.role}" :
    each.value.group_id != null ? "group/${each.value.group_id}/${each.value.role}" :
    "directory/${each.value.role}"
  )
}
