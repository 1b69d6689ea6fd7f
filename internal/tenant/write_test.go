package tenant_test

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

func smallServer(switches fixture.Switches) *fixture.Server {
	server := fixture.New(fixture.Small(), fixture.Options{})
	server.Configure(func(s *fixture.Switches) { *s = switches })
	return server
}

// inVirtualTime runs a row of a table in which nothing really waits.
func inVirtualTime(t *testing.T, name string, row func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, row) })
}

// guardBy makes Global Administrator need either MFA or a context. It is a run of its own.
func guardBy(t *testing.T, server *fixture.Server, mfa bool) error {
	want := enablement(policy.Enablement{MFA: &mfa})
	want[policy.ActivationContext] = policy.Rule{Context: policy.AuthenticationContext{Enabled: new(!mfa), Claim: new("c1")}}
	_, err := tenantOf(t, server).Apply(t.Context(), tenant.Write{Target: global, WholePolicy: true, Decide: wanting(want)})
	return err
}

func guardsOf(server *fixture.Server) (mfa, context bool) {
	return strings.Contains(enabled(server, global), "MultiFactor"), server.Rule(refOf(global), policy.ActivationContext.String())["isEnabled"] == true
}

func wantGuard(t *testing.T, server *fixture.Server, wantMFA bool) {
	t.Helper()
	if mfa, context := guardsOf(server); mfa != wantMFA || context == wantMFA {
		t.Errorf("MFA is %t and the context %t, want %t and %t", mfa, context, wantMFA, !wantMFA)
	}
}

func TestMFAAndAContextAreTradedHoweverGraphChecksThem(t *testing.T) {
	for _, switches := range []fixture.Switches{{}, {ConflictBothWays: true}, {PolicyPatchCannotSwap: true}, {ConflictBothWays: true, PolicyPatchCannotSwap: true}} {
		inVirtualTime(t, fmt.Sprint(switches.ConflictBothWays, switches.PolicyPatchCannotSwap), func(t *testing.T) {
			server := smallServer(switches)
			for _, mfa := range []bool{false, true} {
				server.ResetRequests()
				started := time.Now()
				if err := guardBy(t, server, mfa); err != nil || time.Since(started) > 0 {
					t.Fatalf("waited %s: %v", time.Since(started), err)
				}
				wantGuard(t, server, mfa)
				patches := 0
				for _, request := range server.Requests() {
					if request.Method == http.MethodPatch {
						patches++
					}
				}
				if patches != 1 && !switches.PolicyPatchCannotSwap {
					t.Errorf("sent %d PATCH requests", patches)
				}
			}
		})
	}
}

func TestATradeWhoseSecondWriteFailsIsUndone(t *testing.T) {
	for secondWrite, toMFA := range map[string]bool{`"isEnabled":true`: false, "MultiFactor": true} {
		for name, fault := range map[string]fixture.Fault{
			"refused": {Kind: fixture.GraphError, Code: "InvalidPolicy"}, "dropped": {Kind: fixture.DroppedWrite}, "failing": {Kind: fixture.ServerError},
		} {
			inVirtualTime(t, name+" "+secondWrite, func(t *testing.T) {
				server := smallServer(fixture.Switches{ConflictBothWays: true, PolicyPatchCannotSwap: true})
				if err := guardBy(t, server, !toMFA); err != nil {
					t.Fatal(err)
				}
				fault.Match = func(r fixture.Request) bool {
					mfa, context := guardsOf(server)
					return !mfa && !context && strings.Contains(string(r.Body), secondWrite)
				}
				server.Inject(fault)
				if err := guardBy(t, server, toMFA); err == nil || !strings.Contains(tenant.Explain(err), "is on again") {
					t.Errorf("got %v", err)
				}
				wantGuard(t, server, !toMFA)

				server.ClearFaults()
				if err := guardBy(t, server, toMFA); err != nil {
					t.Error(err)
				}
				wantGuard(t, server, toMFA)
			})
		}
	}
}

func requireTicket(t *testing.T, tn *tenant.Tenant, server *fixture.Server, target policy.Target, wholePolicy bool) {
	t.Helper()
	_, err := tn.Apply(t.Context(), tenant.Write{Target: target, WholePolicy: wholePolicy, Decide: wanting(enablement(policy.Enablement{Ticket: new(true)}))})
	if err != nil || !strings.Contains(enabled(server, target), "Ticketing") {
		t.Errorf("%s holds %s: %v", target, enabled(server, target), err)
	}
}

func TestOnlyAWriteWaitsForANewGroup(t *testing.T) {
	member, owner := policy.Target{GroupID: newGroup, RoleID: policy.Member}, policy.Target{GroupID: newGroup, RoleID: policy.Owner}
	for name, mode := range map[string]fixture.NewGroupMode{
		"flaps": fixture.NewGroupFlaps, "not found": fixture.NewGroupNotFound, "empty": fixture.NewGroupEmptyList,
		"half": fixture.NewGroupHalfList, "refuses": fixture.NewGroupRefusesWrites,
	} {
		for _, permissions := range [][]string{nil, {fixture.WriteGroupPolicies}} {
			inVirtualTime(t, fmt.Sprint(name, permissions), func(t *testing.T) {
				server, started := smallServer(fixture.Switches{NewGroup: mode, NewGroupFor: 4 * time.Minute, Permissions: permissions}), time.Now()
				server.AddGroup(newGroup)
				planning := tenantOf(t, server)
				for _, target := range []policy.Target{member, owner} {
					_, err := planning.Policy(t.Context(), target)
					if missing, isMissing := errors.AsType[*tenant.MissingError](err); err != nil && (!isMissing || !missing.MayBeCreated()) {
						t.Errorf("a plan would fail: %v", err)
					}
				}
				if time.Since(started) > 0 || len(server.Requests()) != 1 {
					t.Errorf("reading took %s and %d requests", time.Since(started), len(server.Requests()))
				}

				applying := tenantOf(t, server)
				requireTicket(t, applying, server, member, false)
				requireTicket(t, applying, server, owner, true)
				if waited := time.Since(started); waited == 0 || waited > 15*time.Minute {
					t.Errorf("writing took %s", waited)
				}
			})
		}
	}
}

func TestAServerFaultIsWaitedOutAndNeverTakenForADeletion(t *testing.T) {
	for name, fault := range map[string]fixture.Fault{
		"500": {Kind: fixture.ServerError}, "503": {Kind: fixture.ServerError, Status: http.StatusServiceUnavailable},
		"reset": {Kind: fixture.ConnectionReset, AfterApplying: true}, "cut off": {Kind: fixture.CutOffBody},
		"not JSON": {Kind: fixture.NonJSONBody}, "gateway": {Kind: fixture.NonJSONBody, Status: http.StatusBadGateway},
	} {
		for _, target := range []policy.Target{global, {GroupID: fixture.FreshGroupID, RoleID: policy.Member}} {
			for _, wholePolicy := range []bool{false, true} {
				inVirtualTime(t, fmt.Sprint(name, " ", target, " ", wholePolicy), func(t *testing.T) {
					server, started := smallServer(fixture.Switches{}), time.Now()
					for _, method := range []string{http.MethodGet, http.MethodPatch} {
						fault.Times, fault.Match = 5, func(r fixture.Request) bool { return r.Method == method }
						server.Inject(fault)
					}
					requireTicket(t, tenantOf(t, server), server, target, wholePolicy)
					if waited := time.Since(started); waited < time.Second || waited > 5*time.Minute {
						t.Errorf("waited %s", waited)
					}

					fault.Times, fault.Match = 0, nil
					server.Inject(fault)
					_, err := tenantOf(t, server).Existing(t.Context(), target)
					if _, isMissing := errors.AsType[*tenant.MissingError](err); err == nil || isMissing || !strings.Contains(tenant.Explain(err), "retry_timeout") {
						t.Errorf("a fault that lasts gave %v", err)
					}
				})
			}
		}
	}
}
