package main

import (
	"errors"
	"fmt"

	"terraform-provider-pim/internal/fixture"
)

func (d *demo) play() {
	const exchange, global, user = "Exchange Administrator", "Global Administrator", "User Administrator"

	d.step("Apply the rules")
	d.terraform("apply -auto-approve", "2 added")
	d.tenantHolds(exchange, "PT1H45M")
	d.tenantHolds(global, "PT1H")

	d.step("Plan again, with PT1H spelled pt60m: nothing changes")
	d.terraform("plan -var global_admin_activation=pt60m", "No changes.")

	d.step("Someone raises a limit in the portal: the plan shows the drift and says who, and the apply repairs it")
	d.server.Edit(d.role(exchange), activationRule, "Portal Admin", func(rule fixture.Rule) { rule["maximumDuration"] = "PT12H" })
	d.terraform("plan -out repair", `"PT12H" -> "PT1H45M"`, "Drift in", "Portal Admin")
	d.terraform("apply -compact-warnings repair", "1 changed")
	d.tenantHolds(exchange, "PT1H45M")

	d.step("A pull request gives Global Administrator eight hours: that is a weakening, and is refused")
	d.refused("apply -auto-approve -var global_admin_activation=PT8H", `Error: Weakening "Global Administrator"`, "from PT1H to PT8H")
	d.tenantHolds(global, "PT1H")

	d.step("The same with a weakening_reason goes through. The plan quotes it, and so does the comment for the pull request")
	d.terraform("plan -out longer -var global_admin_activation=PT8H -var reason=CHG-1042", `Warning: Weakening "Global Administrator"`, "CHG-1042")
	d.terraform("show -json longer > longer.json")
	d.run(command{line: "tfpim review longer.json", says: []string{"activation.expiration.maximum_duration", "PT8H", "CHG-1042"}})

	d.step("Another job applies that plan in a fresh checkout. The plan file is all that it needs")
	d.moveToFreshCheckout("main.tf", "terraform.tfstate", "longer")
	d.run(command{line: "terraform init", shows: -1})
	d.terraform("apply -compact-warnings longer", "1 changed")
	d.tenantHolds(global, "PT8H")

	d.step("A pull request trades MFA for a context whose Conditional Access policy only reports: that asks for nothing, and is refused")
	d.refused("plan -var global_admin_context="+fixture.ReportOnlyContext, `Error: Weakening "Global Administrator"`, "is not enforced", `"MFA pilot" is report-only`)

	d.step("Go back to one hour, and import a rule that is already there")
	d.err = errors.Join(d.err, d.workspace.Write("import.tf", importedRule))
	d.terraform("apply -auto-approve", "1 imported, 0 added, 1 changed")
	d.tenantHolds(global, "PT1H")
	d.tenantHolds(user, "PT8H")

	d.step("See the whole tenant. With --out pim.html, this is a page that sorts and filters")
	d.run(command{line: "tfpim report --format markdown", says: []string{"MS.AAD.7.6v1", global}, shows: 24})

	d.step("The company writes its standard in one file. The tenant does not meet it")
	d.write("pim-standard.yaml", companyStandard)
	const audit = "tfpim report --standard pim-standard.yaml --fail-on-findings --format markdown"
	d.run(command{line: audit, fails: true, says: []string{"activation-mfa", "soc@example.com"}, shows: -1})

	d.step("Adopt all of it, tightened to the standard: a few tiers, and one apply that weakens nothing")
	d.run(command{line: "tfpim adopt --standard pim-standard.yaml --out tenant"})
	d.write("tenant/gate_override.tf", gate)
	d.run(command{line: "terraform -chdir=tenant init", shows: -1})
	d.run(command{line: "terraform -chdir=tenant apply -auto-approve", says: []string{"imported, 0 added", "0 destroyed"}, shows: -1})

	d.step("The next plan is empty, and the tenant meets the standard. What was stricter than the standard has stayed")
	d.run(command{line: "terraform -chdir=tenant plan", says: []string{"No changes."}, shows: -4})
	d.run(command{line: audit, shows: 8})
	d.tenantHolds(global, "PT1H")
	d.tenantHolds("Privileged Role Administrator", "PT4H")

	if d.err == nil {
		fmt.Println("\nThat is the demo. It ran against the fixture server, not a real tenant, and leaves nothing behind.")
	}
}

const companyStandard = `baselines: [cisa-scuba, recommended]
controls:
  - id: soc-is-told
    applies_to: { privileged: true }
    at_least:
      activation: &told { notifications: { admin: { recipients: [soc@example.com] } } }
      eligible_assignment: *told
      active_assignment: *told
  - id: our-approvers
    applies_to: { roles: [Global Administrator, Privileged Role Administrator, Privileged Authentication Administrator] }
    at_least:
      activation:
        approval: { approvers: { user_ids: [` + fixture.UserID + `, ` + fixture.SecondUserID + `] } }
`

const gate = `provider "pim" {
  standard  = file("../pim-standard.yaml")
  weakening = "error"
}
`

const importedRule = `
import {
  to = pim_role_policy_rule_expiration.user
  id = "directory/User Administrator/Expiration_EndUser_Assignment"
}

resource "pim_role_policy_rule_expiration" "user" {
  role             = "User Administrator"
  applies_to       = "activation"
  maximum_duration = "PT480M"
}
`
