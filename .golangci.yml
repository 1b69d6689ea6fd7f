version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    # Imports run down from provider and cli, through tenant and microsoft, to pim.
    depguard:
      rules:
        # Terraform's lifecycle
        provider:
          list-mode: lax
          files: ["**/internal/provider/**", "!$test"]
          deny: [{ pkg: terraform-provider-pim/internal/, desc: this layer may not import that one }]
          allow:
            - terraform-provider-pim/internal/provider
            - terraform-provider-pim/internal/tenant
            - terraform-provider-pim/internal/microsoft
            - terraform-provider-pim/internal/pim
            - terraform-provider-pim/internal/support
        # tfpim reads a plan's values as the provider does, and serves recordings with the fixture
        cli:
          list-mode: lax
          files: ["**/internal/cli/**", "!$test"]
          deny: [{ pkg: terraform-provider-pim/internal/, desc: this layer may not import that one }]
          allow:
            - terraform-provider-pim/internal/cli
            - terraform-provider-pim/internal/provider/attribute
            - terraform-provider-pim/internal/tenant
            - terraform-provider-pim/internal/microsoft
            - terraform-provider-pim/internal/pim
            - terraform-provider-pim/internal/fixture
            - terraform-provider-pim/internal/support
        # Reads and writes policies
        tenant:
          list-mode: lax
          files: ["**/internal/tenant/**", "!$test"]
          deny: [{ pkg: terraform-provider-pim/internal/, desc: this layer may not import that one }]
          allow:
            - terraform-provider-pim/internal/tenant
            - terraform-provider-pim/internal/microsoft
            - terraform-provider-pim/internal/pim
            - terraform-provider-pim/internal/support
        # Sign-in and the two services
        microsoft:
          list-mode: lax
          files: ["**/internal/microsoft/**", "!$test"]
          deny: [{ pkg: terraform-provider-pim/internal/, desc: this layer may not import that one }]
          allow:
            - terraform-provider-pim/internal/microsoft
            - terraform-provider-pim/internal/pim
            - terraform-provider-pim/internal/support
        # The domain
        pim:
          list-mode: lax
          files: ["**/internal/pim/**", "!$test"]
          deny: [{ pkg: terraform-provider-pim/internal/, desc: this layer may not import that one }]
          allow:
            - terraform-provider-pim/internal/pim
            - terraform-provider-pim/internal/support/bom
        # The fixture shares no code with the client, so that a mistake cannot agree with itself
        fixture:
          list-mode: lax
          files: ["**/internal/fixture/**", "!$test"]
          deny: [{ pkg: terraform-provider-pim/internal/, desc: this layer may not import that one }]
          allow:
            - terraform-provider-pim/internal/fixture
            - terraform-provider-pim/internal/support
        # Small tools that know nothing of PIM
        support:
          list-mode: lax
          files: ["**/internal/support/**", "!$test"]
          deny: [{ pkg: terraform-provider-pim/internal/, desc: this layer may not import that one }]
          allow:
            - terraform-provider-pim/internal/support
        pim-is-pure:
          files: ["**/internal/pim/**", "!$test"]
          deny:
            - { pkg: os, desc: the domain does no I/O }
            - { pkg: net/http, desc: the domain does no I/O }
            - { pkg: github.com/hashicorp, desc: the domain knows no Terraform }
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
