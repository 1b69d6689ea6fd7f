package record

import (
	"errors"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

var (
	oneGroup = only(command.Choice{GroupIDs: []string{fixture.GroupID}})
	oneScope = only(command.Choice{Scopes: []string{fixture.SubscriptionScope}})
)

func (s site) wantNotChecked() {
	s.t.Helper()
	_, errContext := s.tenant().Enforcement(s.t.Context(), fixture.MFAContext, policy.Target{RoleID: globalAdminID})
	found, errApprovers := s.tenant().Approvers(s.t.Context(), policy.Approvers{Users: policy.TextSet{goneID}, Groups: policy.TextSet{fixture.ApproverGroupID}})
	for _, err := range []error{errContext, errApprovers} {
		if _, ok := errors.AsType[*reference.NotCheckedError](err); !ok || len(found) > 0 {
			s.t.Errorf("got %v and %v, want them not checked", found, err)
		}
	}
}

func TestAVersion1RecordingIsNotChecked(t *testing.T) {
	newSite(t, must(fixture.Load(filepath.Join("..", "..", "fixture", "testdata", "recording-v1")))).wantNotChecked()
}

func TestThePermissionsForPoliciesAloneStillRecord(t *testing.T) {
	s := inUse(t)
	s.Configure(func(sw *fixture.Switches) {
		sw.Permissions = []string{fixture.ReadRolePolicies, fixture.ReadGroupPolicies}
	})
	copied, _ := copyOf(t, must(s.read(Selection{Choice: oneGroup.Choice})).Recording)
	copied.wantNotChecked()

	_, err := s.read(only(command.Choice{DiscoverGroups: true}))
	if err == nil || !strings.Contains(err.Error(), "Grant the application "+fixture.ReadPIMGroups) {
		t.Errorf("discovery gave %v", err)
	}
}

func TestEachMissingPermissionIsNamedInOneLine(t *testing.T) {
	s := inUse(t)
	optional := []string{fixture.ReadContexts, fixture.ReadConditionalAccess, fixture.ReadPIMGroups, fixture.ReadRoleDefinitions, fixture.ReadGroups, fixture.ReadUsers}
	for _, missing := range optional {
		s.Configure(func(sw *fixture.Switches) {
			sw.Permissions = append(policy.TextSet(optional).Without(policy.TextSet{missing}), fixture.ReadGroupPolicies)
		})
		if lines := must(s.read(oneGroup)).Omissions; len(lines) != 1 || !strings.Contains(lines[0], missing) {
			t.Errorf("without %s: %q", missing, lines)
		}
	}
}

func TestARefusedListIsLeftOutButAFaultFailsTheRecording(t *testing.T) {
	s := inUse(t)
	members := func(r fixture.Request) bool { return strings.Contains(r.Path, crowdID+"/transitiveMembers") }
	s.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusBadRequest, Code: "NotSupported", Match: members})
	result := must(s.read(oneGroup))
	mentions(t, strings.Join(result.Omissions, "\n"), "members", "400 NotSupported")
	if _, refused := result.Members[crowdID]; refused || len(result.Members[fixture.FreshGroupID]) != 2 {
		t.Errorf("the members are %s", result.Members)
	}

	s.ClearFaults()
	s.Inject(fixture.Fault{Kind: fixture.ServerError, Match: members})
	if _, err := s.read(oneGroup); err == nil || !strings.Contains(err.Error(), "raise --timeout") {
		t.Errorf("got %v", err)
	}
}

func TestADiscoveredGroupAtFaultIsLeftOutUnlessItWasNamed(t *testing.T) {
	s := inUse(t)
	s.RemovePolicy(fixture.Owner(fixture.SecondGroupID))
	result := must(s.read(only(command.Choice{DiscoverGroups: true, GroupIDs: []string{fixture.GroupID, fixture.FreshGroupID}})))
	if len(result.Groups) != 2 || len(result.Omissions) != 1 || !strings.Contains(result.Omissions[0], fixture.SecondGroupID) {
		t.Errorf("%d groups were recorded, with %q", len(result.Groups), result.Omissions)
	}
	if _, err := s.read(only(command.Choice{DiscoverGroups: true, GroupIDs: []string{fixture.SecondGroupID}})); err == nil {
		t.Error("a named group was left out")
	}
	s.Configure(func(sw *fixture.Switches) { sw.NoPIMGroupsListed = true })
	if _, err := s.read(only(command.Choice{DiscoverGroups: true})); err == nil || !strings.Contains(err.Error(), "nothing to record") {
		t.Errorf("with no group, got %v", err)
	}
}

func TestAScopeAloneAsksGraphNothingAndHoldsUntouchedRolesToo(t *testing.T) {
	s := inUse(t)
	copied, _ := copyOf(t, must(s.read(oneScope)).Recording)
	if toGraph, toARM := len(s.RequestsTo(fixture.Graph)), len(s.RequestsTo(fixture.ARM)); toGraph != 0 || toARM != 2 {
		t.Errorf("%d requests to Graph and %d to ARM, want 0 and 2", toGraph, toARM)
	}
	if p, err := copied.tenant().Policy(t.Context(), policy.Target{Scope: fixture.SubscriptionScope, RoleID: fixture.AzureReaderID}); err != nil || len(p.Rules) != 17 {
		t.Errorf("an untouched role has %d rules: %v", len(p.Rules), err)
	}
}

func TestAScopeIsRecordedWithoutWhatCannotBeHad(t *testing.T) {
	s := inUse(t)
	s.Configure(func(sw *fixture.Switches) {
		sw.DenyRoleDefinitionsRead, sw.BrokenRolesAreListed, sw.BrokenRoles = true, true, []string{fixture.AzureOwnerID}
	})
	result := must(s.read(oneScope))
	mentions(t, strings.Join(result.Omissions, "\n"), "need the role Reader", `without "Owner"`)
	copied, _ := copyOf(t, result.Recording)
	if refs := copied.AzureRefs(); len(refs) != 2 || slices.Contains(refs, fixture.Azure(fixture.SubscriptionScope, fixture.AzureOwnerID)) {
		t.Errorf("the copy holds %v", refs)
	}
}

func TestAScopeThatCannotBeReadSaysWhatToDo(t *testing.T) {
	s := inUse(t)
	for cure, change := range map[string]func(*fixture.Switches){
		"Give the caller the role Reader": func(sw *fixture.Switches) { sw.AzureAccess = fixture.NoAccess },
		"Microsoft Entra ID P2":           func(sw *fixture.Switches) { sw.TenantNotOnboarded = true },
		"raise --timeout":                 func(sw *fixture.Switches) { sw.BrokenRoles = []string{fixture.AzureOwnerID} },
		"does not find the scope":         func(*fixture.Switches) {},
	} {
		s.Configure(func(sw *fixture.Switches) { *sw = fixture.Switches{}; change(sw) })
		scopes := []string{fixture.SubscriptionScope, fixture.SubscriptionScope + "/resourceGroups/mistyped"}
		if _, err := s.read(only(command.Choice{Scopes: scopes})); err == nil {
			t.Errorf("no error, want %q", cure)
		} else {
			mentions(t, err.Error(), cure, fixture.SubscriptionScope)
		}
	}
}
