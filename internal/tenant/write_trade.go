package tenant

import (
	"context"
	"time"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// undoTimeout bounds the one write that goes on after Ctrl-C.
const undoTimeout = 30 * time.Second

// trade gives up the guard off for the other one, by the first route that PIM takes.
func (w *writer) trade(ctx context.Context, off policy.Key) (err error) {
	w.traded = w.rules().Guard(off)
	for _, route := range policy.TradeRoutes(w.want, off) {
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

// keepGuarded follows a failed write. If that was to switch one guard on, and
// this run has switched the other off, it switches the other back on.
func (w *writer) keepGuarded(ctx context.Context, failure error) error {
	off, switchingOn := policy.Rival(w.rules(), w.want)
	if !switchingOn {
		return failure
	}
	original := w.traded
	if !w.replaced.States(off) {
		original = w.live.Found.Guard(off).Unmet(w.rules())
	}
	if !policy.IsOn(original.Switch(off)) {
		return failure
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), undoTimeout)
	defer cancel()
	undo := &writer{t: w.t, family: w.family, arrival: w.arrival, live: w.live, Write: Write{
		Target: w.Target, WholePolicy: w.WholePolicy, Decide: func(policy.Snapshot) (policy.Rules, error) { return original, nil },
	}}
	// It is sent whatever the latest read says, which may be stale.
	undoErr := undo.converge(ctx, original, original)
	if transport.ChangedNothing(undoErr) && undo.readAgain(ctx) == nil && undo.rules().Guarded() {
		return failure
	}
	w.sent = w.sent.Merge(undo.sent)
	return &SwapError{Err: failure, Off: off, UndoErr: undoErr}
}
