terraform {
  required_providers {
    pim = { source = "terraform.local/entra/pim" }
  }
}

variable "subscription_ids" {
  type    = set(string)
  default = ["5ab50000-0000-4000-8000-00000000000a", "5ab50000-0000-4000-8000-00000000000b"]
}

locals {
  tier0 = {
    activation = {
      expiration = { maximum_duration = "PT1H" }
      enablement = { require_mfa = true, require_justification = true }
    }
    eligible_assignment = { expiration = { required = true, maximum_duration = "P180D" } }
  }

  # Nothing is inherited, so each role needs a resource at each scope.
  policies = {
    for pair in setproduct(var.subscription_ids, ["Owner", "User Access Administrator"]) :
    "${pair[0]}/${pair[1]}" => { scope = "/subscriptions/${pair[0]}", role = pair[1] }
  }
}

resource "pim_role_policy" "tier0" {
  for_each = local.policies

  scope               = each.value.scope
  role                = each.value.role
  activation          = local.tier0.activation
  eligible_assignment = local.tier0.eligible_assignment
}
