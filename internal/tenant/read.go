package tenant

import (
	"context"
	"errors"
	"net/http"
	"time"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

// Policy returns a policy as this run first read it, with the run's own
// writes. It does not wait: a policy that Graph does not list is a
// *MissingError.
func (t *Tenant) Policy(ctx context.Context, target policy.Target) (policy.Live, error) {
	e := t.read(ctx, target, anyAge)
	return e.policy, e.err
}

// Await is Policy that, with wait, gives a new group time to appear.
func (t *Tenant) Await(ctx context.Context, target policy.Target, wait bool) (policy.Live, error) {
	e := t.read(ctx, target, anyAge)
	if wait {
		e = t.awaitGroup(ctx, target, e, t.groupPatience(target))
	}
	return e.policy, e.err
}

// Current is Await for callers that show who last changed the policy.
func (t *Tenant) Current(ctx context.Context, target policy.Target, wait bool) (policy.Live, error) {
	if e, ok := t.cached(target, anyAge); ok && e.authorStale {
		t.expireDirectory(target)
	}
	return t.Await(ctx, target, wait)
}

// Existing is Policy for a policy that was there before. Its *MissingError
// says whether the group or role is gone.
func (t *Tenant) Existing(ctx context.Context, target policy.Target) (policy.Live, error) {
	e := t.read(ctx, target, anyAge)
	if !unsettled(e) {
		return e.policy, e.err
	}
	unlock, err := t.reading.lock(ctx, t.batchOf(target))
	if err != nil {
		return policy.Live{}, err
	}
	defer unlock()
	if latest, ok := t.cached(target, anyAge); ok {
		e = latest
	}
	if unsettled(e) {
		e = t.settle(ctx, target, e)
	}
	return e.policy, e.err
}

func asMissing(err error) *MissingError {
	var missing *MissingError
	errors.As(err, &missing)
	return missing
}

func unsettled(e entry) bool {
	missing := asMissing(e.err)
	return missing != nil && missing.Existence == NotAsked
}

// settle asks the directory about a target that PIM does not list.
func (t *Tenant) settle(ctx context.Context, target policy.Target, e entry) entry {
	existence, err := t.familyOf(target).existence(ctx, target)
	if err != nil {
		return entry{err: err}
	}
	partial := asMissing(e.err).Partial
	if t.familyOf(target).comesLate() && existence != Deleted {
		// A new group comes and goes, so one answer is too little to act on.
		if e = t.fetch(ctx, target); !unsettled(e) {
			return e
		}
	}
	settled := *asMissing(e.err)
	settled.Existence, settled.Partial = existence, partial || settled.Partial
	e.err = &settled
	return t.store(ctx, target, e, e.readAt)
}

// read makes a request only where no caller has made it within maxAge.
func (t *Tenant) read(ctx context.Context, target policy.Target, maxAge time.Duration) entry {
	if e, ok := t.cached(target, maxAge); ok {
		return e
	}
	if err := t.familyOf(target).prefetch(ctx, maxAge); err != nil {
		return entry{err: err}
	}
	unlock, err := t.reading.lock(ctx, t.batchOf(target))
	if err != nil {
		return entry{err: err}
	}
	defer unlock()
	if e, ok := t.cached(target, maxAge); ok {
		return e
	}
	return t.fetch(ctx, target)
}

// pick finds target in the answer to a request for its scope.
func (t *Tenant) pick(target policy.Target, policies []policy.Live, err error) entry {
	e := entry{err: err, readAt: t.clock.Now()}
	if err != nil {
		if transport.Status(err) == http.StatusNotFound && t.familyOf(target).comesLate() {
			e.err = &MissingError{Target: target, Cause: err}
		}
		return e
	}
	e.err = &MissingError{Target: target, Partial: len(policies) > 0}
	for _, p := range policies {
		if p.Target == target && !errors.Is(p.Err, policy.ErrNoRules) {
			e.policy, e.err = p, p.Err
		}
	}
	return e
}
