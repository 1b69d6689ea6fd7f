package tenant

import (
	"context"
	"math"
	"slices"
	"time"

	"terraform-provider-pim/internal/policy"
)

const (
	// anyAge suits a plan, which is a snapshot however long it takes.
	anyAge time.Duration = math.MaxInt64
	// writeAge is the oldest read that a write is merged over. It bounds the
	// window in which a portal edit to the same rule can be overwritten.
	writeAge = 30 * time.Second
	// settleTime is how long after a write a read may still come from a
	// replica that lacks it.
	settleTime = 30 * time.Second
)

// entry is the outcome of reading one policy. Failures are kept too, so that
// the resources of one role fail together instead of retrying in turn.
type entry struct {
	policy policy.Live
	err    error
	readAt time.Time
	// authorStale is set once a rule has been read back alone, which does not
	// show who changed the policy.
	authorStale bool
}

// confirmation is a write that has been read back.
type confirmation struct {
	settings policy.Rules
	at       time.Time
}

func (t *Tenant) younger(at time.Time, maxAge time.Duration) bool {
	return !at.IsZero() && t.clock.Now().Sub(at) <= maxAge
}

func (t *Tenant) cached(target policy.Target, maxAge time.Duration) (entry, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	e, ok := t.entries[target]
	return e, ok && t.younger(e.readAt, maxAge)
}

// store keeps the outcome of a read that began at started. Writes that were
// confirmed shortly before are laid over it: a stale read would otherwise
// have the next write undo them.
func (t *Tenant) store(ctx context.Context, target policy.Target, e entry, started time.Time) entry {
	if e.err != nil && ctx.Err() != nil {
		return e // This caller's cancellation says nothing of the policy.
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range t.confirmed[target] {
		if e.err == nil && started.Sub(c.at) < settleTime {
			e.policy.Rules = e.policy.Rules.Merge(c.settings)
		}
	}
	t.entries[target] = e
	return e
}

// confirm records that e shows settings.
func (t *Tenant) confirm(target policy.Target, e entry, settings policy.Rules) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.entries[target] = e
	t.confirmed[target] = append(t.confirmed[target], confirmation{settings, t.clock.Now()})
}

// unconfirm is called before settings are written again, so that their
// read-back shows what Graph says and nothing else.
func (t *Tenant) unconfirm(target policy.Target, settings policy.Rules) {
	t.mu.Lock()
	defer t.mu.Unlock()
	keys := slices.Collect(settings.Keys())
	for i, c := range t.confirmed[target] {
		t.confirmed[target][i].settings = c.settings.Without(keys)
	}
}

func (t *Tenant) forget(target policy.Target) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.entries, target)
}

// Known returns a policy's rules if this run has read them, without a request.
func (t *Tenant) Known(target policy.Target) (policy.Rules, bool) {
	e, ok := t.cached(target, anyAge)
	return e.policy.Rules, ok && e.err == nil
}
