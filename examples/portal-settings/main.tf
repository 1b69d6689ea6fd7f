terraform {
  required_providers {
    pim = { source = "terraform.local/entra/pim" }
  }
}

resource "pim_role_policy" "exchange" {
  role = "Exchange Administrator"

  activation = {
    expiration = { maximum_duration = "PT2H" }

    # "On activation, require" is one choice in the portal, and two rules in Graph.
    enablement             = { require_mfa = false, require_justification = true, require_ticket = true }
    authentication_context = { enabled = true, claim_value = "c1" }

    approval = {
      required = true
      approvers = {
        group_ids = ["cccccccc-0000-4000-8000-00000000000c"]
        user_ids  = ["22222222-2222-4222-8222-222222222222"]
      }
    }
    notifications = {
      admin     = { level = "All", default_recipients = true, recipients = ["soc@example.com"] }
      requestor = { level = "Critical", default_recipients = true, recipients = [] }
      approver  = { level = "All", default_recipients = true, recipients = [] } # Cannot have recipients.
    }
  }

  eligible_assignment = {
    expiration = { required = true, maximum_duration = "P180D" }
    notifications = {
      admin     = { level = "All", default_recipients = true, recipients = ["iam@example.com"] }
      requestor = { level = "All", default_recipients = true, recipients = ["helpdesk@example.com"] }
      approver  = { level = "Critical", default_recipients = true, recipients = ["renewals@example.com"] }
    }
  }

  active_assignment = {
    expiration = { required = true, maximum_duration = "P30D" }
    enablement = { require_mfa = true, require_justification = true }
    notifications = {
      admin     = { level = "All", default_recipients = true, recipients = ["iam@example.com", "soc@example.com"] }
      requestor = { level = "All", default_recipients = true, recipients = ["audit@example.com"] }
      approver  = { level = "All", default_recipients = false, recipients = ["renewals@example.com"] }
    }
  }
}
