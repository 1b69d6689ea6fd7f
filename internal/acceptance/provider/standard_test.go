package provider_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

const companyStandard = `reason_pattern: '^CHG-[0-9]+'
controls:
  - id: short
    title: Four hours at most
    applies_to: { privileged: true }
    at_least: { activation: { expiration: { maximum_duration: PT4H } } }
  - id: told
    severity: low
    applies_to: { roles: [Global Administrator] }
    at_least: { activation: { notifications: { admin: { recipients: [soc@example.com] } } } }
  - id: mfa
    applies_to: { roles: [Exchange Administrator] }
    at_least: { activation: { enablement: { require_mfa: true } } }
exceptions:
  - { control: short, role: Exchange Administrator, reason: Night shifts, owner: ada@example.com, expires: LAST }
  - { control: told, role: Global Reader, reason: Forgotten, owner: ada@example.com }
`

// withStandard gives the provider a standard whose first exception holds through tomorrow.
func (w *world) withStandard() *world {
	lastDay := w.clock.Now().UTC().AddDate(0, 0, 1).Format(time.DateOnly)
	must(w.workspace.Write("standard.yaml", "\ufeff"+strings.NewReplacer("LAST", lastDay, "\n", "\r\n").Replace(companyStandard)))
	w.arguments = `standard = file("standard.yaml")`
	return w
}

func TestTheGateFollowsTheStandard(t *testing.T) {
	w := newWorld(t).withStandard()
	const fix = `activation = { expiration = { maximum_duration = "PT4H" } }`
	w.apply(wholePolicy("p", global, rules{expirationRule: `maximum_duration = "PT6H"`, adminMailRule: `recipients = ["secret@example.com"]`}, because("CHG-1"))).
		fails("Baseline broken by", "Activations of Global Administrator can last PT6H", "PT4H at most", "Four hours at most", fix).
		warns("Baseline broken by", `recipients = ["soc@example.com", "<the addresses that it has now>"]`, "does not fail the plan").neverSays("secret@").sendsRequests(1)

	config := block("resource", "pim_role_policy", "p", choose(global), fix) + ruleResources("p", exchange, limit("PT6H"))
	w.apply(config).passes().warns("Accepted finding for", "Night shifts", "ada@example.com").saysOnly(2)
	w.holds(global, expirationRule, lasts("PT4H"))
	w.plan(config).isEmpty().isQuiet().sendsRequests(1)
	w.clock.Advance(48 * time.Hour)
	w.plan(config).fails("Exchange Administrator", "expired after", `  maximum_duration = "PT4H"`)
}

func TestAReasonMustMatchTheStandardsPattern(t *testing.T) {
	w := newWorld(t).withStandard()
	w.arguments += "\n" + gate
	w.apply(wholePolicy("p", members, limit("PT9H"), because("trust me"))).fails("Weakening", "reason_pattern, ^CHG-[0-9]+").sendsPatches(0)
	w.apply(wholePolicy("p", members, limit("PT9H"), because("CHG-7"))).passes()
	w.holds(members, expirationRule, lasts("PT9H"))
}

func TestOnlyAnEnforcedContextMeetsAFloorOfMFA(t *testing.T) {
	w := newWorld(t).withStandard()
	w.checksReferences = true
	w.apply(wholePolicy("p", exchange, toContext(fixture.ReportOnlyContext))).fails("standard mfa", "is not enforced", "require_mfa = true").sendsPatches(0)
	w.apply(wholePolicy("p", exchange, toContext(fixture.MFAContext))).passes().isQuiet()
	w.server.Configure(func(s *fixture.Switches) { s.Permissions = []string{fixture.WriteRolePolicies} })
	w.plan(wholePolicy("p", exchange, toContext(fixture.MFAContext))).isEmpty().warns("Baseline not checked for", "Policy.Read")
}

func TestTheAuditFollowsTheStandard(t *testing.T) {
	w := newWorld(t)
	w.plan(audit("standard")).fails("There is no standard")
	audited := w.withStandard().apply(audit("standard")).passes().outputHolds("audit", `{
		"passed": false, "result": "failed", "unused_exceptions": ["line 16: told for \"Global Reader\""],
		"accepted": [{"control": "short", "role_name": "Exchange Administrator", "exception_reason": "Night shifts", "exception_owner": "ada@example.com"}]}`)
	if failing := audited.failingRoles(); failing["told"] != "Global" || failing["mfa"] != "Exchange" || strings.Contains(failing["short"], "Exchange") {
		t.Errorf("it fails %q", failing)
	}
	if want := `"fix":"activation = { enablement = { require_mfa = true } }"`; !strings.Contains(encode(audited.outputs["audit"]), want) {
		t.Errorf("no finding has %s", want)
	}
}

func TestAStandardThatCannotBeReadStopsThePlan(t *testing.T) {
	w := newWorld(t)
	for standard, phrase := range map[string]string{"controls:\n  - idd: a": `line 2, controls: "idd" is not known`, "standard.yaml": `file("standard.yaml")`, "": "it is empty"} {
		w.arguments = fmt.Sprintf("standard = %q", standard)
		w.apply(wholePolicy("p", global, limit("PT1H"))).fails("Invalid standard", phrase).sendsRequests(0)
	}
}

func TestAtLeastHardensAConfiguration(t *testing.T) {
	w := newWorld(t)
	config := func(settings string) string {
		return curtain(0) + `locals {
			settings = provider::pim::at_least(` + settings + `, yamldecode(<<-EOT
			  activation:
			    expiration: { maximum_duration: PT4H }
			    enablement: { require_mfa: true, require_justification: false }
			    notifications: { admin: { recipients: [soc@example.com] } }
			EOT
			))
		}
		` + block("resource", "pim_role_policy", "p", choose(exchange), "activation = local.settings.activation")
	}
	w.converge(config(`{ activation = { expiration = { maximum_duration = "pt60m" }, notifications = { admin = { recipients = [` + unknown(`"a@example.com"`) + `] } } } }`))
	w.holds(exchange, expirationRule, lasts("PT1H"))
	w.holds(exchange, adminMailRule, `{"notificationRecipients":["a@example.com","soc@example.com"]}`)
	w.enables(exchange, "Justification", "MultiFactorAuthentication")
	w.plan(config(`{ activation = { expiration = { maximum_duration = "4h" } } }`)).fails("in settings, activation.expiration.maximum_duration", "PT4H")
}
