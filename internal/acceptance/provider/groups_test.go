package provider_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

// bothPolicies gives a group's members and owners different limits, in both styles.
func bothPolicies(groupID string) string {
	return ruleResources("m", fixture.Member(groupID), rules{expirationRule: `maximum_duration = "PT1H"`, enablementRule: "require_ticket = true"}) +
		wholePolicy("o", fixture.Owner(groupID), limit("PT2H"))
}

func (w *world) bothPoliciesHold(groupID string) {
	w.t.Helper()
	w.holds(fixture.Member(groupID), expirationRule, lasts("PT1H"))
	w.holds(fixture.Member(groupID), enablementRule, `{"enabledRules":["Justification","Ticketing"]}`)
	w.holds(fixture.Owner(groupID), expirationRule, lasts("PT2H"))
	w.holds(fixture.Owner(groupID), enablementRule, `{"enabledRules":["Justification"]}`)
}

// The package tenant tries each way in which a new group may show, with all permissions and with the least.
func TestANewGroupIsWaitedForDuringApplyOnly(t *testing.T) {
	t.Parallel()
	for name, switches := range map[string]fixture.Switches{
		"not found": {NewGroup: fixture.NewGroupNotFound, Permissions: []string{fixture.WriteGroupPolicies}},
		"half":      {NewGroup: fixture.NewGroupHalfList},
		"flaps":     {NewGroup: fixture.NewGroupFlaps},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			switches.NewGroupFor = 4 * time.Minute
			w.server.Configure(func(s *fixture.Switches) { *s = switches })
			w.server.AddGroup(newGroupID)
			w.plan(bothPolicies(newGroupID)).passes().neverWaits().sendsRequests(1)
			w.apply(bothPolicies(newGroupID)).passes().waitsBetween(time.Millisecond, 15*time.Minute)
			w.bothPoliciesHold(newGroupID)
			w.clock.Advance(5 * time.Minute)
			w.plan(bothPolicies(newGroupID)).isEmpty()
		})
	}
}

func TestAGroupThatNeverAppearsFailsAfterTheTimeout(t *testing.T) {
	w := newWorld(t)
	w.arguments = `consistency_timeout = "90s"`
	// Three resources write one at a time, and only the first of them waits.
	config := ruleResources("p", fixture.Member(newGroupID), rules{expirationRule: `maximum_duration = "PT1H"`, approvalRule: "", adminMailRule: ""})
	w.apply(config).warns("PIM does not list", "group_id is wrong").
		fails("no such group").waitsBetween(90*time.Second, 90*time.Second).sendsPatches(0)

	w.server.Configure(func(s *fixture.Switches) { s.NewGroup, s.NewGroupFor = fixture.NewGroupRefusesWrites, time.Hour })
	w.server.AddGroup(newGroupID)
	w.apply(config).fails("InvalidPolicyRule", "minutes old").waitsBetween(90*time.Second, 90*time.Second)
	w.holds(fixture.Member(newGroupID), expirationRule, lasts("PT8H"))
}

func TestOnboarding(t *testing.T) {
	t.Parallel()
	for name, alias := range map[string]bool{"old ids fail": false, "old ids are aliases": true} {
		for _, by := range []string{"us", "someone, before the apply", "someone, as our write arrives"} {
			t.Run(name+" by "+by, func(t *testing.T) {
				w := newWorld(t)
				w.server.Configure(func(s *fixture.Switches) { s.OldPolicyIDIsAlias = alias })
				owners := fixture.Owner(fixture.FreshGroupID)
				oldID := w.server.PolicyID(owners)
				w.plan(bothPolicies(owners.GroupID), "-out=saved").passes()
				if strings.Contains(by, "before") {
					w.server.Onboard(owners.GroupID)
				}
				w.server.BeforeRequest(func(r fixture.Request) {
					if isPatch(r) && strings.Contains(by, "arrives") {
						w.server.Onboard(owners.GroupID)
					}
				})
				w.applySaved("saved").passes().neverWaits()
				w.bothPoliciesHold(owners.GroupID)
				if newID := w.server.PolicyID(owners); newID == oldID {
					t.Fatal("the fixture kept the id")
				}
				w.stateHolds("pim_role_policy.o", fmt.Sprintf(`{"policy_id":%q}`, w.server.PolicyID(owners)))
				w.plan(bothPolicies(owners.GroupID)).isEmpty()
			})
		}
	}
}

func TestAWriteIsReviewedAgainAfterSomeoneOnboardsTheGroup(t *testing.T) {
	w := newWorld(t)
	w.arguments = `weakening = "error"`
	owners := fixture.Owner(fixture.FreshGroupID)
	tighten := sync.OnceFunc(func() { w.edit(owners, expirationRule, lasts("PT1H")) })
	w.server.BeforeRequest(func(r fixture.Request) {
		if isPatch(r) {
			tighten()
		}
	})
	w.apply(wholePolicy("p", owners, limit("PT4H"))).fails("Weakening", "from PT1H to PT4H")
	w.holds(owners, expirationRule, lasts("PT1H"))
}

func TestADeletedGroupOrRoleIsDroppedWithAWarning(t *testing.T) {
	t.Parallel()
	for name, switches := range map[string]fixture.Switches{
		"404": {}, "empty list": {DeletedGroup: fixture.DeletedGroupEmptyList},
		"least permissions": {Permissions: []string{fixture.WriteGroupPolicies, fixture.WriteRolePolicies}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			config := bothPolicies(fixture.GroupID) + wholePolicy("custom", fixture.Role(fixture.CustomRoleID), limit("PT1H")) + wholePolicy("kept", exchange, limit("PT1H"))
			w.apply(config).passes()
			w.server.Configure(func(s *fixture.Switches) { *s = switches })
			w.server.DeleteGroup(fixture.GroupID)
			w.server.DeleteRole(fixture.CustomRoleID)
			w.apply(config, "-refresh-only").passes().neverWaits().sendsPatches(0).
				warns("Dropping the policy of owner of group", "deleted").warns("Dropping the activation expiration of member").warns("Dropping", fixture.CustomRoleID, "deleted")
			if state := w.state(); len(state) != 1 || state["pim_role_policy.kept"] == nil {
				t.Errorf("the state has %s", encode(state))
			}
			w.holds(exchange, expirationRule, lasts("PT1H"))
		})
	}
}

func TestAPolicyThatIsOnlyHidingIsNotDropped(t *testing.T) {
	t.Parallel()
	for name, switches := range map[string]fixture.Switches{
		"flaps": {NewGroup: fixture.NewGroupFlaps}, "empty": {NewGroup: fixture.NewGroupEmptyList}, "half": {NewGroup: fixture.NewGroupHalfList},
		"flaps, least permissions": {NewGroup: fixture.NewGroupFlaps, Permissions: []string{fixture.ReadGroupPolicies}},
		"half, least permissions":  {NewGroup: fixture.NewGroupHalfList, Permissions: []string{fixture.ReadGroupPolicies}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.server.AddGroup(newGroupID)
			config := bothPolicies(newGroupID) + wholePolicy("custom", fixture.Role(fixture.CustomRoleID), nil)
			w.apply(config).passes()
			w.server.RemovePolicy(fixture.Role(fixture.CustomRoleID))
			switches.NewGroupFor = time.Hour
			w.server.Configure(func(s *fixture.Switches) { *s = switches })
			w.apply(config, "-refresh-only").fails().neverWaits().neverSays("Dropping")
			if state := w.state(); len(state) != 4 {
				t.Errorf("the state has %s", encode(state))
			}
		})
	}
}

func TestWritesToOnePolicyGoOneAtATimeWhileOthersGoOn(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.LoseOverlappingWrites, s.StaleReads, s.StalePolicyIDs = true, 1, true })
	// The first write to each of the two is held until the other's arrives, which
	// can only happen if they run in parallel.
	var arrived sync.WaitGroup
	arrived.Add(2)
	first := map[string]func(){"": sync.OnceFunc(arrived.Done), fixture.FreshGroupID: sync.OnceFunc(arrived.Done)}
	w.server.BeforeRequest(func(r fixture.Request) {
		if isPatch(r) {
			first[r.Ref.GroupID]()
			arrived.Wait()
		}
	})

	config := bothPolicies(fixture.FreshGroupID) + ruleResources("a", exchange, limit("PT1H"))
	for i, setting := range []string{"require_mfa = true", "require_ticket = true", "require_justification = false"} {
		config += rule(fmt.Sprint("same", i), exchange, enablementRule, setting)
	}
	w.apply(config).passes().sendsPatches(7)
	w.bothPoliciesHold(fixture.FreshGroupID)
	w.holds(exchange, enablementRule, `{"enabledRules":["MultiFactorAuthentication","Ticketing"]}`)
	w.holds(exchange, expirationRule, lasts("PT1H"))
	if writes := w.server.Writes(); writes.Overlaps > 0 || writes.PeakInFlight < 2 {
		t.Errorf("writes: %+v", writes)
	}
}

func TestEmptyRecipientsRepairALockedPolicy(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.edit(exchange, approverMailRule, `{"notificationRecipients":["soc@example.com"]}`)
			w.converge(write("p", exchange, rules{approverMailRule: "recipients = []", expirationRule: `maximum_duration = "PT1H"`, enablementRule: "require_mfa = true"}))
			w.holds(exchange, approverMailRule, `{"notificationRecipients":[]}`)
			w.holds(exchange, expirationRule, lasts("PT1H"))
		})
	}
}

func TestALockedPolicySaysHowToRepairIt(t *testing.T) {
	w := newWorld(t).withShortPeerTimeouts()
	w.edit(exchange, approverMailRule, `{"notificationRecipients":["soc@example.com"]}`)
	w.apply(ruleResources("p", exchange, limit("PT1H"))).fails("Set recipients = []", "ActivationCustomApproversNotEmpty")
	w.holds(exchange, expirationRule, lasts("PT8H"))
}
