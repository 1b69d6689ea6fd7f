package tenant

import (
	"context"
	"net/http"
	"time"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

const (
	// maxSends bounds how often a write that Graph accepts and does not show is sent.
	maxSends = 4
	// firstResend is well past the second for which a read may be stale.
	firstResend = 5 * time.Second
)

// Write is a change to one policy.
type Write struct {
	Target policy.Target
	Want   policy.Rules
	// WholePolicy sends one PATCH of the policy. Otherwise Want is one rule.
	WholePolicy bool
	// Approve sees the policy that is about to be changed, while no other write
	// of this run can change it. Its error stops the write. It may be nil.
	Approve func(live policy.Live) error
}

// Outcome is what a write did.
type Outcome struct {
	// Policy is the policy as read back. It is set only on success.
	Policy policy.Live
	// Replaced holds the earlier value of each setting that was, or on failure
	// may have been, changed.
	Replaced policy.Rules
	// Cleared holds the earlier values of what Graph changed along with them,
	// such as the claim of a context that went off.
	Cleared policy.Rules
}

// Apply makes a policy hold the wanted settings, and succeeds only once it
// has read them from Graph. Settings that already hold are not sent.
func (t *Tenant) Apply(ctx context.Context, write Write) (Outcome, error) {
	// Graph has no ETag, and overlapping writes may lose one.
	unlock, err := t.writing.lock(ctx, write.Target)
	if err != nil {
		return Outcome{}, err
	}
	defer unlock()

	w := &writer{t: t, Write: write, newGroup: t.groupPatience(write.Target)}
	if err := w.load(ctx); err != nil {
		return Outcome{}, err
	}
	if len(w.unmet(write.Want)) == 0 {
		return Outcome{Policy: w.live.policy}, nil
	}
	if t.familyOf(write.Target).sharesTurn(write.Target) {
		unlockGroup, err := t.writing.lock(ctx, t.batchOf(write.Target))
		if err != nil {
			return Outcome{}, err
		}
		defer unlockGroup()
		if err := w.load(ctx); err != nil {
			return Outcome{}, err
		}
	}

	before := w.rules()
	if err := w.run(ctx); err != nil {
		err = w.keepGuarded(ctx, err)
		if len(w.replaced) > 0 {
			t.forget(write.Target)
		}
		return Outcome{Replaced: w.replaced}, err
	}
	t.noteSwitchOff(write.Target, before, w.rules())
	cleared := before.Unmet(w.rules()).Filter(func(k policy.Key) bool {
		_, sent := w.replaced[k.Rule]
		return sent && !w.replaced.States(k) && k != policy.ActivationExpiry && w.sentOver.Agrees(before, k)
	})
	return Outcome{Policy: w.live.policy, Replaced: w.replaced, Cleared: cleared}, nil
}

// writer carries one Write through.
type writer struct {
	Write
	t        *Tenant
	live     entry        // the latest good read
	sentOver policy.Rules // what the latest PATCH was merged over
	replaced policy.Rules
	newGroup *patience
	// traded is the safeguard that this write exchanges for the other, as it was.
	traded policy.Rules
}

func (w *writer) load(ctx context.Context) error {
	return w.accept(w.t.awaitGroup(ctx, w.Target, w.t.read(ctx, w.Target, writeAge), w.newGroup))
}

func (w *writer) accept(e entry) error {
	if e.err == nil {
		w.live = e
	}
	return e.err
}

func (w *writer) rules() policy.Rules { return w.live.policy.Rules }

// unmet is what of want the latest read lacks.
func (w *writer) unmet(want policy.Rules) policy.Rules { return want.Unmet(w.rules()) }

func (w *writer) run(ctx context.Context) error {
	for _, id := range w.Want.IDs() {
		if _, ok := w.rules()[id]; !ok {
			return &MissingRuleError{id}
		}
	}
	if err := w.approve(); err != nil {
		return err
	}
	if off, found := policy.Trades(w.rules(), w.Want); found {
		return w.trade(ctx, off)
	}
	return w.converge(ctx, w.Want, w.unmet(w.Want))
}

func (w *writer) approve() error {
	if w.Approve == nil {
		return nil
	}
	return w.Approve(w.live.policy)
}

// converge sends the rules of first, then reads and sends again until all of
// want shows.
func (w *writer) converge(ctx context.Context, want, first policy.Rules) error {
	if len(first) == 0 {
		return nil
	}
	timeout, showing := w.t.consistencyTimeout, w.t.newPatience()
	for sends, sending := 1, first; ; sends++ {
		if err := w.t.familyOf(w.Target).patch(ctx, w, want, sending); err != nil {
			return err
		}
		resendAt := min(showing.spent+min(firstResend<<(sends-1), timeout/maxSends), timeout)
		if sends == maxSends && w.mayStillShow(want, first) {
			resendAt = timeout
		}
		showing.next = firstPoll << (sends - 1)
		for {
			if err := w.t.familyOf(w.Target).readBack(ctx, w, sending.IDs()); err != nil {
				return err
			}
			if len(w.notShown(want)) == 0 {
				w.t.confirm(w.Target, w.live, w.rules().Filter(first.States))
				return nil
			}
			if showing.spent >= resendAt {
				break
			}
			if err := showing.wait(ctx, resendAt, w.Target, "the write does not show yet"); err != nil {
				return err
			}
		}
		if sending = w.notShown(want); showing.exhausted() || sends == maxSends {
			w.t.giveUpOn(w.Target)
			return &NotAppliedError{Unmet: sending, Live: w.rules(), Sends: sends, Waited: showing.spent}
		}
	}
}

// mayStillShow reports whether a long wait is worth it. It is not where a rule
// shows in part, so that the read cannot be stale, or where this policy has
// already been waited for in vain.
func (w *writer) mayStillShow(want, sent policy.Rules) bool {
	missing := w.notShown(want)
	inPart := sent.Filter(func(k policy.Key) bool {
		_, ruleLacks := missing[k.Rule]
		return ruleLacks && !missing.States(k)
	})
	return len(inPart) == 0 && !w.t.gaveUpOn(w.Target)
}

// notShown is unmet, less the claim of a context that is off: Graph may keep
// or clear that as it likes.
func (w *writer) notShown(want policy.Rules) policy.Rules {
	return w.unmet(want).Filter(func(k policy.Key) bool {
		return k.Setting != policy.ClaimValue || w.rules().Merge(want).ContextOn()
	})
}

// send makes one PATCH of the rules that sending touches.
func (w *writer) send(ctx context.Context, want, sending policy.Rules) (err error) {
	w.t.unconfirm(w.Target, sending)
	ids, before := sending.SendingOrder(), w.rules()
	if w.WholePolicy || (w.rules().Locked() && sending.States(policy.ApproverMailList)) {
		err = w.t.client.PatchPolicy(ctx, w.base, ids, want)
	} else {
		err = w.t.client.PatchRule(ctx, w.base, ids[0], want)
	}
	// That Graph refuses several rules as a whole is only reported.
	if !transport.ChangedNothing(err) || (len(ids) > 1 && transport.Status(err) == http.StatusBadRequest) {
		w.replaced = before.Filter(sending.States).Merge(w.replaced)
	}
	return err
}

// base reads and approves again where throttling or faults have held a write
// up, so that it does not undo what was changed in the portal meanwhile.
func (w *writer) base(ctx context.Context) (_ policy.Live, err error) {
	if !w.t.younger(w.live.readAt, writeAge) {
		if err = w.load(ctx); err == nil {
			err = w.approve()
		}
	}
	w.sentOver = w.rules()
	return w.live.policy, err
}
