locals {
  floor = {
    activation = {
      expiration    = { maximum_duration = "PT4H" }
      enablement    = { require_mfa = true }
      notifications = { admin = { recipients = ["soc@example.com"] } }
    }
  }

  # One hour is stricter than the floor, so it stays. MFA and the recipient are added.
  hardened = provider::pim::at_least({ activation = { expiration = { maximum_duration = "PT1H" } } }, local.floor)
}

resource "pim_role_policy" "billing" {
  role       = "Billing Administrator"
  activation = local.hardened.activation
}
