package tenant

import (
	"context"
	"errors"

	"terraform-provider-pim/internal/pim/policy"
)

// Policy returns a policy as this run last read it, with the run's own writes.
// It does not wait: a policy that is not listed is a *MissingError.
func (t *Tenant) Policy(ctx context.Context, target policy.Target) (policy.Snapshot, error) {
	return t.snapshot(t.read(ctx, target, anyMoment))
}

// Known is Policy without a request. It returns false where the run has no good read.
func (t *Tenant) Known(target policy.Target) (policy.Snapshot, bool) {
	e, ok := t.cached(target, anyMoment)
	snapshot, err := t.snapshot(e)
	return snapshot, ok && err == nil
}

// Await is Policy that, with wait, gives a new group or role time to appear.
func (t *Tenant) Await(ctx context.Context, target policy.Target, wait bool) (policy.Snapshot, error) {
	e := t.read(ctx, target, anyMoment)
	if wait {
		e = t.awaitArrival(ctx, e, t.arrivalBackoff(target))
	}
	return t.snapshot(e)
}

// ComesLate reports whether a policy that is missing may be that of something new.
func (t *Tenant) ComesLate(target policy.Target) bool { return t.familyOf(target).comesLate(target) }

// Existing is Policy for a policy that was there before. Its *MissingError
// says whether the group or role is gone.
func (t *Tenant) Existing(ctx context.Context, target policy.Target) (policy.Snapshot, error) {
	e := t.read(ctx, target, anyMoment)
	if !unsettled(e) {
		return t.snapshot(e)
	}
	unlock, err := t.settling.lock(ctx, t.familyOf(target).ownerOf(target))
	if err != nil {
		return policy.Snapshot{}, err
	}
	defer unlock()
	if latest, ok := t.cached(target, anyMoment); ok {
		e = latest
	}
	if unsettled(e) {
		e = t.settle(ctx, e)
	}
	return t.snapshot(e)
}

func asMissing(err error) *MissingError {
	missing, _ := errors.AsType[*MissingError](err)
	return missing
}

func unsettled(e entry) bool {
	missing := asMissing(e.Err)
	return missing != nil && missing.Existence == NotAsked
}

// settle asks the directory about a target that PIM does not list.
func (t *Tenant) settle(ctx context.Context, e entry) entry {
	f := t.familyOf(e.Target)
	existence, err := f.existence(ctx, e.Target)
	if err != nil {
		e.Err = err
		return e
	}
	partial := asMissing(e.Err).Partial
	if f.comesLate(e.Target) && existence != Deleted {
		// What is new comes and goes, so one answer is too little to act on.
		if e = t.read(ctx, e.Target, t.now()); !unsettled(e) {
			return e
		}
	}
	settled := *asMissing(e.Err)
	settled.Existence, settled.Partial = existence, partial || settled.Partial
	e.Err = &settled
	t.store(e)
	return e
}

// awaitArrival reads again for as long as e is a missing policy that may be on its way.
func (t *Tenant) awaitArrival(ctx context.Context, e entry, p *backoff) entry {
	f := t.familyOf(e.Target)
	for f.comesLate(e.Target) && asMissing(e.Err) != nil {
		if p.exhausted() {
			t.noteTimeout(awaited{f.ownerOf(e.Target), toAppear})
			missing := *asMissing(e.Err)
			missing.Waited = p.spent
			missing.Existence, _ = f.existence(ctx, e.Target) // It only sharpens the message.
			e.Err = &missing
			break
		}
		if e.Err = p.wait(ctx, t.consistencyTimeout, e.Target, "PIM does not list the policy yet"); e.Err != nil {
			break
		}
		e = t.read(ctx, e.Target, t.now())
	}
	return e
}
