package provider_test

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

// refusal is a configuration and the phrases that one of its errors must have.
type refusal struct {
	config  string
	phrases []string
}

// refusesAll applies the configurations together, since Terraform reports
// every resource's errors, and checks that nothing was written.
func (w *world) refusesAll(refusals []refusal) result {
	w.t.Helper()
	var config string
	for i, r := range refusals {
		config += strings.ReplaceAll(r.config, "NAME", fmt.Sprint("r", i))
	}
	applied := w.apply(config).sendsPatches(0)
	for _, r := range refusals {
		applied.fails(r.phrases...)
	}
	return applied
}

func TestBadInputIsRefusedWithoutAskingGraph(t *testing.T) {
	duration := func(text string, phrases ...string) refusal {
		return refusal{ruleResources("NAME", exchange, limit(text)), append(phrases, "Invalid maximum_duration", text)}
	}
	chosen := func(lines string, phrases ...string) refusal {
		return refusal{block("resource", "pim_role_policy", "NAME", lines), phrases}
	}
	newWorld(t).refusesAll([]refusal{
		duration("P1Y", `Write "P365D"`),
		duration("P30M", `Write "PT30M"`),
		duration("8h", `Write "PT8H"`),
		duration("-PT1H", "Remove the minus sign"),
		duration("P99999999999D", "Write a shorter one"),
		duration("PT1.5S", "Round it"),
		{wholePolicy("NAME", exchange, limit("P2Y")), []string{"Invalid activation.expiration.maximum_duration", `Write "P730D"`}},
		chosen(`role = "member"`, "Invalid role", "Set group_id"),
		chosen(`role = " "`, "Invalid role", "is empty"),
		chosen(choose(fixture.Ref{GroupID: fixture.GroupID, RoleID: "Global Administrator"}), "Invalid role", `Write "member" or "owner"`),
		chosen(choose(fixture.Ref{GroupID: "Sales", RoleID: "member"}), "Invalid group_id", `"Sales" is not an object id`),
		chosen("role = \"owner\"\ngroup_id = \"\"", "Invalid group_id", `"" is not an object id`),
		chosen(choose(fixture.Member("/groups/"+groupA)), "Invalid group_id", "use object_id"),
		chosen(choose(exchange)+"\non_destroy = \"reset\"", "Invalid on_destroy", `"keep" or "restore"`),
		{block("data", "pim_role_policy", "NAME", `role = "Owner"`), []string{`"Owner" is a role of a group`}},
		{rule("NAME", exchange, approvalRule, `approvers = { user_ids = ["alex@example.com"] }`), []string{"Invalid approvers.user_ids", "Write one GUID"}},
		{rule("NAME", exchange, adminMailRule, "recipients = [null]"), []string{"null value"}},
		{rule("NAME", exchange, contextRule, `claim_value = "c1"`), []string{"claim_value needs enabled", "Add enabled = true"}},
		{block("resource", ruleType(expirationRule), "NAME", choose(exchange), `applies_to = "eligible"`), []string{"Invalid applies_to", `"eligible_assignment"`}},
	}).sendsRequests(0)
}

func TestBadInputIsRefusedAtPlan(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := crowdedWorld(t).withShortPeerTimeouts()
			refs := w.server.Refs()
			next := func(ruleID, settings string, phrases ...string) refusal {
				refs = refs[1:]
				return refusal{write("NAME", refs[0], rules{ruleID: settings}), phrases}
			}
			chosen := func(ref fixture.Ref, settings rules, phrases ...string) refusal {
				return refusal{write("NAME", ref, settings), phrases}
			}
			w.edit(exchange, "Expiration_Admin_Eligibility", lasts("PT0S"))
			w.edit(members, approvalRule, approvalBy(true, user(userA)))
			w.server.RemovePolicy(w.role("Global Reader"))
			w.server.RemoveRule(exchange, "Enablement_Admin_Eligibility", portalUser)

			w.refusesAll([]refusal{
				chosen(named("Globel Admin"), limit("PT1H"), `No role is named "Globel Admin"`, `nearest names are "Global Administrator"`),
				chosen(named("Fixture Operater"), limit("PT1H"), `nearest names are "Fixture Operator"`),
				chosen(named("x' or 1 eq 1/../"), limit("PT1H"), "No role is named"),
				chosen(fixture.Role(userA), limit("PT1H"), userA, "No role has this template id"),
				chosen(named("Global Reader"), limit("PT1H"), `"Global Reader"`, "no PIM policy for this role"),
				chosen(exchange, rules{"Enablement_Admin_Eligibility": "require_ticket = true"}, "has no rule Enablement_Admin_Eligibility"),
				next(adminMailRule, `recipients = ["soc"]`, "notification recipients", `"soc" is not an e-mail address`),
				next(adminMailRule, `recipients = ["a@example.com; b@example.com"]`, "several addresses", `["a…@example.com", "b…@example.com"]`),
				next(adminMailRule, `level = "Loud"`, "notification level", `Write "All", "Critical" or "None"`),
				next(approvalRule, "timeout_days = 0", "timeout_days", "from 1 to"),
				next(approvalRule, "escalation = { enabled = true }", "escalate to nobody", "Set escalation.approvers"),
				next("Expiration_Admin_Assignment", "required = true\nmaximum_duration = \"PT0S\"", "active assignment expiration would be required with a zero duration"),
				chosen(exchange, rules{"Expiration_Admin_Eligibility": "required = true"}, "eligible assignment expiration would be required with a zero", "Set maximum_duration above zero"),
				chosen(fixture.Owner(fixture.GroupID), rules{contextRule: "enabled = true"}, "enabled with no claim", "Set claim_value"),
				chosen(fixture.Owner(fixture.SecondGroupID), rules{contextRule: "enabled = true\nclaim_value = \"c100\""}, "claim_value", `"c1" to "c99"`),
				next(approverMailRule, `recipients = ["soc@example.com"]`, "cannot have recipients", "ActivationCustomApproversNotEmpty", "recipients = []"),
				chosen(members, rules{approvalRule: "approvers = { user_ids = [] }"}, "member of group "+fixture.GroupID, "required with no approvers"),
				chosen(fixture.Member(fixture.SecondGroupID), rules{approvalRule: "required = true"}, fixture.SecondGroupID, "required with no approvers"),
				chosen(fixture.Member(fixture.FreshGroupID), rules{enablementRule: "require_mfa = true", contextRule: "enabled = true\nclaim_value = \"c1\""},
					fixture.FreshGroupID, "both MFA and an authentication context"),
			})
			if len(w.state()) > 0 {
				t.Error("something reached the state")
			}
		})
	}
}

func TestBadProviderArgumentsAreRefused(t *testing.T) {
	w := newWorld(t)
	config := rule("p", exchange, expirationRule)
	w.arguments = "api_version = \"v2\"\nweakening = \"fail\"\nbaselines = [\"scuba\"]\nretry_timeout = \"soon\"\nconsistency_timeout = \"-1s\""
	w.plan(config).fails("Invalid api_version", `"beta"`).fails("Invalid weakening", `"error"`).fails("Invalid baselines", `"cisa-scuba"`).
		fails("Invalid retry_timeout", `"10m"`).fails("Invalid consistency_timeout")

	w.arguments, w.env["PIM_API_VERSION"] = "retry_timeout = \"PT1M\"\nweakening = \"Error\"", "1.0"
	w.plan(config).fails("Invalid PIM_API_VERSION")
	w.env["PIM_API_VERSION"] = " Beta "
	if r := w.plan(config).passes(); !strings.HasPrefix(r.requests[0].Path, "/beta/") {
		t.Errorf("sent %s", r.log())
	}
}

func TestAnObjectThatHoldsOnlyAMisspeltNameWarns(t *testing.T) {
	w := newWorld(t)
	w.plan(wholePolicy("p", exchange, rules{expirationRule: `maximum_duraton = "PT1H"`, approvalRule: "approvers = {}"}, "active_assignment = { expiry = {} }")).
		passes().warns("activation.expiration states no setting", "`required` or `maximum_duration`").warns("active_assignment states no setting").
		warns("activation.approval.approvers states no setting", "leaves the approvers alone")
}
