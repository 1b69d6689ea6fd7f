package provider_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func audit(name string, lines ...string) string {
	return block("data", "pim_baseline", "b", append(lines, fmt.Sprintf("name = %q", name))...) + output("audit", "data.pim_baseline.b")
}

// failingRoles sums up an audit as ScubaGear's report does.
func (r result) failingRoles() map[string]string {
	roles := map[string][]string{}
	for _, each := range r.outputs["audit"].(map[string]any)["findings"].([]any) {
		finding := each.(map[string]any)
		name := strings.TrimSuffix(finding["role_name"].(string), " Administrator")
		if finding["group_id"] != nil {
			name += " (group)"
		}
		roles[finding["control"].(string)] = append(roles[finding["control"].(string)], name)
	}
	summary := map[string]string{}
	for control, names := range roles {
		summary[control] = strings.Join(slices.Compact(names), ", ")
	}
	return summary
}

func groupHolds(role string) string {
	return fmt.Sprintf("role_groups = [{ group_id = %q, role = %q }]", fixture.GroupID, role)
}

var scubaGearsVerdicts = map[string]string{
	"MS.AAD.7.6v1": "Global",
	"MS.AAD.7.7v1": "Cloud Application, Exchange, Global, Hybrid Identity, Privileged Role, SharePoint",
	"MS.AAD.7.9v1": "Cloud Application, Exchange, Hybrid Identity, Privileged Role, SharePoint",
}

func TestTheAuditGivesScubaGearsPublishedVerdicts(t *testing.T) {
	w := recordedWorld(t)
	got := w.apply(audit("cisa-scuba", groupHolds("Cloud Application Administrator"))).passes().outputHolds("audit", `{"passed":false}`).failingRoles()
	if !maps.Equal(got, scubaGearsVerdicts) {
		t.Errorf("got %q\nwant %q", got, scubaGearsVerdicts)
	}
}

func TestTheAuditHoldsAGroupToItsRolesControls(t *testing.T) {
	w := newWorld(t)
	w.edit(global, approvalRule, approvalBy(true, user(userA)))
	r := w.apply(audit("cisa-scuba", groupHolds("global administrator"))).passes()
	first := r.outputs["audit"].(map[string]any)["findings"].([]any)[0]
	want := fmt.Sprintf(`{"control":"MS.AAD.7.6v1","role_name":"Global Administrator","role_id":%q,"group_id":%q,"rule_id":%q,"message":`+
		`"Activations of Production Operators (member) need no approval. The control MS.AAD.7.6v1 asks for approval. It has no approver."}`, globalID, fixture.GroupID, approvalRule)
	if !contains(first, decode(want)) || r.failingRoles()["MS.AAD.7.6v1"] != "Global (group)" {
		t.Errorf("the first finding is %s", encode(first))
	}
	w.plan(audit("cisa-scuba", groupHolds("Global Admin"))).fails(`"Global Administrator"`)
	w.plan(audit("cisa-scuba", groupHolds(userA))).fails("No role has this template id")

	w.apply(audit("cis-m365-v6", groupHolds(globalID))).passes().outputHolds("audit", `{"passed":false,"findings":[{"control":"5.3.4"},{"control":"5.3.5"}]}`)
	w.edit(w.role("Privileged Role Administrator"), approvalRule, approvalBy(true, group(groupA)))
	w.apply(audit("cis-m365-v7")).passes().outputHolds("audit", `{"passed":true,"findings":[]}`)
}

func TestTheBaselineGateJudgesManagedSettings(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = `baselines = ["cisa-scuba", "CIS-M365-v6"]`
			w.apply(write("p", global, limit("PT1H"))).passes().isQuiet()

			w.apply(write("p", global, rules{
				approvalRule: fmt.Sprintf("required = false\napprovers = { user_ids = [%q] }", userA), adminMailRule: "recipients = []\nlevel = \"All\"",
			})).sendsPatches(0).
				fails(`Baseline broken by "Global Administrator"`, "cisa-scuba MS.AAD.7.6v1").fails("cis-m365-v6 5.3.4", "2 or more approvers").fails("MS.AAD.7.8v1")
			w.holds(global, approvalRule, approvalBy(false))

			w.apply(write("p", exchange, rules{adminMailRule: "recipients = []", expirationRule: `maximum_duration = "PT1H"`})).passes().warns("MS.AAD.7.9v1", "low severity")
			w.holds(exchange, expirationRule, lasts("PT1H"))
		})
	}
}
