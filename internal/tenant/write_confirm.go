package tenant

import (
	"context"
	"net/http"
	"time"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

const (
	// maxSends bounds how often a write that is accepted and does not show is sent.
	maxSends = 4
	// firstResend is well past the second for which a read may be stale.
	firstResend = 5 * time.Second
)

// converge sends the rules of first, then reads and sends again until all of
// want shows.
func (w *writer) converge(ctx context.Context, want, first policy.Rules) error {
	showing := w.t.newBackoff()
	for sends, sending := 1, first; len(sending) > 0; sends++ {
		if err := w.family.outlast(ctx, w, func() error { return w.send(ctx, want, sending) }); err != nil {
			return err
		}
		showing.next = firstPoll << (sends - 1)
		if err := w.readBack(ctx, want, showing, w.resendAfter(showing.spent, sends, want, first)); err != nil {
			return err
		}
		sending = w.notShown(want)
		if len(sending) == 0 {
			break
		}
		if showing.exhausted() || sends == maxSends {
			w.t.noteTimeout(awaited{w.Target, toShowAWrite})
			return &NotAppliedError{Service: w.Target.Service(), Unmet: sending, Live: w.rules(), Sends: sends, Waited: showing.spent}
		}
		if err := w.decide(); err != nil { // The read-back is the next write's base.
			return err
		}
	}
	return nil
}

// resendAfter says how much of the timeout is spent when it is time to send again.
func (w *writer) resendAfter(spent time.Duration, sends int, want, first policy.Rules) time.Duration {
	timeout := w.t.consistencyTimeout
	if sends == maxSends && w.mayStillShow(want, first) {
		return timeout
	}
	return min(spent+min(firstResend<<(sends-1), timeout/maxSends), timeout)
}

// readBack reads until want shows, or the timeout has been spent up to limit.
func (w *writer) readBack(ctx context.Context, want policy.Rules, showing *backoff, limit time.Duration) error {
	for {
		if err := w.readAgain(ctx); err != nil || len(w.notShown(want)) == 0 || showing.spent >= limit {
			return err
		}
		if err := showing.wait(ctx, limit, w.Target, "the write does not show yet"); err != nil {
			return err
		}
	}
}

// mayStillShow reports whether a long wait is worth it. It is not where a rule
// shows in part, so that the read cannot be stale, or where this policy has
// already timed out.
func (w *writer) mayStillShow(want, sent policy.Rules) bool {
	missing := w.notShown(want)
	inPart := sent.Filter(func(k policy.Key) bool {
		_, ruleLacks := missing[k.Rule]
		return ruleLacks && !missing.States(k)
	})
	return len(inPart) == 0 && !w.t.hasTimedOut(awaited{w.Target, toShowAWrite})
}

// notShown is unmet, less what belongs to a switch that is off: the service may
// keep or clear that as it likes.
func (w *writer) notShown(want policy.Rules) policy.Rules {
	return w.unmet(want).Filter(w.rules().Merge(want).Counts)
}

// send makes one PATCH of the rules that sending touches.
func (w *writer) send(ctx context.Context, want, sending policy.Rules) error {
	ids, before := sending.SendingOrder(), w.rules()
	w.sending = sending
	err := w.family.patch(ctx, w, ids, want)
	w.t.setInFlight(w, false)
	w.sending = nil

	// That several rules are refused as a whole is only reported.
	mayBeKeptInPart := len(ids) > 1 && transport.Status(err) == http.StatusBadRequest
	if !transport.ChangedNothing(err) || mayBeKeptInPart {
		w.replaced, w.sent = before.Filter(sending.States).Merge(w.replaced), w.sent.Merge(sending)
	}
	return err
}
