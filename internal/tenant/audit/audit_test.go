package audit_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tenant/audit"
)

const globalID = "62e90394-69f5-4237-9190-012177145e10"

// auditOf reaches the fixture with no socket.
func auditOf(t *testing.T, server *fixture.Server, name string, scope audit.Scope) (_ []audit.Policy, found []baseline.Finding) {
	clients, err := connect.Open(auth.Settings{AccessToken: fixture.AccessToken, GraphEndpoint: "https://graph.test", ARMAccessToken: fixture.ARMAccessToken, ARMEndpoint: "https://arm.test"},
		auth.Options{Getenv: func(string) string { return "" }, Transport: server}, graph.V1, transport.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tn := tenant.New(clients, tenant.Options{})
	b, _ := baseline.Find(name)
	audited, err := audit.Run(t.Context(), tn, baseline.Standard{}.With(b), scope)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range audited.Policies {
		found = append(found, p.Findings...)
	}
	return audited.Policies, found
}

func groupAlone(roleIDs ...string) audit.Scope {
	return audit.Scope{SkipDirectoryRoles: true, Groups: []tenant.PIMGroup{{ID: fixture.GroupID, RoleIDs: roleIDs}}}
}

func TestWhichPoliciesABaselineReads(t *testing.T) {
	for name, c := range map[string]struct {
		baseline               string
		scope                  audit.Scope
		roles, members, owners int
	}{
		"its own roles":                       {"cisa-scuba", audit.Scope{}, 8, 0, 0},
		"a group that holds one of them":      {"cisa-scuba", groupAlone(globalID), 0, 1, 0},
		"a group that holds another role":     {"cisa-scuba", groupAlone(fixture.CustomRoleID), 0, 0, 0},
		"discovered groups":                   {"cisa-scuba", audit.Scope{DiscoverGroups: true}, 8, 2, 0},
		"both policies of a privileged group": {"recommended", groupAlone(globalID), 0, 1, 1},
		"a baseline that has no groups":       {"cis-m365-v6", groupAlone(globalID), 0, 0, 0},
		"a group named and discovered": {
			"effective", audit.Scope{SkipDirectoryRoles: true, DiscoverGroups: true, Groups: []tenant.PIMGroup{{ID: fixture.GroupID}}}, 0, 2, 2,
		},
	} {
		policies, _ := auditOf(t, fixture.New(fixture.Small(), fixture.Options{}), c.baseline, c.scope)
		count := map[string]int{}
		for _, p := range policies {
			count[p.Target.RoleID]++
		}
		members, owners := count[policy.Member], count[policy.Owner]
		if roles := len(policies) - members - owners; roles != c.roles || members != c.members || owners != c.owners {
			t.Errorf("%s: read the policies of %d roles, %d groups' members and %d groups' owners", name, roles, members, owners)
		}
	}
}

func TestAGroupFailsInTheNameOfTheRoleThatItHolds(t *testing.T) {
	_, found := auditOf(t, fixture.New(fixture.Small(), fixture.Options{}), "cisa-scuba", groupAlone(globalID))
	if len(found) < 2 {
		t.Fatalf("found %+v", found)
	}
	if f := found[0]; f.Control != "MS.AAD.7.6v1" || f.HeldRoleID != globalID {
		t.Errorf("the first finding is %+v", f)
	}
}

func TestTheEffectiveBaselineFindsWhatDoesNotGuard(t *testing.T) {
	approvedBy := func(kind, property, id string) string {
		return fmt.Sprintf(`{"setting":{"isApprovalRequired":true,"approvalStages":[{"primaryApprovers":[{"@odata.type":"#microsoft.graph.%s",%q:%q}]}]}}`, kind, property, id)
	}
	approval, context := policy.ActivationApproval, policy.ActivationContext
	for name, c := range map[string]struct {
		rule                  policy.RuleID
		edit, control, phrase string
	}{
		"a group that can approve": {approval, approvedBy("groupMembers", "groupId", fixture.ApproverGroupID), "", ""},
		"no approver":              {approval, `{"setting":{"isApprovalRequired":true}}`, "approvers-able", "no approver is named"},
		"one approver":             {approval, approvedBy("singleUser", "userId", fixture.UserID), "approvers-able", "nobody approves their own request"},
		"a disabled approver":      {approval, approvedBy("singleUser", "userId", fixture.DisabledUserID), "approvers-able", "is disabled"},
		"an empty group":           {approval, approvedBy("groupMembers", "groupId", fixture.EmptyGroupID), "approvers-able", "no enabled user"},
		"another kind of approver": {approval, approvedBy("requestorManager", "id", ""), "approvers-able", "not checked"},
		"an enforced context":      {context, `{"isEnabled":true,"claimValue":"` + fixture.MFAContext + `"}`, "", ""},
		"a report-only context":    {context, `{"isEnabled":true,"claimValue":"` + fixture.ReportOnlyContext + `"}`, "context-enforced", "report-only"},
	} {
		t.Run(name, func(t *testing.T) {
			server := fixture.New(fixture.Small(), fixture.Options{})
			server.Edit(fixture.Member(fixture.GroupID), c.rule.String(), "Ada", func(rule fixture.Rule) {
				if err := json.Unmarshal([]byte(c.edit), &rule); err != nil {
					t.Error(err)
				}
			})
			policies, found := auditOf(t, server, "effective", groupAlone())
			switch {
			case len(policies) != 2 || policies[0].Err != nil:
				t.Errorf("read %+v", policies)
			case c.control == "" && len(found) == 0:
			case len(found) != 1 || found[0].Control != c.control || !strings.Contains(found[0].Text, c.phrase):
				t.Errorf("found %+v", found)
			}
		})
	}
}

func TestAPrivilegedAzureRoleIsJudgedThoughNobodyEditedIt(t *testing.T) {
	const scope = "/subscriptions/5b000000-0000-4000-8000-0000000000aa"
	server := fixture.New(fixture.Embedded(), fixture.Options{})
	server.AddScope(scope)
	for name, want := range map[string]int{baseline.Recommended: 4, "cisa-scuba": 0, baseline.Effective: 0} {
		policies, found := auditOf(t, server, name, audit.Scope{SkipDirectoryRoles: true, AzureScopes: []string{scope}})
		if len(policies) != want || len(found) < want {
			t.Errorf("%s read %d policies with %d findings, want %d", name, len(policies), len(found), want)
		}
	}
}
