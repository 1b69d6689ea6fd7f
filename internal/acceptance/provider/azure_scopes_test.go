package provider_test

import (
	"fmt"
	"maps"
	"net/http"
	"strconv"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

const newScope = fixture.SubscriptionScope + "/resourceGroups/New (EU) 100%"

func TestAScopeThatTheApplyCreatesIsWaitedFor(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		mode        fixture.NewScopeMode
		scope, role string
	}{
		"not found":     {fixture.NewScopeNotFound, unknown(strconv.Quote(newScope)), "Owner"},
		"forbidden":     {fixture.NewScopeForbidden, unknown(strconv.Quote(newScope)), fixture.AzureCustomRoleName},
		"known at plan": {fixture.NewScopeNotFound, strconv.Quote(newScope), fixture.AzureCustomRoleName},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			config := curtain(0) + block("resource", ruleType(expirationRule), "p", "scope = "+c.scope, fmt.Sprintf("role = %q", c.role), chooseRule(expirationRule), `maximum_duration = "PT1H"`)
			w.plan(config, "-out=saved").passes().warns("Not judged yet").neverWaits()
			w.server.Configure(func(s *fixture.Switches) { s.NewScope, s.NewScopeFor = c.mode, 3*time.Minute })
			w.server.AddScope(newScope)
			w.applySaved("saved").passes().waitsBetween(time.Minute, 3*time.Minute)
			w.holds(fixture.Azure(newScope, w.server.AzureRoleID(c.role)), expirationRule, lasts("PT1H"))
			w.plan(config).isEmpty()
		})
	}
}

func TestOnlyAScopeThatIsConfirmedDeletedLeavesTheState(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		switches fixture.Switches
		left     int
	}{
		"not found": {fixture.Switches{}, 1}, "bad request": {fixture.Switches{DeletedScope: fixture.DeletedScopeBadRequest}, 1},
		"forbidden": {fixture.Switches{DeletedScope: fixture.DeletedScopeForbidden}, 1},
		"lingers":   {fixture.Switches{DeletedScope: fixture.DeletedScopeLingers}, 3},
		"hidden":    {fixture.Switches{DeletedScope: fixture.DeletedScopeForbidden, DenyScopeRead: true}, 3},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			config := wholePolicy("group", at(fixture.ResourceGroupScope, "Owner"), limit("PT1H"), restore) +
				wholePolicy("vault", at(fixture.ResourceScope, fixture.AzureCustomRoleName), limit("PT1H")) + wholePolicy("kept", azureOwner, limit("PT1H"))
			w.apply(config).passes()
			w.server.Configure(func(s *fixture.Switches) { *s = c.switches })
			w.server.DeleteScope(fixture.ResourceGroupScope)
			switch r := w.apply(config, "-refresh-only").neverWaits(); {
			case c.left == 1:
				r.passes().warns("Dropping", "no such scope", "maximum_duration: PT8H")
			case c.switches.DenyScopeRead:
				r.fails("Reader", "terraform state rm")
			}
			if state := w.state(); len(state) != c.left {
				t.Errorf("the state has %d resources", len(state))
			}
		})
	}
}

func TestAzuresRefusalsNameTheScopeTheRoleAndTheCure(t *testing.T) {
	w := newWorld(t)
	refuses := func(phrases ...string) {
		t.Helper()
		w.apply(wholePolicy("p", azureOwner, rules{approvalRule: "timeout_days = 2"})).fails(append(phrases, `"Owner" at `+fixture.SubscriptionScope)...).neverWaits().neverSays("Graph refused")
	}
	const toWrite = "User Access Administrator"
	for _, c := range []struct {
		switches fixture.Switches
		cure     string
	}{
		{fixture.Switches{AzureAccess: fixture.NoAccess}, "the role Reader"}, {fixture.Switches{AzureAccess: fixture.ContributorAccess}, toWrite},
		{fixture.Switches{DenyApprovalWrite: true}, toWrite}, {fixture.Switches{InsufficientPermissions: true}, "asTarget() does not apply"},
		{fixture.Switches{TenantNotOnboarded: true}, "no licence"},
	} {
		w.server.Configure(func(s *fixture.Switches) { *s = c.switches })
		refuses(c.cure)
	}
	w.server.Configure(func(s *fixture.Switches) { *s = fixture.Switches{} })
	for kind, words := range map[fixture.FaultKind]string{fixture.BareStringError: "403 Forbidden", fixture.MessageOnlyError: "In so many words", fixture.NonJSONBody: "403 Forbidden"} {
		w.server.ClearFaults()
		w.server.Inject(fixture.Fault{Kind: kind, Status: http.StatusForbidden, Message: "In so many words", Match: isPatch})
		refuses(toWrite, words)
	}
}

func TestARehearsalOnLoopbackReachesNoCloud(t *testing.T) {
	w := newWorld(t)
	hosts := &hostLog{server: w.server}
	w.options.Transport = hosts
	both := maps.Clone(w.env)
	for lacking, c := range map[string]struct{ prefix, config string }{
		"arm_endpoint": {"PIM_ARM_", wholePolicy("p", azureOwner, limit("PT1H"))}, "graph_endpoint": {"PIM_GRAPH_", wholePolicy("p", global, limit("PT1H"))},
	} {
		w.env = maps.Clone(both)
		delete(w.env, c.prefix+"ENDPOINT")
		w.plan(c.config).fails(lacking).sendsRequests(0)
	}

	w.env = map[string]string{"PIM_ARM_ENDPOINT": both["PIM_ARM_ENDPOINT"], "PIM_ARM_ACCESS_TOKEN": fixture.ARMAccessToken}
	w.checksReferences = true
	w.converge(wholePolicy("p", azureOwner, approvalOf([]string{userA}))).saysOnly(1).warns("not checked")
	if len(w.server.RequestsTo(fixture.Graph)) > 0 {
		t.Error("Graph was called with no endpoint and no token of its own")
	}
}

func TestOneSignInGivesEachServiceItsOwnToken(t *testing.T) {
	w := newWorld(t)
	w.options.Transport = &hostLog{server: w.server}
	w.env = map[string]string{"ARM_TENANT_ID": fixture.TenantID, "ARM_CLIENT_ID": fixture.ClientID, "ARM_CLIENT_SECRET": fixture.ClientSecret}
	w.apply(wholePolicy("a", azureOwner, limit("PT1H"))).passes()
	for _, asked := range w.server.TokenRequests() {
		if asked.Service != fixture.ARM {
			t.Errorf("a run with only Azure roles asked for %s", asked.Form.Get("scope"))
		}
	}
	w.apply(wholePolicy("a", azureOwner, limit("PT2H")) + wholePolicy("b", global, limit("PT1H"))).passes().sendsPatches(2) // The world checks where each token went.
}

func TestACustomRoleByItsAzurermIDThroughALockAndARefusedVersion(t *testing.T) {
	w := newWorld(t)
	ref := fixture.Azure(fixture.ResourceScope, fixture.AzureCustomRoleID)
	role := fixture.SubscriptionScope + "/providers/Microsoft.Authorization/roleDefinitions/" + ref.RoleID + "|" + fixture.SubscriptionScope
	config := block("resource", ruleType(expirationRule), "p", fmt.Sprintf("scope = %q", ref.Scope), fmt.Sprintf("role = %q", role), chooseRule(expirationRule), `maximum_duration = "PT1H"`)

	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusConflict, Code: "ScopeLocked", Message: "Locked: '/subscriptions/above'.", Match: isPatch})
	w.apply(config).fails("A resource lock", "/subscriptions/above").neverSays("arm_endpoint").neverWaits()
	w.server.ClearFaults()
	w.converge(config)
	w.holds(ref, expirationRule, lasts("PT1H"))

	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusNotFound, Code: "InvalidResourceType"})
	w.apply(config, "-refresh-only").fails("does not mean that the scope is gone")
	if len(w.state()) != 1 {
		t.Error("the resource left the state")
	}
}
