package provider_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

const discover = "discover_groups = true"

func TestGroupsAreDiscoveredLessTheDeleted(t *testing.T) {
	w := newWorld(t)
	w.server.Onboard(fixture.FreshGroupID)
	w.server.DeleteGroup(fixture.FreshGroupID)
	sharePoint := w.role("SharePoint Administrator").RoleID
	r := w.apply(block("data", "pim_groups", "all")+output("groups", "data.pim_groups.all.groups")+
		block("data", "pim_role_policies", "all", "directory_roles = false", discover)+output("ids", "keys(data.pim_role_policies.all.policies)")).passes().isQuiet().
		outputHolds("groups", fmt.Sprintf(`{%q:{"display_name":"Production Operators","role_ids":[%q]},%q:{"role_ids":[%q]}}`, fixture.GroupID, exchangeID, fixture.SecondGroupID, sharePoint)).
		outputHolds("ids", encode([]string{
			importID(members), importID(fixture.Owner(fixture.GroupID)), importID(fixture.Member(fixture.SecondGroupID)), importID(fixture.Owner(fixture.SecondGroupID)),
		}))
	if len(r.outputs["groups"].(map[string]any)) != 2 {
		t.Errorf("found %s", encode(r.outputs["groups"]))
	}
	w.grant(policyPermissions)
	w.plan(audit("cisa-scuba", discover)).fails("Cannot list the groups that use PIM", "PrivilegedAccess.Read.AzureADGroup")
}

func TestTheAuditFindsTheGroupsThatHoldRoles(t *testing.T) {
	w := newWorld(t)
	r := w.apply(audit("cisa-scuba", discover)).passes()
	if got := r.failingRoles()["MS.AAD.7.9v1"]; !strings.Contains(got, "Exchange (group)") || !strings.Contains(got, "SharePoint (group)") {
		t.Errorf("7.9 fails for %s", got)
	}
	if !strings.Contains(encode(r.outputs["audit"]), `"group_name":"Database Administrators"`) {
		t.Error("no finding has the group's name")
	}
}

func TestDiscoveryGivesScubaGearsVerdictsWithNoGroupNamed(t *testing.T) {
	w := recordedWorld(t)
	w.server.AssignRole(fixture.GroupID, w.server.RoleID("Cloud Application Administrator"), fixture.Active)
	r := w.apply(audit("cisa-scuba", discover)).passes()
	if got := r.failingRoles(); !maps.Equal(got, scubaGearsVerdicts) {
		t.Errorf("got %q", got)
	}
	if !slices.ContainsFunc(r.requests, func(r fixture.Request) bool { return r.Ref.GroupID == fixture.GroupID }) {
		t.Errorf("the group was not read:\n%s", r.log())
	}
	if got := w.apply(audit("microsoft-zero-trust")).passes().failingRoles(); !maps.Equal(got, map[string]string{"21817": "Global"}) {
		t.Errorf("microsoft-zero-trust gives %q", got)
	}
}

func TestZeroTrustJudgesThePrivilegedRoles(t *testing.T) {
	w := newWorld(t).withShortPeerTimeouts()
	w.edit(global, approvalRule, approvalBy(true, user(userA)))
	custom, reader := fixture.Role(fixture.CustomRoleID), w.role("Global Reader")
	for _, ref := range []fixture.Ref{reader, exchange, custom} {
		w.edit(ref, adminMailRule, `{"isDefaultRecipientsEnabled":false}`)
	}
	w.server.SetRolePrivileged(fixture.CustomRoleID, true)
	labels := block("data", "pim_role_policies", "all") + output("labels", "{ for id, p in data.pim_role_policies.all.policies : id => p.privileged }")
	for version, want := range map[string]struct{ failing, custom string }{"v1.0": {"Global Reader", "null"}, "beta": {"Fixture Operator, Global Reader", "true"}} {
		w.env["PIM_API_VERSION"] = version
		r := w.apply(audit("microsoft-zero-trust")+labels).passes().
			outputHolds("labels", fmt.Sprintf(`{%q:true,%q:false,%q:%s}`, importID(reader), importID(exchange), importID(custom), want.custom))
		if got := r.failingRoles(); !maps.Equal(got, map[string]string{"21818": want.failing, "21820": want.failing}) {
			t.Errorf("%s gives %q", version, got)
		}
	}

	w.arguments = `baselines = ["microsoft-zero-trust"]`
	w.plan(rule("p", global, adminMailRule, "default_recipients = false")).fails("21819").fails("21818")
	w.plan(rule("p", global, adminMailRule, "default_recipients = false", `recipients = ["soc@example.com"]`)).passes()
	w.env["PIM_API_VERSION"] = "beta"
	w.plan(rule("p", custom, adminMailRule, "default_recipients = false")).fails("21820")
}

func TestTheEffectiveBaseline(t *testing.T) {
	w := newWorld(t)
	w.edit(global, approvalRule, approvalBy(true, group(fixture.ApproverGroupID)))
	w.edit(exchange, contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
	config := audit("effective", discover)
	w.apply(config).passes().outputHolds("audit", `{"passed":true}`)

	w.grant(append([]string{fixture.ReadPIMGroups, fixture.ReadGroups}, policyPermissions...))
	if r := w.apply(config).passes(); len(r.failingRoles()) != 2 || strings.Count(encode(r.outputs["audit"]), "not checked") != 2 {
		t.Errorf("without the permissions it gives %s", encode(r.outputs["audit"]))
	}

	w.grant(nil)
	w.edit(exchange, contextRule, `{"claimValue":"c4"}`)
	w.edit(fixture.Owner(fixture.GroupID), approvalRule, approvalBy(true, group(fixture.EmptyGroupID)))
	w.edit(extensible, preApproval, `{"isEnabled":true,"customExtensionId":"`+extensionA+`"}`)
	want := map[string]string{"context-enforced": "Exchange", "approvers-able": "owner (group)", "no-auto-approval": "Teams"}
	if got := w.apply(config).passes().failingRoles(); !maps.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
