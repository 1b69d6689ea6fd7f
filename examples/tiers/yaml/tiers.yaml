tiers:
  tier0:
    activation:
      expiration: { maximum_duration: PT1H }
      enablement: { require_mfa: true, require_justification: true }
      approval:
        required: true
        approvers:
          group_ids: ["cccccccc-0000-4000-8000-00000000000c"]
      notifications:
        admin:
          level: All
          recipients: [soc@example.com]
    eligible_assignment:
      expiration: { required: true, maximum_duration: P180D }
  tier1:
    activation:
      expiration: { maximum_duration: PT4H }
      enablement: { require_mfa: true, require_justification: true }

policies:
  - { role: Global Administrator, tier: tier0 }
  - role: Privileged Role Administrator
    tier: tier0
    overrides:
      activation:
        notifications:
          admin: { recipients: [iam@example.com] }
      eligible_assignment:
        expiration: { maximum_duration: P90D }
  - role: Exchange Administrator
    tier: tier1
    overrides:
      activation:
        enablement: { require_ticket: true }
  - name: Operators
    group_id: "6a0b0000-0000-4000-8000-00000000000a"
    role: member
    tier: tier1
