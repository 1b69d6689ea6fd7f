package record

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/support/clock"
	"terraform-provider-pim/internal/tenant"
)

const (
	goneID         = "90e00000-0000-4000-8000-000000000001"
	crowdID        = "c20d0000-0000-4000-8000-000000000002"
	deletedGroupID = "de1e0000-0000-4000-8000-000000000003"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// site is a fixture that is reached inside this process: a tenant to record, or its copy.
type site struct {
	*fixture.Server
	t     *testing.T
	clock *clock.Fake
}

func newSite(t *testing.T, content *fixture.Tenant) site {
	fake := clock.NewFake(time.Date(2026, 12, 1, 12, 0, 0, 0, time.UTC))
	return site{fixture.New(content, fixture.Options{Now: fake.Now}), t, fake}
}

func (s site) clients() connect.Clients {
	const loopback = "http://127.0.0.1"
	return must(connect.Open(
		auth.Settings{GraphEndpoint: loopback, AccessToken: fixture.AccessToken, ARMEndpoint: loopback, ARMAccessToken: fixture.ARMAccessToken},
		auth.Options{Getenv: func(string) string { return "" }, Transport: s.Server}, graph.V1, transport.Options{Clock: s.clock}))
}

func (s site) tenant() *tenant.Tenant { return tenant.New(s.clients(), tenant.Options{Clock: s.clock}) }

func (s site) read(selection Selection) (Result, error) {
	result, err := Read(s.t.Context(), s.clients(), selection, func(string) {})
	for _, r := range s.Requests() {
		if r.Method != http.MethodGet {
			s.t.Errorf("the recorder sent %s %s", r.Method, r.Path)
		}
	}
	return result, err
}

// copyOf saves and serves a recording. saved is the name and content of every file.
func copyOf(t *testing.T, r fixture.Recording) (copied site, saved string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "tenant")
	if err := fixture.WriteRecording(dir, r); err != nil {
		t.Fatal(err)
	}
	var all strings.Builder
	for _, name := range must(fs.Glob(os.DirFS(dir), "*")) {
		fmt.Fprintf(&all, "%s\n%s", name, must(os.ReadFile(filepath.Join(dir, name))))
	}
	return newSite(t, must(fixture.Load(dir))), all.String()
}

func only(flags command.Choice) Selection { return Selection{Choice: flags, SkipDirectoryRoles: true} }

// fewAzureRoles keeps a scope's megabytes out of a test.
func (s site) fewAzureRoles() site {
	for _, role := range policy.BuiltInAzureRoles() {
		if role.TemplateID != fixture.AzureOwnerID && role.TemplateID != fixture.AzureReaderID {
			s.DeleteAzureRole(role.TemplateID)
		}
	}
	return s
}

func (s site) approve(ref fixture.Ref, primary, escalation policy.Approvers) {
	entries := func(listed policy.Approvers) string {
		var all []string
		for _, id := range listed.Users {
			all = append(all, `{"@odata.type": "#microsoft.graph.singleUser", "description": "Zoë Müller", "userId": "`+id+`"}`)
		}
		for _, id := range listed.Groups {
			all = append(all, `{"@odata.type": "#microsoft.graph.groupMembers", "groupId": "`+id+`"}`)
		}
		return strings.Join(all, ",")
	}
	s.Edit(ref, "Approval_EndUser_Assignment", "Zoë Müller", func(rule fixture.Rule) {
		change := `{"setting": {"isApprovalRequired": true, "approvalMode": "SingleStage", "approvalStages": [{"primaryApprovers": [%s], "escalationApprovers": [%s]}]}}`
		must(0, json.Unmarshal(fmt.Appendf(nil, change, entries(primary), entries(escalation)), &rule))
	})
}

// everyApprover has one of each fault, and each is named in only one place by inUse.
var everyApprover = policy.Approvers{
	Users:  policy.TextSet{fixture.UserID, fixture.DisabledUserID, goneID, fixture.FreshGroupID, fixture.GuestUserID},
	Groups: policy.TextSet{fixture.ApproverGroupID, fixture.SecondUserID, fixture.EmptyGroupID},
}

// accessCases are the conditions and the grant of the one policy of each context from c10 on.
var accessCases = []struct{ conditions, grant string }{
	{`"users": {"includeUsers": ["All"], "excludeGroups": ["` + deletedGroupID + `", "` + crowdID + `"]}`, `"builtInControls": ["mfa"]`},
	{`"users": {"includeUsers": ["All"], "excludeUsers": ["GuestsOrExternalUsers"]}`, `"builtInControls": ["mfa"]`},
	{`"users": {"includeUsers": ["None"], "includeRoles": ["` + globalAdminID + `"]}`, `"builtInControls": ["block"]`},
	{`"users": {"includeUsers": ["All"], "excludeRoles": ["` + globalAdminID + `"]}, "clientAppTypes": ["browser", "mobileAppsAndDesktopClients"],
	  "platforms": {"includePlatforms": ["all"]}, "locations": {"includeLocations": ["All"]}`, `"operator": "AND", "builtInControls": ["mfa", "compliantDevice"]`},
	{`"users": {"includeUsers": ["All"]}, "devices": {"deviceFilter": {"rule": "device.displayName -contains \"Contoso\""}}`, `"termsOfUse": ["` + someID + `"]`},
	{`"users": {"includeUsers": ["All"]}`, `"authenticationStrength": {"id": "` + someID + `", "displayName": "Contoso keys", "allowedCombinations": ["fido2", "x509CertificateMultiFactor"]}`},
	{`"users": {"includeUsers": ["All"]}`, `"authenticationStrength": {"id": "00000000-0000-0000-0000-000000000003"}`},
	{`"users": {"includeUsers": ["All"]}`, `"authenticationStrength": {"id": "` + someID + `", "requirementsSatisfied": "none"}`},
}

// inUse is a tenant whose rules point at all that they can.
func inUse(t *testing.T) site {
	t.Parallel()
	s := newSite(t, fixture.Embedded()).fewAzureRoles()
	for i, ref := range s.Refs() {
		if i >= 3 && ref.GroupID == "" && ref.RoleID != globalAdminID && ref.RoleID != fixture.CustomRoleID {
			s.DeleteRole(ref.RoleID)
		}
	}
	users, groups := everyApprover.Users, everyApprover.Groups
	s.approve(fixture.Role(globalAdminID), policy.Approvers{Users: users[:2], Groups: groups[:1]}, policy.Approvers{Users: users[2:3]})
	s.approve(fixture.Member(fixture.GroupID), policy.Approvers{Users: users[3:4], Groups: groups[1:2]}, policy.Approvers{})
	s.approve(fixture.Azure(fixture.ResourceScope, fixture.AzureCustomRoleID), policy.Approvers{Users: users[4:], Groups: groups[2:]}, policy.Approvers{})
	s.approve(fixture.Azure(fixture.ManagementGroupScope, fixture.AzureOwnerID), policy.Approvers{Users: users[:1]}, policy.Approvers{})
	s.AssignRole(fixture.GroupID, fixture.CustomRoleID, fixture.Eligible)

	s.AddGroup(deletedGroupID)
	s.Onboard(deletedGroupID)
	s.DeleteGroup(deletedGroupID)
	s.AddGroup(crowdID)
	s.NameGroup(crowdID, "Contoso contractors")
	for _, id := range []string{fixture.UserID, fixture.SecondUserID, fixture.GuestUserID, fixture.DisabledUserID, fixture.ApproverGroupID} {
		s.AddGroupMember(crowdID, id)
	}
	for i, c := range accessCases {
		claim := fmt.Sprint("c", 10+i)
		s.AddContext(claim, "Contoso context "+claim, true)
		s.AddConditionalAccessPolicy(fmt.Sprintf(`{"displayName": "Contoso policy %s", "state": "enabled", "grantControls": {%s},
			"conditions": {"applications": {"includeAuthenticationContextClassReferences": [%[1]q]}, %[3]s}}`, claim, c.grant, c.conditions))
	}
	return s
}

var everything = Selection{Choice: command.Choice{
	DiscoverGroups: true, Scopes: []string{policy.CanonicalScope(fixture.ManagementGroupScope), policy.CanonicalScope(fixture.ResourceScope)},
}}

func mentions(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%.3000s", want, text)
		}
	}
}
