package provider_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func TestOnlyTheRulesThatDifferAreSentInOnePatch(t *testing.T) {
	w := newWorld(t)
	sent := w.converge(wholePolicy("p", exchange, rules{
		expirationRule: `maximum_duration = "PT2H"`, "Enablement_Admin_Assignment": "require_mfa = true", adminMailRule: `level = "Critical"`,
		approvalRule: "required = false", "Expiration_Admin_Eligibility": `maximum_duration = "PT8760H"`,
	})).sendsPatches(1).patches()[0]
	if want := []string{expirationRule, adminMailRule, "Enablement_Admin_Assignment"}; sent.RuleID != "" || !slices.Equal(sentRuleIDs(sent), want) {
		t.Errorf("sent %s with %q, want %q", sent.Path, sentRuleIDs(sent), want)
	}
}

func TestAPartialConfigurationPlansNothingAfterImport(t *testing.T) {
	w := newWorld(t)
	w.edit(global, approvalRule, approvalBy(true, user(userA)))
	for _, lines := range []string{
		"", "activation = {}", "activation = { approval = {} }", "activation = { approval = { escalation = {} } }",
		"activation = { approval = { escalation = { approvers = {} } } }", "activation = { approval = { required = true }, notifications = { admin = {} } }",
		`eligible_assignment = { notifications = { requestor = { level = "all" } } }`,
	} {
		w.plan(wholePolicy("p", global, nil, lines) + importBlock("pim_role_policy.p", importID(global))).isEmpty()
	}
}

func TestAPortalEditBetweenPlanAndApplySurvives(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		for _, ref := range []fixture.Ref{exchange, fixture.Member(fixture.FreshGroupID)} {
			t.Run(name+" "+ref.RoleID, func(t *testing.T) {
				w := newWorld(t)
				for i, level := range []string{"Critical", "None"} { // a create, then an update
					config, recipients := write("p", ref, rules{adminMailRule: fmt.Sprintf("level = %q", level)}), fmt.Sprintf(`["p%d@example.com"]`, i)
					w.plan(config, "-out=saved").passes()
					w.edit(ref, adminMailRule, `{"notificationRecipients":`+recipients+`}`)
					w.edit(ref, expirationRule, lasts(fmt.Sprintf("PT%dH", i+1)))
					w.applySaved("saved").passes()
					w.holds(ref, adminMailRule, `{"notificationLevel":"`+level+`","notificationRecipients":`+recipients+`}`)
					w.holds(ref, expirationRule, lasts(fmt.Sprintf("PT%dH", i+1)))
					w.plan(config).isEmpty()
				}
			})
		}
	}
}

func TestValuesThatAreUnknownAtPlan(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			config := func(approver, duration string) string {
				return later("group", fmt.Sprintf("%q", fixture.GroupID)) + later("approver", fmt.Sprintf("%q", approver)) + later("limit", fmt.Sprintf("%q", duration)) +
					later("role", fmt.Sprintf("%q", fixture.CustomRoleName)) + later("approvers", fmt.Sprintf("{ group_ids = [%q] }", groupA)) +
					strings.ReplaceAll(write("g", members, rules{
						approvalRule:   fmt.Sprintf("required = true\napprovers = { user_ids = [%q, terraform_data.approver.output] }", userA),
						expirationRule: "maximum_duration = terraform_data.limit.output",
					}), fmt.Sprintf("%q", fixture.GroupID), "terraform_data.group.output") +
					strings.ReplaceAll(write("r", named("ROLE"), rules{approvalRule: "approvers = terraform_data.approvers.output"}), `"ROLE"`, "terraform_data.role.output")
			}
			w.converge(config(userB, "PT2H"))
			w.holds(members, approvalRule, approvalBy(true, user(userA), user(userB)))
			w.holds(fixture.Role(fixture.CustomRoleID), approvalRule, approvalBy(false, group(groupA)))

			// Unknown again, and in the end the same as before.
			w.converge(config(strings.ToUpper(userB), "PT120M")).sendsPatches(0)
			w.converge(config(userA, "PT1H"))
			w.holds(members, approvalRule, approvalBy(true, user(userA)))
			w.holds(members, expirationRule, lasts("PT1H"))
		})
	}
}

func TestAnUnknownRuleOrObject(t *testing.T) {
	w := newWorld(t)
	w.converge(later("applies", `"eligible_assignment"`) + later("tier", `{ enablement = { require_ticket = true } }`) +
		block("resource", ruleType(expirationRule), "p", choose(exchange), "applies_to = terraform_data.applies.output", `maximum_duration = "P9D"`) +
		wholePolicy("p", exchange, nil, "activation = terraform_data.tier.output"))
	w.holds(exchange, "Expiration_Admin_Eligibility", lasts("P9D"))
	w.holds(exchange, enablementRule, `{"enabledRules":["Justification","Ticketing"]}`)
}

func TestProviderArgumentsThatAreUnknownAtPlan(t *testing.T) {
	w := newWorld(t)
	w.arguments = "graph_endpoint = trimspace(terraform_data.endpoint.output)"
	config := func(padding, duration string) string {
		return later("endpoint", fmt.Sprintf("%q", w.env["PIM_GRAPH_ENDPOINT"]+padding)) +
			wholePolicy("p", named(fixture.CustomRoleName), limit(duration)) + ruleResources("p", exchange, limit(duration))
	}
	w.plan(config("", "PT2H")).passes().sendsRequests(0).warns("cannot read the tenant", "graph_endpoint")
	w.converge(config("", "PT2H"))
	r := w.converge(config(" ", "PT3H")).warns("Weakening", "PT2H", "PT3H")
	if r.changes["pim_role_policy.p"] != "update" {
		t.Errorf("planned %v", r.changes)
	}
	w.holds(exchange, expirationRule, lasts("PT3H"))
	w.holds(fixture.Role(fixture.CustomRoleID), expirationRule, lasts("PT3H"))

	w.plan(config("", "PT3H")+block("data", "pim_role_policy", "p", choose(global))).fails("graph_endpoint will not be known", "depends_on")
}

func TestAllPoliciesAtOnce(t *testing.T) {
	w := crowdedWorld(t)
	w.edit(members, expirationRule, lasts("PT2H"))
	groups := fmt.Sprintf("group_ids = [%q, %q]", fixture.GroupID, strings.ToUpper(fixture.FreshGroupID))
	r := w.apply(block("data", "pim_role_policies", "all", groups) + block("data", "pim_role_policies", "groups", groups, "directory_roles = false") +
		block("data", "pim_role_policy", "one", `role = "Fixture Operator"`) +
		output("count", "length(data.pim_role_policies.all.policies)") + output("groups", "keys(data.pim_role_policies.groups.policies)") +
		output("members", fmt.Sprintf("data.pim_role_policies.all.policies[%q]", importID(members))) + output("one", "data.pim_role_policy.one") +
		output("same", "data.pim_role_policies.all.policies[data.pim_role_policy.one.id] == data.pim_role_policy.one")).passes().sendsRequests(4)

	roles := len(slices.DeleteFunc(w.server.Refs(), func(ref fixture.Ref) bool { return ref.GroupID != "" }))
	r.outputHolds("count", fmt.Sprint(roles+4)).outputHolds("same", "true").
		outputHolds("groups", fmt.Sprintf(`["group/%s/member","group/%[1]s/owner","group/%s/member","group/%[2]s/owner"]`, fixture.GroupID, fixture.FreshGroupID)).
		outputHolds("members", `{"role":"member","group_id":"`+fixture.GroupID+`","last_modified_by":"Portal Admin","activation":{"expiration":{"maximum_duration":"PT2H"}}}`).
		outputHolds("one", `{"role_name":"Fixture Operator","role_id":"`+fixture.CustomRoleID+`","last_modified_at":null,"last_modified_by":null}`)
}

func TestThePolicyPermissionsAloneSuffice(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) {
		s.Permissions = []string{fixture.WriteRolePolicies, fixture.WriteGroupPolicies}
	})
	custom := fixture.Role(fixture.CustomRoleID)
	config := wholePolicy("a", named("Exchange Administrator"), limit("PT9H")) + wholePolicy("b", custom, limit("PT9H")) + wholePolicy("c", members, limit("PT9H"))
	w.converge(config).warns("Weakening role " + fixture.CustomRoleID)
	w.holds(custom, expirationRule, lasts("PT9H"))
	w.apply(config+block("data", "pim_role_policy", "p", choose(custom))+output("name", "data.pim_role_policy.p.role_name")).passes().outputHolds("name", encode(fixture.CustomRoleID))
	w.plan(wholePolicy("b", named(fixture.CustomRoleName), nil)).fails("write its template id", "RoleManagement.Read.Directory")
}
