package provider_test

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/support/clock"
)

// everyKind has a resource of each style on a role and on a group.
func everyKind(duration string) string {
	return ruleResources("role", exchange, limit(duration)) + wholePolicy("role", global, limit(duration)) +
		ruleResources("group", members, limit(duration)) + wholePolicy("group", fixture.Owner(fixture.FreshGroupID), limit(duration))
}

func (w *world) everyKindHolds(duration string) {
	w.t.Helper()
	for _, ref := range []fixture.Ref{exchange, global, members, fixture.Owner(fixture.FreshGroupID)} {
		w.holds(ref, expirationRule, lasts(duration))
	}
}

func TestAStaleReadIsWaitedOut(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.StaleReads, s.StalePolicyIDs = 2, true })
	w.apply(everyKind("PT1H"), "-parallelism=1").passes().sendsPatches(4).waitsBetween(time.Second, 5*time.Second)
	w.everyKindHolds("PT1H")
	w.stateHolds("pim_role_policy.group", fmt.Sprintf(`{"policy_id":%q}`, w.server.PolicyID(fixture.Owner(fixture.FreshGroupID))))
}

func TestADroppedWriteIsSentAgain(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.DropFirstGroupWrite = true })
	w.server.Inject(fixture.Fault{Kind: fixture.DroppedWrite, Times: 2, Match: func(r fixture.Request) bool { return r.Ref == exchange }})
	w.converge(everyKind("PT1H")).sendsPatches(8)
	w.everyKindHolds("PT1H")
}

func TestAWriteThatNeverShowsFails(t *testing.T) {
	w := newWorld(t)
	w.apply(ruleResources("role", exchange, limit("PT2H"))).passes()
	w.server.Inject(fixture.Fault{Kind: fixture.DroppedWrite})
	r := w.apply(everyKind("PT1H")).sendsPatches(4*4).waitsBetween(4*5*time.Minute, 4*5*time.Minute)
	r.fails(`activation expiration of "Exchange Administrator"`, "maximum_duration: wanted PT1H, Graph holds PT2H", "sent 4 times")
	r.fails("owner of group", "activation expiration maximum_duration: wanted PT1H, Graph holds PT8H")
	if state := w.state(); len(state) != 1 || strings.Contains(encode(state), "PT1H") {
		t.Errorf("the state has %s", encode(state))
	}
	w.holds(exchange, expirationRule, lasts("PT2H"))
}

func TestASettingThatGraphDoesNotStoreFails(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.DropEscalationApprovers, s.ActivationExpiryReadsFalse = true, true })
	w.apply(rule("p", exchange, approvalRule, "timeout_days = 2", fmt.Sprintf("escalation = { approvers = { user_ids = [%q] } }", userA))+
		rule("p", global, expirationRule, "required = true", `maximum_duration = "PT1H"`)+ruleResources("p", members, limit("PT1H"))).
		fails("escalation.approvers: wanted users", userA, "Graph holds nobody").neverSays("timeout_days").fails("required: wanted true, Graph holds false", "can safely go").waitsBetween(0, 3*time.Minute)
	w.holds(members, expirationRule, lasts("PT1H"))
	if state := w.state(); len(state) != 1 {
		t.Errorf("the state has %s", encode(state))
	}
}

func TestThrottlingIsWaitedOut(t *testing.T) {
	t.Parallel()
	for retryAfter, wait := range map[string][2]time.Duration{
		"": {time.Second, 2 * time.Second}, "0": {time.Second, 2 * time.Second}, "0.25": {250 * time.Millisecond, 250 * time.Millisecond},
		"date": {85 * time.Second, 90 * time.Second}, "315": {315 * time.Second, 315 * time.Second},
	} {
		t.Run(retryAfter, func(t *testing.T) {
			w := newWorld(t)
			if retryAfter == "date" {
				retryAfter = w.clock.Now().Add(time.Minute + 90*time.Second).UTC().Format(http.TimeFormat)
			}
			w.server.Inject(fixture.Fault{Kind: fixture.Throttle, RetryAfter: retryAfter, Times: 1, Match: isPatch})
			w.apply(everyKind("PT1H"), "-parallelism=1").passes().waitsBetween(wait[0], wait[1])
			w.everyKindHolds("PT1H")
		})
	}
}

func TestThrottlingBeyondTheTimeoutFails(t *testing.T) {
	w := newWorld(t)
	w.arguments = `retry_timeout = "2m"`
	w.server.Inject(fixture.Fault{Kind: fixture.Throttle, RetryAfter: "315", Match: isPatch})
	w.apply(everyKind("PT1H"), "-parallelism=1").fails("throttling", "raise retry_timeout", "429 TooManyRequests, request id").neverWaits().sendsPatches(1)
	w.everyKindHolds("PT8H")
}

var passingFaults = map[string]fixture.Fault{
	"500": {Kind: fixture.ServerError}, "503": {Kind: fixture.ServerError, Status: http.StatusServiceUnavailable}, "reset": {Kind: fixture.ConnectionReset},
	"cut off": {Kind: fixture.CutOffBody}, "not JSON": {Kind: fixture.NonJSONBody}, "gateway": {Kind: fixture.NonJSONBody, Status: http.StatusBadGateway},
}

// The package tenant tries the other faults.
func TestServerFaults(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"500", "reset"} {
		t.Run(name, func(t *testing.T) {
			w, fault := newWorld(t), passingFaults[name]
			for _, match := range []func(fixture.Request) bool{isPatch, func(r fixture.Request) bool { return !isPatch(r) }} {
				fault.Times, fault.Match, fault.AfterApplying = 5, match, name == "reset"
				w.server.Inject(fault)
			}
			w.apply(everyKind("PT1H")).passes().waitsBetween(time.Second, 5*time.Minute)
			w.everyKindHolds("PT1H")

			before := encode(w.state())
			fault.Times, fault.Match = 0, nil
			w.server.Inject(fault)
			w.apply(everyKind("PT1H"), "-refresh-only").fails("Cannot read", "Exchange Administrator", "retry_timeout").fails("Cannot read", "member of group")
			if after := encode(w.state()); after != before {
				t.Errorf("a failed read changed the state to %s", after)
			}
		})
	}
}

func TestOneBrokenRoleFailsAlone(t *testing.T) {
	t.Parallel()
	for _, listed := range []bool{false, true} {
		t.Run(fmt.Sprint("listed ", listed), func(t *testing.T) {
			w := newWorld(t)
			broken := w.role("Global Reader")
			w.server.Configure(func(s *fixture.Switches) { s.BrokenRoles, s.BrokenRolesAreListed = []string{broken.RoleID}, listed })
			w.apply(everyKind("PT1H")).passes().waitsBetween(0, 10*time.Second)
			w.everyKindHolds("PT1H")

			r := w.plan(everyKind("PT2H") + ruleResources("broken", broken, rules{expirationRule: "", approvalRule: "", adminMailRule: ""}))
			r.fails(`"Global Reader"`, "500", "request id").waitsBetween(10*time.Minute, 11*time.Minute)
			if len(r.find("error")) != len(r.find("error", "Global Reader")) {
				t.Errorf("other roles failed too:\n%s", r.text)
			}
		})
	}
}

func TestARoleThatMakesTheListAnswer404FailsAlone(t *testing.T) {
	w := newWorld(t)
	broken := w.role("Global Reader")
	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusNotFound, Code: "RoleSettingNotFound", Match: func(r fixture.Request) bool {
		return r.Query.Has("$expand") && r.Ref.GroupID == "" && (r.Ref.RoleID == "" || r.Ref.RoleID == broken.RoleID)
	}})
	w.apply(everyKind("PT1H")+`data "pim_role_policies" "all" {}`).passes().warns("Leaving out", `"Global Reader"`, "damaged").neverWaits()
	w.everyKindHolds("PT1H")
}

func TestRefusalsFailAtOnceWithTheCure(t *testing.T) {
	t.Parallel()
	granted := func(permissions ...string) fixture.Switches {
		return fixture.Switches{Permissions: append([]string{}, permissions...)}
	}
	readOnly := granted(fixture.ReadRolePolicies, fixture.ReadGroupPolicies)
	otherSpelling := readOnly
	otherSpelling.DeniedAsUnauthorizedAccess = true
	for name, c := range map[string]struct {
		switches fixture.Switches
		ref      fixture.Ref
		phrases  []string
	}{
		"read a role":   {granted(), exchange, []string{"RoleManagementPolicy.Read.Directory,", "403 PermissionScopeNotGranted"}},
		"read a group":  {granted(), members, []string{"RoleManagementPolicy.Read.AzureADGroup,"}},
		"write a role":  {readOnly, exchange, []string{"Cannot update", "RoleManagementPolicy.ReadWrite.Directory,", "403 PermissionScopeNotGranted"}},
		"write a group": {otherSpelling, members, []string{"RoleManagementPolicy.ReadWrite.AzureADGroup,", "403 PermissionScopeNotGranted"}},
		"licence":       {fixture.Switches{NoLicence: true}, members, []string{"Entra ID P2", "400 AadPremiumLicenseRequired"}},
		"licence 403":   {fixture.Switches{NoLicence403: true}, exchange, []string{"Entra ID P2", "403 AadPremiumLicenseRequired"}},
		"dynamic group": {fixture.Switches{}, fixture.Member(fixture.DynamicGroupID), []string{"Dynamic groups and groups synced", "ResourceTypeNotSupported"}},
		"invalid rule":  {fixture.Switches{LimitActivation: true}, exchange, []string{"as invalid", "400 InvalidPolicyRule"}},
		"old group":     {fixture.Switches{LimitActivation: true}, fixture.Member(fixture.FreshGroupID), []string{"as invalid", "400 InvalidPolicyRule"}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.server.Configure(func(s *fixture.Switches) { *s = c.switches })
			role := `"Exchange Administrator"`
			if c.ref.GroupID != "" {
				role = "member of group " + c.ref.GroupID
			}
			r := w.apply(ruleResources("p", c.ref, limit("P2D"))).neverWaits()
			for _, request := range r.requests {
				if request.Status >= http.StatusBadRequest {
					r.fails(append(c.phrases, "activation expiration of "+role, "request id "+request.ID)...)
				}
			}
			r.fails()
			if c.ref.GroupID != fixture.DynamicGroupID {
				w.holds(c.ref, expirationRule, lasts("PT8H"))
			}
		})
	}
}

func TestARefusedPolicyNamesItsRules(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.LimitActivation = true })
	w.apply(wholePolicy("p", exchange, rules{expirationRule: `maximum_duration = "P2D"`, adminMailRule: `level = "None"`, approvalRule: "required = false"})).
		fails("Rules in this change: activation expiration, activation admin notification.")
	w.holds(exchange, adminMailRule, `{"notificationLevel":"All"}`)
}

func TestHostileAnswersAreRefused(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		kind   fixture.FaultKind
		phrase string
	}{
		"nextLink": {fixture.ForeignNextLink, "has a nextLink to"}, "redirect": {fixture.Redirect, "has a redirect to"},
		"endless pages": {fixture.EndlessPages, "does not end"}, "huge body": {fixture.OversizedBody, "larger than 48 MiB"},
		"a million items": {fixture.ManyEmptyItems, "more than 50000 items"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a request went to another origin") }))
			defer elsewhere.Close()
			w.server.Inject(fixture.Fault{Kind: c.kind, URL: elsewhere.URL + "/v1.0/next"})
			if r := w.apply(ruleResources("p", exchange, limit("PT1H"))).fails(c.phrase).neverWaits(); len(r.requests) > 10 {
				t.Errorf("sent %d requests", len(r.requests))
			}
			w.holds(exchange, expirationRule, lasts("PT8H"))
		})
	}
}

// stuckClock sleeps until it is interrupted, once armed.
type stuckClock struct {
	*clock.Fake
	armed    atomic.Bool
	sleeping chan struct{}
}

func (c *stuckClock) Sleep(ctx context.Context, d time.Duration) error {
	if c.armed.CompareAndSwap(true, false) {
		close(c.sleeping)
		<-ctx.Done()
	}
	return c.Fake.Sleep(ctx, d)
}

func TestCtrlCStopsAWait(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]fixture.Fault{
		"throttled": {Kind: fixture.Throttle, RetryAfter: "300"}, "retrying": {Kind: fixture.ServerError}, "reading back": {Kind: fixture.DroppedWrite},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			stuck := &stuckClock{Fake: w.clock, sleeping: make(chan struct{})}
			stuck.armed.Store(true)
			w.options.Clock = stuck
			fault.Match, fault.Times = isPatch, 1
			w.server.Inject(fault)

			// The second resource waits for the first one's lock.
			config := ruleResources("p", exchange, rules{expirationRule: `maximum_duration = "PT1H"`, adminMailRule: `recipients = ["a@example.com"]`})
			w.write(config)
			w.prepare()
			var output bytes.Buffer
			cmd := w.workspace.Command(t.Context(), "apply", "-json", "-auto-approve")
			cmd.Stdout = &output
			must(cmd.Start())
			<-stuck.sleeping
			must(cmd.Process.Signal(os.Interrupt))
			err := cmd.Wait() // It would never return if the wait ignored the interrupt.
			parseResult(t, output.String(), err == nil).fails("interrupted")

			w.converge(config)
			w.holds(exchange, expirationRule, lasts("PT1H"))
			w.holds(exchange, adminMailRule, `{"notificationRecipients":["a@example.com"]}`)
		})
	}
}

func TestAWriteThatIsHeldUpDoesNotUndoAPortalEdit(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]fixture.Fault{"429": {Kind: fixture.Throttle, RetryAfter: "315", Times: 1}, "500": {Kind: fixture.ServerError, Times: 7}} {
		fault.Match = isPatch
		for style, write := range styles {
			t.Run(name+" "+style, func(t *testing.T) {
				w := newWorld(t)
				edit := sync.OnceFunc(func() { w.edit(exchange, enablementRule, `{"enabledRules":["MultiFactorAuthentication"]}`) })
				w.server.BeforeRequest(func(r fixture.Request) {
					if isPatch(r) {
						edit()
					}
				})
				w.server.Inject(fault)
				w.apply(write("p", exchange, rules{enablementRule: "require_ticket = true"})).passes()
				w.holds(exchange, enablementRule, `{"enabledRules":["MultiFactorAuthentication","Ticketing"]}`)
			})
		}
	}
}
