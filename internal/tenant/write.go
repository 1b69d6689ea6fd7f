package tenant

import (
	"context"

	"terraform-provider-pim/internal/pim/policy"
)

// Write is a change to one policy.
type Write struct {
	Target policy.Target
	// WholePolicy sends a PATCH of the policy even where one rule differs.
	WholePolicy bool
	// Decide says what the policy is to hold. It sees each read that the write
	// is merged over, while no other write of this run can change the policy.
	// Its error stops the write; it still returns what was wanted.
	Decide func(policy.Snapshot) (policy.Rules, error)
}

// Outcome is what a write did, or on failure may have done.
type Outcome struct {
	// Before is the read that the write began with, and After the latest.
	Before policy.Snapshot
	After  policy.Live
	// Replaced holds the earlier value of each setting that was sent.
	Replaced policy.Rules
	// Disturbed holds the earlier value of whatever else changed in the rules that were sent.
	Disturbed policy.Rules
	// LostApprovers counts those that no setting shows, and that went with the write.
	LostApprovers int
}

// Reach notes that Terraform has come to a resource of the policy. No write is
// merged over a read that began before.
func (t *Tenant) Reach(target policy.Target) { t.reach(target, t.now()) }

// ReachWithSibling is Reach for a group's policy. One request reads both of a group's policies. So where Terraform
// has come to the other one already, the read-back of that one's write may serve as this one's fresh read.
func (t *Tenant) ReachWithSibling(target policy.Target) {
	sibling := policy.Target{GroupID: target.GroupID, RoleID: policy.Member}
	if target == sibling {
		sibling.RoleID = policy.Owner
	}
	since := t.reachedAt(sibling)
	if since == anyMoment || t.reachedAt(target) != anyMoment {
		since = t.now()
	}
	t.reach(target, since)
}

func (t *Tenant) reach(target policy.Target, since moment) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.reached[target] = max(t.reached[target], since)
}

func (t *Tenant) reachedAt(target policy.Target) moment {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.reached[target]
}

// Apply makes a policy hold the wanted settings, and succeeds only once it
// has read them back. Settings that already hold are not sent.
func (t *Tenant) Apply(ctx context.Context, write Write) (Outcome, error) {
	t.withBatch(write.Target, func(b *batch) { b.writers++ })
	defer t.withBatch(write.Target, func(b *batch) { b.writers-- })
	unlock, err := t.lockForWriting(ctx, write.Target)
	if err != nil {
		return Outcome{}, err
	}
	defer unlock()

	w := &writer{t: t, Write: write, family: t.familyOf(write.Target), arrival: t.arrivalBackoff(write.Target)}
	err = w.refresh(ctx)
	before := w.live
	if err == nil {
		err = w.run(ctx)
	}
	if err != nil {
		err = w.keepGuarded(ctx, err)
	}
	outcome := Outcome{Before: before, After: w.live.Live, Replaced: w.replaced, Disturbed: w.disturbed(), LostApprovers: w.lostApprovers()}
	w.remember(outcome, err == nil)
	return outcome, err
}

// lockForWriting waits until no other write of the run can meet this one. PIM has no
// ETag, and overlapping writes may lose one.
func (t *Tenant) lockForWriting(ctx context.Context, target policy.Target) (unlock func(), err error) {
	f := t.familyOf(target)
	unlockPolicy, err := t.writing.lock(ctx, target)
	if err != nil {
		return nil, err
	}
	unlockOwner := func() {}
	if f.disturbsOwner(target) {
		if unlockOwner, err = t.writing.lock(ctx, f.ownerOf(target)); err != nil {
			unlockPolicy()
			return nil, err
		}
	}
	unlockAliases := func() {}
	if t.aliases != nil {
		if unlockAliases, err = t.aliases.Lock(ctx, f.ownerOf(target).String()); err != nil {
			unlockOwner()
			unlockPolicy()
			return nil, err
		}
	}
	if t.aliasMayHaveWritten(target) {
		t.Reach(target)
	}
	return func() { unlockAliases(); unlockOwner(); unlockPolicy() }, nil
}

func (w *writer) run(ctx context.Context) error {
	for _, id := range w.want.IDs() {
		if _, ok := w.rules()[id]; !ok {
			return &MissingRuleError{id}
		}
	}
	if off, found := policy.Trades(w.rules(), w.want); found {
		return w.trade(ctx, off)
	}
	return w.converge(ctx, w.want, w.unmet(w.want))
}

// remember tells the run's later reads and writes of this one.
func (w *writer) remember(outcome Outcome, confirmed bool) {
	if len(w.sent) == 0 {
		return
	}
	write := pastWrite{
		Earlier: outcome.Replaced.Merge(outcome.Disturbed), Written: w.sent.Merge(w.rules().Filter(outcome.Disturbed.States)),
		Confirmed: confirmed, ModifiedAt: w.live.ModifiedAt, ModifiedBy: w.live.ModifiedBy, At: w.t.clock.Now(),
	}
	if confirmed {
		write.Written = w.rules().Filter(write.Written.States)
	} else {
		w.t.Reach(w.Target) // The latest read may be from before the write landed.
	}
	w.t.noteWrite(w.live.Live, write)
}
