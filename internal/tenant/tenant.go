// Package tenant finds a role's policy, shares reads between its callers,
// orders writes and reads them back.
package tenant

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"terraform-provider-pim/internal/clock"
	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/policy"
)

const DefaultConsistencyTimeout = 5 * time.Minute

// Options configures a Tenant. Zero values are the defaults.
type Options struct {
	ConsistencyTimeout time.Duration
	Clock              clock.Clock
	Logger             *slog.Logger
}

// Tenant is one run's view of a tenant. It is safe for concurrent use.
type Tenant struct {
	client             *graph.Client
	consistencyTimeout time.Duration
	clock              clock.Clock
	log                *slog.Logger

	// A scope is a target, or one with no role: the directory, or a whole group.
	reading, writing locks[policy.Target]
	listingRoles     locks[struct{}]

	mu        sync.Mutex
	entries   map[policy.Target]entry
	confirmed map[policy.Target][]confirmation
	// switchedOff holds the safeguard that this run took from a policy, leaving it none.
	switchedOff map[policy.Target]policy.Rules
	// inVain holds the policies and groups that have been waited for in vain.
	inVain      map[policy.Target]bool
	groups      map[string]groupHistory
	directory   directoryListing
	definitions definitionListing
}

func New(client *graph.Client, o Options) *Tenant {
	return &Tenant{
		client:             client,
		consistencyTimeout: cmp.Or(o.ConsistencyTimeout, DefaultConsistencyTimeout),
		clock:              cmp.Or[clock.Clock](o.Clock, clock.System{}),
		log:                cmp.Or(o.Logger, slog.New(slog.DiscardHandler)),
		entries:            map[policy.Target]entry{},
		confirmed:          map[policy.Target][]confirmation{},
		switchedOff:        map[policy.Target]policy.Rules{},
		inVain:             map[policy.Target]bool{},
		groups:             map[string]groupHistory{},
	}
}

// locks is a mutex for each key, whose wait ends with the context.
type locks[K comparable] struct {
	mu    sync.Mutex
	byKey map[K]chan struct{}
}

func (l *locks[K]) lock(ctx context.Context, key K) (unlock func(), err error) {
	l.mu.Lock()
	if l.byKey == nil {
		l.byKey = map[K]chan struct{}{}
	}
	held, ok := l.byKey[key]
	if !ok {
		held = make(chan struct{}, 1)
		l.byKey[key] = held
	}
	l.mu.Unlock()

	select {
	case held <- struct{}{}:
		return func() { <-held }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

const (
	firstPoll = 250 * time.Millisecond
	maxPoll   = 30 * time.Second
)

// patience spends consistency_timeout in growing waits. It counts its own
// waits alone, so that time lost to throttling does not use it up.
type patience struct {
	t     *Tenant
	spent time.Duration
	next  time.Duration
}

func (t *Tenant) newPatience() *patience { return &patience{t: t, next: firstPoll} }

// groupPatience is spent already where another resource has waited for the
// group in vain: a group's resources take turns, and would each wait in full.
func (t *Tenant) groupPatience(target policy.Target) *patience {
	p := t.newPatience()
	if t.familyOf(target).comesLate() && t.gaveUpOn(t.batchOf(target)) {
		p.spent = t.consistencyTimeout
	}
	return p
}

func (t *Tenant) giveUpOn(scope policy.Target) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.inVain[scope] = true
}

func (t *Tenant) gaveUpOn(scope policy.Target) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.inVain[scope]
}

func (p *patience) exhausted() bool { return p.spent >= p.t.consistencyTimeout }

// wait sleeps for the next interval, but not until more than limit is spent.
func (p *patience) wait(ctx context.Context, limit time.Duration, target policy.Target, reason string) error {
	wait := min(p.next, limit-p.spent)
	p.spent, p.next = p.spent+wait, min(2*p.next, maxPoll)
	p.t.log.DebugContext(ctx, "Waiting", "reason", reason, "policy", target.String(), "wait", wait.String())
	return p.t.clock.Sleep(ctx, wait)
}
