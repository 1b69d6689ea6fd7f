package provider_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func TestEveryFormOfImportID(t *testing.T) {
	w := newWorld(t)
	owners := fixture.Owner(fixture.GroupID)
	var config string
	want := map[string]string{}
	for ref, ids := range map[fixture.Ref][]string{
		exchange: {
			"directory/Exchange Administrator", "directory/exchange administrator", "directory/" + strings.ToUpper(exchangeID),
			w.server.PolicyID(exchange), strings.Replace(w.server.PolicyID(exchange), "DirectoryRole_", "Directory_", 1),
		},
		fixture.Role(fixture.CustomRoleID): {"directory/" + fixture.CustomRoleName, "directory/" + fixture.CustomRoleID},
		members:                            {importID(members), w.server.PolicyID(members)},
		owners:                             {importID(owners), w.server.PolicyID(owners)},
	} {
		add := func(typeName, id, wantID string, lines ...string) {
			name := fmt.Sprint("r", len(want))
			config += block("resource", typeName, name, append(lines, choose(ref))...) + importBlock(typeName+"."+name, id)
			want[typeName+"."+name] = fmt.Sprintf(`{"id":%q,"role_id":%q,"policy_id":%q,"on_destroy":"keep"}`, wantID, ref.RoleID, w.server.PolicyID(ref))
		}
		for _, id := range ids {
			add("pim_role_policy", id, importID(ref))
			add(ruleType(approvalRule), id, importID(ref)+"/"+approvalRule)
			add(ruleType(contextRule), id, importID(ref)+"/"+contextRule)
			add(ruleType(adminMailRule), id+"/"+adminMailRule, importID(ref)+"/"+adminMailRule, chooseRule(adminMailRule))
			add(ruleType(expirationRule), id+"/rules/"+expirationRule, importID(ref)+"/"+expirationRule, chooseRule(expirationRule))
		}
	}
	w.apply(config).isEmpty().sendsPatches(0)
	state := w.state()
	for address, values := range want {
		if !contains(state[address], decode(values)) {
			t.Errorf("%s is %s, want %s", address, encode(state[address]), values)
		}
	}
}

func TestTheImportCommand(t *testing.T) {
	w := newWorld(t)
	config := ruleResources("p", exchange, limit("PT480M"))
	w.write(config)
	w.run("import", ruleType(expirationRule)+".p_"+expirationRule, "directory/Exchange Administrator/"+expirationRule).passes()
	w.plan(config).isEmpty()
}

func TestBadImportsAreRefused(t *testing.T) {
	w := newWorld(t)
	staleID := w.server.PolicyID(fixture.Member(fixture.FreshGroupID))
	w.server.Onboard(fixture.FreshGroupID)
	policy := func(id string, phrases ...string) refusal {
		return refusal{block("resource", "pim_role_policy", "NAME", choose(exchange)) + importBlock("pim_role_policy.NAME", id), phrases}
	}
	expiration := func(id string, phrases ...string) refusal {
		return refusal{rule("NAME", exchange, expirationRule) + importBlock(ruleType(expirationRule)+".NAME", id), phrases}
	}
	w.refusesAll([]refusal{
		policy("Exchange Administrator", "Invalid import id", "directory/Exchange Administrator"),
		policy("directory/Exchange Admin", `"Exchange Administrator"`),
		policy("directory/"+userA, "No role has this template id"),
		policy("group/"+newGroupID+"/member", "no such group"),
		policy(staleID, "policy ids change", "group/"+fixture.FreshGroupID+"/member"),
		policy("DirectoryRole_"+userA+"_"+userB, "No directory role"),
		policy(importID(exchange)+"/"+approvalRule, "Import it as pim_role_policy_rule_approval"),
		expiration(importID(exchange), "End it with /Expiration_EndUser_Assignment"),
		expiration(importID(exchange)+"/"+enablementRule, "Import it as pim_role_policy_rule_enablement"),
	})
}

// adopt imports with generated configuration, and checks that nothing else happens.
func (w *world) adopt(imports string, count int) {
	w.t.Helper()
	if r := w.plan(imports, "-generate-config-out=generated.tf").isEmpty(); r.imports != count {
		w.t.Fatalf("planned %d imports, want %d", r.imports, count)
	}
	if r := w.apply(imports).isEmpty().sendsPatches(0).isQuiet(); r.imports != count {
		w.t.Fatalf("made %d imports, want %d", r.imports, count)
	}
	w.plan("").isEmpty().isQuiet()
}

func (w *world) adoptPolicies(refs []fixture.Ref) {
	w.t.Helper()
	var imports string
	for i, ref := range refs {
		imports += importBlock(fmt.Sprint("pim_role_policy.p", i), importID(ref))
	}
	w.adopt(imports, len(refs))
}

func (w *world) adoptRules(refs []fixture.Ref) {
	w.t.Helper()
	var imports string
	for i, ref := range refs {
		for _, ruleID := range allRuleIDs {
			imports += importBlock(fmt.Sprintf("%s.p%d_%s", ruleType(ruleID), i, ruleID), importID(ref)+"/"+ruleID)
		}
	}
	w.adopt(imports, len(refs)*len(allRuleIDs))
}

// plantOddStates gives the tenant states that the provider would refuse to create.
func (w *world) plantOddStates() []fixture.Ref {
	w.edit(global, contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
	w.edit(global, approvalRule, approvalBy(true))
	w.edit(global, "Expiration_Admin_Assignment", `{"isExpirationRequired":true,"maximumDuration":"PT0S"}`)
	w.edit(global, "Expiration_Admin_Eligibility", lasts("P1Y"))
	w.edit(global, approverMailRule, `{"notificationRecipients":["locked@example.com"]}`)
	w.edit(members, approvalRule, `{"setting":{"isApprovalRequired":true,"approvalStages":[{"approvalStageTimeOutInDays":0,"isEscalationEnabled":true}]}}`)
	w.edit(members, contextRule, `{"isEnabled":true,"claimValue":""}`)
	w.edit(members, adminMailRule, `{"notificationLevel":"Digest","notificationRecipients":["a@example.com; b@example.com","${not.hcl}","A@example.com","a@example.com"]}`)
	w.edit(exchange, approvalRule, `{"setting":{"approvalMode":"NoApproval","approvalStages":[]}}`)
	w.edit(exchange, contextRule, `{"isEnabled":true,"claimValue":"urn:microsoft:req1"}`)
	w.edit(exchange, expirationRule, `{"maximumDuration":null}`)
	w.edit(exchange, "Enablement_Admin_Eligibility", `{"enabledRules":["MultiFactorAuthentication","Fingerprint"]}`)
	w.edit(fixture.Role(fixture.CustomRoleID), approvalRule, `{"setting":null}`)
	return []fixture.Ref{global, members, exchange, fixture.Role(fixture.ExtensionRoleID), fixture.Role(fixture.CustomRoleID)}
}

// The other built-in roles differ only in their names, each of which the package policy resolves in a table.
func TestAdoptEveryKindOfPolicy(t *testing.T) {
	w := newWorld(t)
	w.plantOddStates()
	w.server.RemoveRule(fixture.Owner(fixture.GroupID), "Enablement_Admin_Eligibility", portalUser)
	var refs []fixture.Ref
	for _, ref := range w.server.Refs() {
		if ref.GroupID != fixture.DynamicGroupID {
			refs = append(refs, ref)
		}
	}
	w.adoptPolicies(refs)
	generated, err := os.ReadFile(filepath.Join(w.workspace.Dir, "generated.tf"))
	for _, want := range []string{`"Global Administrator"`, `"PT0S"`, `"locked@example.com"`} {
		if err != nil || !strings.Contains(string(generated), want) {
			t.Errorf("the generated configuration lacks %s: %v", want, err)
		}
	}
}

func TestAdoptOddStatesAsRules(t *testing.T) {
	w := newWorld(t)
	w.adoptRules(w.plantOddStates())
}

func TestAdoptEveryPolicyOfTheRecordedTenant(t *testing.T) {
	w := recordedWorld(t)
	w.adoptPolicies(w.server.Refs())
	w.stateHolds("pim_role_policy.p1", `{"role":"Exchange Administrator","activation":{"expiration":{"maximum_duration":"P1D"},`+
		`"approval":{"required":true,"approvers":{"group_ids":["54e56ffb-a568-4c65-b04a-7a6feabab17c"]}}}}`)
}

func TestAdoptAll153RulesOfTheRecordedTenant(t *testing.T) {
	t.Parallel()
	for _, version := range []string{"v1.0", "beta"} {
		t.Run(version, func(t *testing.T) {
			w := recordedWorld(t)
			w.env["PIM_API_VERSION"] = version
			if count := len(w.server.Refs()) * len(allRuleIDs); count != 153 {
				t.Fatalf("the recording has %d rules", count)
			}
			w.adoptRules(w.server.Refs())
		})
	}
}
