package tenant

import (
	"context"
	"time"

	"terraform-provider-pim/internal/pim/policy"
)

// baseAge is the oldest read that a write is sent over. PIM replaces a whole
// rule, so this bounds the window in which a portal edit can be overwritten.
// It leaves a second of the five that are promised for the way to the service.
const baseAge = 4 * time.Second

// writer carries one Write through. It is the policy.Base of its requests.
type writer struct {
	Write
	t       *Tenant
	family  family
	arrival *backoff

	// live is the latest good read, and want what Decide made of it.
	live policy.Snapshot
	want policy.Rules

	// sending is what the PATCH that is under way changes, and sent what all have.
	sending, sent policy.Rules
	replaced      policy.Rules
	// sentOver holds each rule as it was when it was sent.
	sentOver policy.Rules
	// sendsAll is set once the service has proved to need every rule in each write.
	sendsAll bool
	// traded is the guard that this write exchanges for the other, as it was.
	traded policy.Rules
}

func (w *writer) rules() policy.Rules { return w.live.Rules }

// unmet is what of want the latest read lacks.
func (w *writer) unmet(want policy.Rules) policy.Rules { return want.Unmet(w.rules()) }

func (w *writer) isOld(live policy.Live) bool { return w.t.clock.Now().Sub(live.ReadAt) > baseAge }

// accept takes a read as the latest, once the policy is there.
func (w *writer) accept(ctx context.Context, e entry) error {
	if e = w.t.awaitArrival(ctx, e, w.arrival); e.Err == nil {
		w.live = w.t.inLightOfWrites(e.Live, w.sent.Merge(w.sending))
	}
	return e.Err
}

func (w *writer) readAgain(ctx context.Context) error {
	return w.accept(ctx, w.t.read(ctx, w.Target, w.t.now()))
}

// refresh gets a read that a write may be merged over, and has it decided on.
func (w *writer) refresh(ctx context.Context) error {
	since := w.t.reachedAt(w.Target)
	if e, ok := w.t.cached(w.Target, since); since == anyMoment || (ok && e.Err == nil && w.isOld(e.Live)) {
		since = w.t.now()
	}
	err := w.accept(ctx, w.t.read(ctx, w.Target, since))
	if err == nil && w.isOld(w.live.Live) {
		// A list of many policies can take longer than that by itself. If even
		// this read does, nothing can be fresher than its arrival.
		err = w.accept(ctx, w.t.readAlone(ctx, w.Target, w.t.now()))
		if w.isOld(w.live.Live) {
			w.live.ReadAt = w.t.clock.Now()
		}
	}
	if err != nil {
		return err
	}
	return w.decide()
}

// startOver reads again, for a write that the service has not taken.
func (w *writer) startOver(ctx context.Context) error {
	if err := w.readAgain(ctx); err != nil {
		return err
	}
	return w.decide()
}

func (w *writer) decide() error {
	want, err := w.Decide(w.live)
	if w.want == nil {
		w.want = want // A write that has begun is only approved again.
	}
	return err
}

// Fresh reads again where throttling or faults have held a write up.
func (w *writer) Fresh(ctx context.Context) (policy.Live, error) {
	w.t.setInFlight(w, false)
	if w.isOld(w.live.Live) {
		if err := w.refresh(ctx); err != nil {
			return policy.Live{}, err
		}
	}
	w.noteSentOver()
	return w.live.Live, nil
}

func (w *writer) Expired() bool {
	expired := w.isOld(w.live.Live)
	w.t.setInFlight(w, !expired)
	return expired
}

// noteSentOver keeps, of each rule, the last read from before a write reached it.
func (w *writer) noteSentOver() {
	if w.sentOver == nil {
		w.sentOver = policy.Rules{}
	}
	shown := w.sending.Except(w.unmet(w.sending))
	ids := w.sending.IDs()
	if w.sendsAll {
		ids = w.rules().IDs()
	}
	for _, id := range ids {
		_, noted := w.sentOver[id]
		_, sentBefore := w.sent[id]
		_, landed := shown[id]
		if !noted || (!sentBefore && !landed) {
			w.sentOver[id] = w.rules()[id]
		}
	}
}

// disturbed returns the earlier values of the settings that nobody asked to
// change, and that the rules which were sent no longer hold.
func (w *writer) disturbed() policy.Rules {
	return w.unmet(w.sentOver.Except(w.want).Except(w.sent))
}

func (w *writer) lostApprovers() int {
	return max(0, w.sentOver[policy.ActivationApproval].Approval.OtherApprovers-w.rules()[policy.ActivationApproval].Approval.OtherApprovers)
}
