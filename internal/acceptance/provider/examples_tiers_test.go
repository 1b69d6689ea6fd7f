package provider_test

import (
	"strings"
	"testing"

	"terraform-provider-pim/internal/tools/tfrun"
)

func TestTheTiersExamples(t *testing.T) {
	for _, form := range []string{"locals", "yaml"} {
		t.Run(form, func(t *testing.T) {
			w := crowdedWorld(t).openExample("tiers/" + form)
			privileged := w.role("Privileged Role Administrator")
			// An override of the recipients must keep the tier's level.
			w.edit(privileged, adminMailRule, `{"notificationLevel":"Critical"}`)
			w.convergeExample().isQuiet().sendsPatches(4)

			w.holds(global, adminMailRule, `{"notificationRecipients":["soc@example.com"]}`)
			w.holds(global, "Expiration_Admin_Eligibility", `{"isExpirationRequired":true,"maximumDuration":"P180D"}`)
			w.holds(privileged, adminMailRule, `{"notificationLevel":"All","notificationRecipients":["iam@example.com"]}`)
			w.holds(privileged, "Expiration_Admin_Eligibility", `{"isExpirationRequired":true,"maximumDuration":"P90D"}`)
			w.holds(privileged, approvalRule, approvalBy(true, group(approverGroup)))
			w.holds(privileged, expirationRule, lasts("PT1H"))
			w.holds(exchange, enablementRule, `{"enabledRules":["MultiFactorAuthentication","Justification","Ticketing"]}`)
			w.holds(members, enablementRule, `{"enabledRules":["MultiFactorAuthentication","Justification"]}`)
			w.holds(members, expirationRule, lasts("PT4H"))

			if form == "yaml" {
				savedOnWindows := "\ufeff" + strings.ReplaceAll(exampleText("tiers/yaml/tiers.yaml"), "\n", "\r\n")
				must(w.workspace.Write("tiers.yaml", savedOnWindows))
				w.planExample().isEmpty().isQuiet()
			}
		})
	}
}

func TestTheTiersModuleRefusesMistakes(t *testing.T) {
	w := crowdedWorld(t).openExample("tiers/yaml")
	applyWith := func(replacements ...string) result {
		must(w.workspace.Write("tiers.yaml", strings.NewReplacer(replacements...).Replace(exampleText("tiers/yaml/tiers.yaml"))))
		return w.run("apply", "-json", "-auto-approve").sendsPatches(0)
	}
	applyWith("require_ticket", "require_tiket").fails(`layer 2, activation.enablement: "require_tiket" is not known`, "require_ticket")
	applyWith("group_ids", "groups", "expiration: { maximum_duration: PT4H }", "expiration: PT4H").
		fails(`activation.approval.approvers: "groups" is not known`, "group_ids").fails("activation.expiration: this must be an object")
	// One mistake a run, since OpenTofu shows only the first validation that fails.
	applyWith("tier0\n    overrides", "tier0\n    overides").fails("A policy has a name other than", "overides")
	applyWith("Administrator, tier: tier0", "Administrator, tier: tier9").fails(`Policy number 1 has the tier "tier9"`)
	applyWith("policies:", "activation: {}\npolicies:").fails("and nothing else. It has: activation")
	applyWith("role: Exchange", "role: Global").fails("A role is listed twice", "Global Administrator")
	applyWith("- role: Exchange", "- rol: Exchange", ", tier: tier0", "", "role: member", "role:").neverSays("Unsupported attribute").
		fails("Policy number 1 needs a role and a tier", "It has: role.", "Policy number 3", "It has: overrides, rol, tier.", "Policy number 4")
	applyWith("policies:", "roles:").neverSays("Unsupported attribute").fails("needs tiers (an object) and policies (a list), and nothing else. It has: roles, tiers.")
}

func TestTheTiersModulePassesOnDestroyOn(t *testing.T) {
	w := crowdedWorld(t).openExample("tiers/yaml")
	must(w.workspace.Write("tiers.yaml", strings.Replace(exampleText("tiers/yaml/tiers.yaml"), "role: member", "role: member\n    on_destroy: restore", 1)))
	w.edit(members, expirationRule, lasts("PT6H"))
	w.convergeExample()
	w.holds(members, expirationRule, lasts("PT4H"))
	w.run("apply", "-json", "-auto-approve", "-destroy").passes().sendsPatches(1)
	w.holds(members, expirationRule, lasts("PT6H"))
	w.holds(exchange, expirationRule, lasts("PT4H"))
}

func TestTheTiersModuleTakesValuesThatAreUnknownAtPlan(t *testing.T) {
	w := crowdedWorld(t).openExample("tiers/locals")
	write := func(override string) {
		must(w.workspace.Write("main.tf", tfrun.Requirement+later("approver", encode(userA))+`module "pim" {
			source = "../module"
			config = {
				tiers = { t = { activation = { approval = {
					required = true, approvers = { group_ids = ["`+groupA+`"] }, escalation = { enabled = false, after_minutes = 30 }
				} } } }
				policies = [{ role = "Exchange Administrator", tier = "t", overrides = { activation = { approval = {
					approvers = { user_ids = [terraform_data.approver.output] }, escalation = { `+override+` }
				} } } }]
			}
		}`))
	}
	write("approvers = { users = [terraform_data.approver.output] }")
	w.planExample().fails(`layer 2, activation.approval.escalation.approvers: "users" is not known`)

	write("enabled = true, approvers = { user_ids = [terraform_data.approver.output] }")
	w.run("apply", "-json", "-auto-approve").passes()
	w.holds(exchange, approvalRule, approvalBy(true, user(userA)))
	w.holds(exchange, approvalRule, `{"setting":{"approvalStages":[{"isEscalationEnabled":true,"escalationTimeInMinutes":30}]}}`)
}

func TestTheTiersModuleTakesInputAsPeopleWriteIt(t *testing.T) {
	w := crowdedWorld(t).openExample("tiers/locals")
	must(w.workspace.Write("main.tf", tfrun.Requirement+`
		variable "policies" {
			type    = list(object({ role = string, tier = number, name = optional(string), group_id = optional(string), on_destroy = optional(string) }))
			default = [{ role = "Exchange Administrator", tier = 0 }]
		}
		module "pim" {
			source = "../module"
			config = {
				tiers    = yamldecode("'0': { activation: { expiration: { maximum_duration: null }, enablement: { require_ticket: yes } } }")
				policies = var.policies
			}
		}`))
	w.convergeExample().plans(`module.pim.pim_role_policy.this["Exchange Administrator"]`, "create")
	w.holds(exchange, expirationRule, lasts("PT8H"))
	w.enables(exchange, "Justification", "Ticketing")
}

func TestTheTiersExampleWithoutAModule(t *testing.T) {
	w := crowdedWorld(t).openExample("tiers/function")
	w.convergeExample().isQuiet()
	w.holds(global, expirationRule, lasts("PT1H"))
	w.enables(exchange, "Justification", "MultiFactorAuthentication", "Ticketing")
}

// On OpenTofu, a null layer would make every setting of its policy unknown.
func TestTheTiersModuleTakesNullForATierAndForOverrides(t *testing.T) {
	w := crowdedWorld(t).openExample("tiers/locals")
	must(w.workspace.Write("main.tf", tfrun.Requirement+`
		variable "unset" {
			type    = object({ activation = object({}) })
			default = null
		}
		module "pim" {
			source = "../module"
			config = {
				tiers = { empty = null, short = { activation = { expiration = { maximum_duration = "PT1H" } } } }
				policies = [
					{ role = "Exchange Administrator", tier = "short", overrides = null },
					{ role = "Global Administrator", tier = "short", overrides = var.unset },
					{ role = "User Administrator", tier = "empty" },
				]
			}
		}`))
	w.run("apply", "-json", "-auto-approve").passes().isQuiet().sendsPatches(2)
	w.holds(exchange, expirationRule, lasts("PT1H"))
	w.holds(global, expirationRule, lasts("PT1H"))
}
