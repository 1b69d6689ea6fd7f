variable "config" {
  description = "An object of tiers (settings by name) and policies (a list of role, tier, and optionally overrides, group_id, scope, name, on_destroy and weakening_reason)."
  # An object type would drop misspelt names before they could be checked.
  type = any

  validation {
    condition     = can(keys(var.config.tiers)) && can(concat(var.config.policies, [])) && length(try(keys(var.config), [])) == 2
    error_message = "The top level needs tiers (an object) and policies (a list), and nothing else. It has: ${join(", ", try(keys(var.config), ["no names"]))}."
  }
  validation {
    condition = alltrue([for p in try(concat(var.config.policies, []), []) : can("${p.role} ${p.tier}")])
    error_message = join("\n", [
      for i, p in try(concat(var.config.policies, []), []) :
      "Policy number ${i + 1} needs a role and a tier, each with a name as its value. It has: ${join(", ", try(keys(p), ["no names"]))}."
      if !can("${p.role} ${p.tier}")
    ])
  }
  validation {
    condition = alltrue([for p in try(concat(var.config.policies, []), []) : try(contains(keys(var.config.tiers), tostring(p.tier)), true)])
    error_message = join("\n", [
      for i, p in try(concat(var.config.policies, []), []) :
      "Policy number ${i + 1} has the tier ${jsonencode(p.tier)}. Write one of: ${join(", ", keys(var.config.tiers))}."
      if !try(contains(keys(var.config.tiers), tostring(p.tier)), true)
    ])
  }
  validation {
    condition     = try(length(distinct([for p in var.config.policies : coalesce(try(p.name, null), p.role)])) == length(var.config.policies), true)
    error_message = "A role is listed twice. For a role of several groups or scopes, give each policy a name. They go by: ${join(", ", [for p in try(concat(var.config.policies, []), []) : try(coalesce(try(p.name, null), p.role), "no role")])}."
  }
  validation {
    condition = alltrue([
      for p in try(concat(var.config.policies, []), []) :
      length(setsubtract(try(keys(p), []), ["role", "tier", "overrides", "group_id", "scope", "name", "on_destroy", "weakening_reason"])) == 0
    ])
    error_message = "A policy has a name other than role, tier, overrides, group_id, scope, name, on_destroy and weakening_reason. The policies have: ${
      join(", ", distinct(flatten([for p in try(concat(var.config.policies, []), []) : try(keys(p), [])])))
    }."
  }
}
