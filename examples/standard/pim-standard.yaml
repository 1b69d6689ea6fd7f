# yaml-language-server: $schema=pim-standard.schema.json
baselines: [cisa-scuba]
reason_pattern: '^CHG-[0-9]+'

controls:
  - id: privileged-activation
    title: Privileged roles need MFA, for four hours at most
    severity: high
    applies_to: { privileged: true, except: [Global Reader] }
    at_least:
      activation:
        expiration: { maximum_duration: PT4H }
        enablement: { require_mfa: true }
        notifications: { admin: { recipients: [soc@example.com] } }

exceptions:
  - control: privileged-activation
    role: Helpdesk Administrator
    reason: Night shifts last ten hours
    owner: security@example.com
    expires: 2027-03-31
