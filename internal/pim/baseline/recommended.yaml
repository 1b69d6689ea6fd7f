# A company's standard for PIM. The provider takes it as standard = file("pim-standard.yaml"),
# and tfpim as --standard pim-standard.yaml. For an editor, tfpim standard --schema prints a JSON Schema.

# Built-in baselines to enforce as well.
# baselines: [cisa-scuba]

# Accounts that are meant to hold a role permanently, by sign-in name or object id.
# emergency_accounts: [glass1@example.com]

# A weakening_reason that does not match excuses nothing.
# reason_pattern: '^CHG-[0-9]+'

# at_least is a floor, in the shape of pim_role_policy. A policy meets it when it is no weaker.
# A broken control of severity high or medium fails a plan. One of severity low warns.
controls:
  - id: activation-mfa
    title: Activating a privileged role needs MFA, or an enforced context
    severity: high
    applies_to: { privileged: true }
    at_least:
      activation:
        enablement: { require_mfa: true }

  - id: activation-approval
    title: Activating the most powerful roles needs approval
    severity: high
    applies_to: &most_powerful
      roles: [Global Administrator, Privileged Role Administrator, Privileged Authentication Administrator]
    at_least:
      activation:
        approval:
          required: true
          # Name the only approvers allowed, and tfpim adopt can switch approval on for you.
          # approvers: { user_ids: [00000000-0000-0000-0000-000000000000] }

  - id: activation-duration
    title: An activation lasts 8 hours at most, and 4 for the most powerful roles
    applies_to: { privileged: true }
    at_least:
      activation:
        expiration: { maximum_duration: PT8H }
    stricter_for:
      - applies_to: *most_powerful
        at_least:
          activation:
            expiration: { maximum_duration: PT4H }

  - id: activation-justification
    title: Activating a privileged role needs a justification
    applies_to: { privileged: true }
    at_least:
      activation:
        enablement: { require_justification: true }

  - id: active-assignments-end
    title: Active assignments of a privileged role end
    # Emergency accounts hold Global Administrator permanently.
    applies_to: { privileged: true, except: [Global Administrator] }
    at_least:
      active_assignment:
        expiration: { required: true }

  - id: admins-are-told
    title: Someone is told when a privileged role is assigned or activated
    severity: low
    applies_to: { privileged: true }
    # The default recipients count. To demand an address, list it under recipients in at_least.
    has_recipient:
      - activation.notifications.admin
      - eligible_assignment.notifications.admin
      - active_assignment.notifications.admin

# An exception accepts the findings of one control for one policy.
# exceptions:
#   - control: activation-duration
#     role: Helpdesk Administrator      # with group_id or scope, as in a resource
#     reason: Night shifts last ten hours
#     owner: security@example.com
#     expires: 2027-03-31               # optional; it holds through that day, in UTC
