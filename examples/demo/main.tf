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

resource "pim_role_policy_rule_expiration" "exchange" {
  role             = "Exchange Administrator"
  applies_to       = "activation"
  maximum_duration = "PT1H45M"
}

resource "pim_role_policy" "global_admin" {
  role             = "Global Administrator"
  weakening_reason = var.reason

  activation = {
    expiration    = { maximum_duration = var.global_admin_activation }
    enablement    = { require_mfa = true, require_ticket = true }
    notifications = { admin = { recipients = ["soc@example.com"] } }
  }
}
