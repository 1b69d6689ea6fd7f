package tenant

import (
	"context"
	"time"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

// undoTimeout bounds the one write that goes on after Ctrl-C.
const undoTimeout = 30 * time.Second

// swap trades MFA for an authentication context, or the reverse. off is the
// one that goes. Whether Graph takes both changes in one PATCH is unknown, so
// it falls back to two.
func (w *writer) swap(ctx context.Context, off policy.Key) error {
	w.traded = safeguard(w.rules(), off)
	steps := func(first func(policy.Key) bool) error {
		for _, want := range []policy.Rules{w.Want.Filter(first), w.Want} {
			if err := w.converge(ctx, want, w.unmet(want)); err != nil {
				return err
			}
		}
		return nil
	}
	err := w.converge(ctx, w.Want, w.unmet(w.Want))
	if transport.HasCode(err, policy.CodeMFAConflict) && off == policy.ActivationMFA {
		// Graph has been seen to take a context while MFA is on. That order has
		// no moment with neither.
		err = steps(func(k policy.Key) bool { return k.Rule == policy.ActivationContext })
	}
	if transport.HasCode(err, policy.CodeMFAConflict) {
		err = steps(func(k policy.Key) bool { return k == off })
	}
	return err
}

// safeguard picks out MFA, or the context with its claim.
func safeguard(rules policy.Rules, which policy.Key) policy.Rules {
	return rules.Filter(func(k policy.Key) bool { return k == which || (k.Rule == which.Rule && k.Setting == policy.ClaimValue) })
}

// noteSwitchOff remembers a write that left a policy with neither safeguard,
// in case it was the first half of a trade between two writes.
func (t *Tenant) noteSwitchOff(target policy.Target, before, after policy.Rules) {
	for _, k := range []policy.Key{policy.ActivationMFA, policy.ActivationContextSwitch} {
		if policy.IsOn(before.Switch(k)) && !after.Guarded() {
			t.mu.Lock()
			t.switchedOff[target] = safeguard(before, k)
			t.mu.Unlock()
		}
	}
}

// keepGuarded follows a failed write. If that was to switch one safeguard on,
// and this run has switched the other off, it switches the other back on.
func (w *writer) keepGuarded(ctx context.Context, failure error) error {
	off, switchingOn := policy.Rival(w.rules(), w.Want)
	if !switchingOn {
		return failure
	}
	original := w.traded
	if !w.replaced.States(off) {
		w.t.mu.Lock()
		original = w.t.switchedOff[w.Target]
		w.t.mu.Unlock()
	}
	if !original.States(off) {
		return failure
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), undoTimeout)
	defer cancel()
	undo := &writer{t: w.t, Write: Write{Target: w.Target, WholePolicy: w.WholePolicy}, live: w.live, newGroup: w.newGroup}
	// It is sent whatever the latest read says, which may be stale.
	undoErr := undo.converge(ctx, original, original)
	if transport.ChangedNothing(undoErr) && undo.accept(w.t.fetch(ctx, w.Target)) == nil && undo.rules().Guarded() {
		return failure
	}
	return &SwapError{Err: failure, Off: off, UndoErr: undoErr}
}
