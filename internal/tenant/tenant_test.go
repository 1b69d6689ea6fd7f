package tenant_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	azpolicy "github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// These tests run in synctest's virtual time, in which callers that wait at
// once really overlap. The provider's tests cover the rest through Terraform.

type staticToken struct{}

func (staticToken) GetToken(context.Context, azpolicy.TokenRequestOptions) (azcore.AccessToken, error) {
	return azcore.AccessToken{Token: fixture.AccessToken, ExpiresOn: time.Now().Add(1000 * time.Hour)}, nil
}

func tenantOf(t *testing.T, server *fixture.Server) *tenant.Tenant {
	client, err := graph.NewClient(graph.V1, transport.Options{Endpoint: "https://graph.test", Credential: staticToken{}, Transport: server})
	if err != nil {
		t.Fatal(err)
	}
	return tenant.New(connect.Clients{Graph: client}, tenant.Options{})
}

var (
	global         = policy.Target{RoleID: "62e90394-69f5-4237-9190-012177145e10"}
	enablementRule = policy.ActivationEnablement.String()
)

func enablement(e policy.Enablement) policy.Rules {
	return policy.Rules{policy.ActivationEnablement: {Enablement: e}}
}

func refOf(target policy.Target) fixture.Ref {
	return fixture.Ref{GroupID: target.GroupID, RoleID: target.RoleID}
}

func enabled(server *fixture.Server, target policy.Target) string {
	return fmt.Sprint(server.Rule(refOf(target), enablementRule)["enabledRules"])
}

func TestAWriteIsNotMergedOverAnOldRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		tn := tenantOf(t, server)
		if _, err := tn.Policy(t.Context(), global); err != nil {
			t.Fatal(err)
		}
		server.Edit(refOf(global), enablementRule, "Portal Admin", func(rule fixture.Rule) { rule["enabledRules"] = []string{"MultiFactorAuthentication"} })
		time.Sleep(31 * time.Second)
		_, err := tn.Apply(t.Context(), tenant.Write{Target: global, Decide: wanting(enablement(policy.Enablement{Ticket: new(true)}))})
		if got := enabled(server, global); err != nil || got != "[MultiFactorAuthentication Ticketing]" {
			t.Errorf("the rule holds %s, %v", got, err)
		}
	})
}

// One request reads both of a group's policies, so reading back the owners'
// write can bring a copy of the members' policy from before its own write.
func TestALaggingReplicaDoesNotUndoAConfirmedWrite(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, replica := fixture.New(fixture.Embedded(), fixture.Options{}), fixture.New(fixture.Embedded(), fixture.Options{})
		members, owners := policy.Target{GroupID: fixture.GroupID, RoleID: policy.Member}, policy.Target{GroupID: fixture.GroupID, RoleID: policy.Owner}
		replica.Edit(refOf(owners), enablementRule, "Portal Admin", func(rule fixture.Rule) { rule["enabledRules"] = []string{} })
		lagging := false
		client, _ := graph.NewClient(graph.V1, transport.Options{Endpoint: "https://graph.test", Credential: staticToken{}, Transport: transportFunc(func(r *http.Request) (*http.Response, error) {
			if lagging && r.Method == http.MethodGet {
				return replica.RoundTrip(r)
			}
			return server.RoundTrip(r)
		})})
		tn := tenant.New(connect.Clients{Graph: client}, tenant.Options{})
		for _, write := range []tenant.Write{
			{Target: members, Decide: wanting(enablement(policy.Enablement{MFA: new(true)}))},
			{Target: owners, Decide: wanting(enablement(policy.Enablement{Justification: new(false)}))},
			{Target: members, Decide: wanting(enablement(policy.Enablement{Ticket: new(true)}))},
		} {
			lagging = write.Target == owners
			if _, err := tn.Apply(t.Context(), write); err != nil {
				t.Fatal(err)
			}
		}
		if got := enabled(server, members); got != "[Justification MultiFactorAuthentication Ticketing]" {
			t.Errorf("the rule holds %s", got)
		}
	})
}

// Confirmed writes are laid over later reads, which must not hide the
// read-back of the next write to the same setting.
func TestAnEarlierWriteDoesNotHideALaterOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		tn, started := tenantOf(t, server), time.Now()
		for _, on := range []bool{true, false, true} {
			_, err := tn.Apply(t.Context(), tenant.Write{Target: global, Decide: wanting(enablement(policy.Enablement{Ticket: &on}))})
			if got := enabled(server, global); err != nil || strings.Contains(got, "Ticketing") != on {
				t.Fatalf("wanted the ticket %t; the rule holds %s, %v", on, got, err)
			}
		}
		if took := time.Since(started); took > 0 {
			t.Errorf("waited %s of virtual time, although Graph answered correctly", took)
		}
	})
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestAnInterruptHalfwayThroughATradeSwitchesTheOldSafeguardBackOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		server.Configure(func(s *fixture.Switches) { s.ConflictBothWays, s.PolicyPatchCannotSwap = true, true })
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		server.BeforeRequest(func(fixture.Request) {
			if !strings.Contains(enabled(server, global), "MultiFactor") {
				interrupt()
			}
		})
		want := enablement(policy.Enablement{MFA: new(false)})
		want[policy.ActivationContext] = policy.Rule{Context: policy.AuthenticationContext{Enabled: new(true), Claim: new("c1")}}
		_, err := tenantOf(t, server).Apply(ctx, tenant.Write{Target: global, Decide: wanting(want), WholePolicy: true})
		if swap, ok := errors.AsType[*tenant.SwapError](err); !ok || swap.UndoErr != nil || !strings.Contains(enabled(server, global), "MultiFactor") {
			t.Errorf("got %v, and the rule holds %s", err, enabled(server, global))
		}
	})
}

func TestAnOutageFailsAllRolesTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		server.Inject(fixture.Fault{Kind: fixture.ServerError})
		tn, started := tenantOf(t, server), time.Now()
		for _, role := range policy.BuiltInRoles() {
			if _, err := tn.Policy(t.Context(), policy.Target{RoleID: role.TemplateID}); transport.Status(err) != http.StatusInternalServerError {
				t.Fatalf("%s: %v", role.Name, err)
			}
		}
		if took := time.Since(started); took > 11*time.Minute {
			t.Errorf("took %s of virtual time", took)
		}
	})
}

// Each seed is one apply in which several writers share each rule, under
// random passing faults. Whatever a writer was told holds must hold at the end.
func TestOverlappingWritersUnderRandomFaults(t *testing.T) {
	confirmed := 0
	for seed := range uint64(300) {
		synctest.Test(t, func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			server := upsetServer(random)
			tn := tenantOf(t, server)
			var mu sync.Mutex
			var promises []func()
			var writers sync.WaitGroup
			for _, target := range []policy.Target{global, {GroupID: newGroup, RoleID: policy.Member}, {GroupID: newGroup, RoleID: policy.Owner}} {
				mfa, justification, ticket := random.IntN(2) == 0, random.IntN(2) == 0, random.IntN(2) == 0
				for _, each := range []struct {
					name string
					on   bool
					want policy.Enablement
				}{
					{"MultiFactor", mfa, policy.Enablement{MFA: &mfa}}, {"Justification", justification, policy.Enablement{Justification: &justification}},
					{"Ticketing", ticket, policy.Enablement{Ticket: &ticket}},
				} {
					write := tenant.Write{Target: target, Decide: wanting(enablement(each.want)), WholePolicy: random.IntN(2) == 0}
					writers.Go(func() {
						_, err := tn.Apply(t.Context(), write)
						mu.Lock()
						defer mu.Unlock()
						if err == nil {
							promises = append(promises, func() {
								if got := enabled(server, target); strings.Contains(got, each.name) != each.on {
									t.Errorf("seed %d: %s was confirmed as %t, and %s holds %s", seed, each.name, each.on, target, got)
								}
							})
						}
					})
				}
			}
			writers.Wait()
			for _, check := range promises {
				check()
			}
			if confirmed += len(promises); server.Writes().Overlaps > 0 {
				t.Errorf("seed %d: %+v", seed, server.Writes())
			}
		})
	}
	if confirmed < 300*9*9/10 {
		t.Errorf("only %d of %d writes went through", confirmed, 300*9)
	}
}

const newGroup = "dddddddd-0000-4000-8000-00000000000d"

func upsetServer(random *rand.Rand) *fixture.Server {
	coin := func() bool { return random.IntN(2) == 0 }
	server := fixture.New(fixture.Embedded(), fixture.Options{})
	for _, ref := range server.Refs() { // A short list keeps the test quick.
		if ref.GroupID == "" && ref.RoleID != global.RoleID {
			server.DeleteRole(ref.RoleID)
		}
	}
	server.Configure(func(s *fixture.Switches) {
		*s = fixture.Switches{
			Latency: time.Duration(1+random.IntN(200)) * time.Millisecond, RateLimit: random.IntN(3) * 10, LoseOverlappingWrites: true,
			StaleFor: time.Duration(random.IntN(8)) * time.Second, StalePolicyIDs: coin(), DropFirstGroupWrite: coin(), OldPolicyIDIsAlias: coin(),
			NewGroup: fixture.NewGroupMode(random.IntN(5)), NewGroupFor: time.Duration(random.IntN(200)) * time.Second,
		}
	})
	server.AddGroup(newGroup)
	server.Change(func(t *fixture.Tenant) { // So do short policies.
		for ref, p := range t.Policies {
			for _, id := range policy.RuleIDs {
				if id != policy.ActivationEnablement && id != policy.ActivationContext {
					p = p.Without(id.String())
				}
			}
			t.Policies[ref] = p
		}
	})
	kinds := []fixture.FaultKind{fixture.Throttle, fixture.ServerError, fixture.ConnectionReset, fixture.CutOffBody, fixture.NonJSONBody, fixture.DroppedWrite}
	for range 5 {
		server.Inject(fixture.Fault{Kind: kinds[random.IntN(len(kinds))], Skip: random.IntN(25), Times: 1 + random.IntN(4), AfterApplying: coin()})
	}
	return server
}

func wanting(want policy.Rules) func(policy.Snapshot) (policy.Rules, error) {
	return func(policy.Snapshot) (policy.Rules, error) { return want, nil }
}
