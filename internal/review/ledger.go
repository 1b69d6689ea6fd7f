package review

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"terraform-provider-pim/internal/policy"
)

// Ledger is how the resources of a run learn of each other. Terraform shows a
// provider one resource at a time, in no fixed order.
type Ledger struct {
	patience, limit time.Duration
	log             *slog.Logger

	mu     sync.Mutex
	claims map[policy.Target][]Claim
	// changed is closed, and replaced, whenever a waiter should look again.
	changed chan struct{}
	busy    int // operations under way that are not waiting for a peer
	// stalls counts the times that waiting has been in vain.
	stalls int
	// lastClaim numbers the claims.
	lastClaim int
	// abandoned holds the policies on which a resource has given up waiting to
	// switch a safeguard on.
	abandoned map[policy.Target]bool
}

// Claim is what one resource means to do to a policy.
type Claim struct {
	id      int
	Want    policy.Rules
	pending []policy.Key
	Kind    ClaimKind
	// UnreviewedRestore is set where replacing the resource would restore settings
	// and the plan has not looked at that.
	UnreviewedRestore bool
}

type ClaimKind int

const (
	ClaimChanging ClaimKind = iota
	// ClaimIdle plans no change, so the apply will not hear of it.
	ClaimIdle
	ClaimRestoring
)

func NewLedger(patience, limit time.Duration, log *slog.Logger) *Ledger {
	return &Ledger{
		patience: patience, limit: limit, log: log, claims: map[policy.Target][]Claim{}, abandoned: map[policy.Target]bool{}, changed: make(chan struct{}),
	}
}

// update changes the shared state and wakes the waiters.
func (p *Ledger) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	close(p.changed)
	p.changed = make(chan struct{})
}

// Enter marks an operation as under way until leave is called.
func (p *Ledger) Enter() (leave func()) {
	p.update(func() { p.busy++ })
	return func() { p.update(func() { p.busy-- }) }
}

// add records a claim, and returns its id and the claims that came before it.
func (p *Ledger) add(target policy.Target, c Claim) (id int, earlier []Claim) {
	p.update(func() {
		p.lastClaim++
		c.id, earlier = p.lastClaim, p.claims[target]
		p.claims[target] = append(earlier, c)
	})
	return c.id, earlier
}

// Withdraw removes a claim, and returns it or the zero claim.
func (p *Ledger) Withdraw(target policy.Target, id int) (withdrawn Claim) {
	p.update(func() {
		if i := slices.IndexFunc(p.claims[target], func(c Claim) bool { return c.id == id }); i >= 0 {
			withdrawn = p.claims[target][i]
			p.claims[target] = slices.Delete(slices.Clone(p.claims[target]), i, i+1)
		}
	})
	return withdrawn
}

func (p *Ledger) abandon(target policy.Target) { p.update(func() { p.abandoned[target] = true }) }

func (p *Ledger) isAbandoned(target policy.Target) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.abandoned[target]
}

// Any reports whether some claim on target matches.
func (p *Ledger) Any(target policy.Target, matches func(Claim) bool) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.claims[target] {
		if matches(c) {
			return true
		}
	}
	return false
}

// await waits, from inside an operation, until done holds. It gives up when
// the provider has been idle for its patience, since the peer may not exist or
// may be queued behind the waiters themselves. It waits for goroutines and not
// for Graph, so it goes by real time.
func (p *Ledger) await(ctx context.Context, reason string, done func() bool) bool {
	if done() {
		return true
	}
	p.log.DebugContext(ctx, "Waiting", "reason", reason)
	ctx, cancel := context.WithTimeout(ctx, p.limit)
	defer cancel()
	var stallsBefore int
	p.update(func() { p.busy, stallsBefore = p.busy-1, p.stalls })
	defer p.update(func() { p.busy++ })
	patience := p.patience
	if stallsBefore > 0 { // The run is failing by now, and need not drag on.
		patience /= 10
	}

	for {
		p.mu.Lock()
		changed, idle, stalled := p.changed, p.busy == 0, p.stalls > stallsBefore
		p.mu.Unlock()
		if met := done(); met || stalled {
			return met
		}
		var quiet <-chan time.Time
		if idle {
			quiet = time.After(patience)
		}
		select {
		case <-changed:
		case <-quiet:
			p.update(func() { p.stalls++ })
		case <-ctx.Done():
			return done()
		}
	}
}
