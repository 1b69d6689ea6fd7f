// Package tenant finds a role's policy, shares reads between its callers,
// orders writes and reads them back.
package tenant

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"terraform-provider-pim/internal/board"
	"terraform-provider-pim/internal/clock"
	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/policy"
)

const DefaultConsistencyTimeout = 5 * time.Minute

// Options configures a Tenant. Zero values are the defaults.
type Options struct {
	ConsistencyTimeout time.Duration
	// TokenTenant returns the tenant that the caller is signed in to, or "".
	TokenTenant func(context.Context) string
	// Turns orders the writes of the run's provider configurations, and Aliases
	// tells each of the others' writes. Both are nil where there is only one.
	Turns, Aliases *board.Board
	// Endpoint tells this configuration's notes from those about another service.
	Endpoint string
	Clock    clock.Clock
	Logger   *slog.Logger
}

// Tenant is one run's view of a tenant. It is safe for concurrent use.
type Tenant struct {
	client             *graph.Client
	consistencyTimeout time.Duration
	tokenTenant        func(context.Context) string
	turns, aliases     *board.Board
	endpoint           string
	clock              clock.Clock
	log                *slog.Logger

	// A key with no role stands for the directory, or for a whole group.
	reading, writing, settling locks[policy.Target]
	listingRoles               locks[struct{}]

	mu      sync.Mutex
	latest  moment
	entries map[policy.Target]entry
	batches map[policy.Target]*batch
	// reached holds when Terraform last came to a resource of each policy.
	reached map[policy.Target]moment
	written map[policy.Target][]pastWrite
	inVain  map[vainWait]bool

	groups map[string]groupHistory
	// roleByRole is set once the list of all roles with their rules has proved to fail.
	roleByRole  bool
	definitions definitionListing
}

func New(client *graph.Client, o Options) *Tenant {
	return &Tenant{
		client:             client,
		consistencyTimeout: cmp.Or(o.ConsistencyTimeout, DefaultConsistencyTimeout),
		tokenTenant:        o.TokenTenant,
		aliases:            o.Aliases,
		turns:              o.Turns,
		endpoint:           o.Endpoint,
		clock:              cmp.Or[clock.Clock](o.Clock, clock.System{}),
		log:                cmp.Or(o.Logger, slog.New(slog.DiscardHandler)),
		entries:            map[policy.Target]entry{},
		batches:            map[policy.Target]*batch{},
		reached:            map[policy.Target]moment{},
		written:            map[policy.Target][]pastWrite{},
		inVain:             map[vainWait]bool{},
		groups:             map[string]groupHistory{},
	}
}

// ID returns the tenant's id, or "" where nothing tells it. policyID may be "".
func (t *Tenant) ID(ctx context.Context, policyID string) string {
	if id := policy.TenantOfPolicy(policyID); id != "" || t.tokenTenant == nil {
		return id
	}
	return t.tokenTenant(ctx)
}
