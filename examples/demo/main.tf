terraform {
  required_providers {
    pim = { source = "terraform.local/entra/pim" }
  }
}

provider "pim" {
  weakening = "error"
}

variable "reason" {
  description = "Why Global Administrator's policy is loosened, if it is."
  type        = string
  default     = null
}

variable "global_admin_activation" {
  description = "How long Global Administrator stays active."
  type        = string
  default     = "PT1H"
}

variable "global_admin_context" {
  description = "An authentication context to take the place of MFA."
  type        = string
  default     = null
}

resource "pim_role_policy_rule_expiration" "exchange" {
  role             = "Exchange Administrator"
  applies_to       = "activation"
  maximum_duration = "PT1H45M"
}

resource "pim_role_policy" "global_admin" {
  role             = "Global Administrator"
  weakening_reason = var.reason

  activation = {
    expiration             = { maximum_duration = var.global_admin_activation }
    enablement             = { require_mfa = var.global_admin_context == null, require_ticket = true }
    authentication_context = { enabled = var.global_admin_context != null, claim_value = var.global_admin_context }
    notifications          = { admin = { recipients = ["soc@example.com"] } }
  }
}
