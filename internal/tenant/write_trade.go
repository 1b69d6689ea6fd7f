package tenant

import (
	"context"
	"time"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

// undoTimeout bounds the one write that goes on after Ctrl-C.
const undoTimeout = 30 * time.Second

// trade gives up the guard off for the other one, by the first route that PIM takes.
func (w *writer) trade(ctx context.Context, off policy.Key) (err error) {
	w.traded = w.rules().Guard(off)
	for _, route := range policy.TradeRoutes(w.Want, off) {
		if err = w.follow(ctx, route); !transport.HasCode(err, policy.CodeMFAConflict) {
			break
		}
	}
	return err
}

func (w *writer) follow(ctx context.Context, route []policy.Rules) error {
	for _, want := range route {
		if err := w.converge(ctx, want, w.unmet(want)); err != nil {
			return err
		}
	}
	return nil
}

// noteSwitchOff remembers a write that left a policy with neither safeguard,
// in case it was the first half of a trade between two writes.
func (t *Tenant) noteSwitchOff(target policy.Target, before, after policy.Rules) {
	if lost, found := policy.LastGuardLost(before, after); found {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.switchedOff[target] = before.Guard(lost)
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
