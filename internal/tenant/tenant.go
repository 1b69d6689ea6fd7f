// Package tenant finds a role's policy, shares reads between its callers,
// orders writes and reads them back.
package tenant

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"terraform-provider-pim/internal/microsoft/arm"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/support/clock"
)

const DefaultConsistencyTimeout = 5 * time.Minute

// Options configures a Tenant. Zero values are the defaults.
type Options struct {
	ConsistencyTimeout time.Duration
	// Aliases is nil where the run has one provider configuration.
	Aliases Aliases
	// Recorded is set for a recording, in which a policy that is missing may only have been left out.
	Recorded bool
	// Progress, where set, is told how many of the policies that are read together are done.
	Progress func(done, total int)
	Clock    clock.Clock
	Logger   *slog.Logger
}

// Aliases lets the provider configurations of one run write one at a time, and tell each other what they wrote.
type Aliases interface {
	Lock(ctx context.Context, name string) (unlock func(), err error)
	Post(topic string, note any)
	// Read decodes the others' notes into a slice, and returns false where none are kept.
	Read(topic string, notes any) bool
}

// Tenant is one run's view of a tenant. It is safe for concurrent use.
type Tenant struct {
	clients            connect.Clients
	client             *graph.Client
	arm                *arm.Client
	consistencyTimeout time.Duration
	aliases            Aliases
	recorded           bool
	progress           func(done, total int)
	clock              clock.Clock
	log                *slog.Logger

	// A key with no role stands for the directory, a whole group or a whole scope.
	reading, writing, settling locks[policy.Target]
	listingRoles               locks[string]

	lookingUp locks[struct{}]
	looked    lookups
	unnamed   *unnamedGroups

	mu      sync.Mutex
	latest  moment
	entries map[policy.Target]entry
	batches map[policy.Target]*batch
	// reached holds when Terraform last came to a resource of each policy.
	reached  map[policy.Target]moment
	written  map[policy.Target][]pastWrite
	timedOut map[awaited]bool

	groups map[string]groupHistory
	// roleByRole is set once the list of all roles with their rules has proved to fail.
	roleByRole bool
	azure      azureHistory
	// definitions is by Azure scope, and has the directory's under "".
	definitions map[string]definitionListing
}

func New(clients connect.Clients, o Options) *Tenant {
	return &Tenant{
		clients:            clients,
		client:             clients.Graph,
		arm:                clients.ARM,
		consistencyTimeout: cmp.Or(o.ConsistencyTimeout, DefaultConsistencyTimeout),
		aliases:            o.Aliases,
		recorded:           o.Recorded,
		progress:           o.Progress,
		clock:              cmp.Or[clock.Clock](o.Clock, clock.System{}),
		log:                cmp.Or(o.Logger, slog.New(slog.DiscardHandler)),
		entries:            map[policy.Target]entry{},
		batches:            map[policy.Target]*batch{},
		reached:            map[policy.Target]moment{},
		written:            map[policy.Target][]pastWrite{},
		timedOut:           map[awaited]bool{},
		groups:             map[string]groupHistory{},
		azure:              azureHistory{readSingly: map[string]int{}, roleNames: map[policy.Target]string{}},
		definitions:        map[string]definitionListing{},
		looked:             newLookups(),
		unnamed:            newUnnamedGroups(),
	}
}

// ID returns the id of the tenant that holds a policy, or "" where nothing tells it. policyID may be "".
func (t *Tenant) ID(ctx context.Context, target policy.Target, policyID string) string {
	if id := policy.TenantOfPolicy(policyID); id != "" || t.serviceOf(target).TenantID == nil {
		return id
	}
	return t.serviceOf(target).TenantID(ctx)
}

// Endpoint tells one provider configuration's notes about a policy from those about another service's.
func (t *Tenant) Endpoint(target policy.Target) string { return t.serviceOf(target).Endpoint }

func (t *Tenant) serviceOf(target policy.Target) auth.Service {
	if target.IsAzure() {
		return t.clients.Connection.ARM
	}
	return t.clients.Connection.Graph
}
