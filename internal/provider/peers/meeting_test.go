package peers_test

import (
	"crypto/rand"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sync/errgroup"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/provider/peers"
)

var (
	global, _ = policy.Choice{Role: "Global Administrator"}.Local()
	byMFA     = mfa(true).Merge(context(false, ""))
)

func mfa(on bool) policy.Rules {
	return policy.Rules{policy.ActivationEnablement: {Enablement: policy.Enablement{MFA: &on}}}
}

func context(on bool, claim string) policy.Rules {
	return policy.Rules{policy.ActivationContext: {Context: policy.AuthenticationContext{Enabled: &on, Claim: &claim}}}
}

func peer(want policy.Rules) peers.Peer {
	return peers.Peer{ID: rand.Text(), Place: peers.Place{Subject: policy.Subject{Target: global}}, Change: review.Change{Intent: policy.Intent{Want: want}}}
}

// commandOnly shows the command line, and neither source nor files.
type commandOnly struct {
	outside.View
	command outside.Command
}

func (v commandOnly) Command() outside.Command { return v.command }

// run is one provider process and one policy, in a bubble whose clock is not real.
type run struct {
	t       *testing.T
	meeting *peers.Meeting
	gates   review.Gates

	mu     sync.Mutex
	live   policy.Rules
	writes int
	said   []string
}

func inBubble(t *testing.T, command outside.Command, weakening string, test func(*run)) {
	synctest.Test(t, func(t *testing.T) {
		test(&run{t: t, meeting: peers.NewMeeting(commandOnly{outside.Nothing, command}, peers.Timeouts{}), gates: review.Gates{Weakening: weakening}, live: byMFA})
	})
}

func (r *run) judgeOver(live policy.Rules) peers.Judge {
	return func(own review.Change, others []review.Change) []review.Finding {
		return review.Judge(review.Case{Target: global, Policy: policy.Snapshot{Live: policy.Live{Rules: live}, Found: byMFA}, Change: own, Others: others, Gates: r.gates}, nil)
	}
}

func (r *run) say(found []review.Finding) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, f := range found {
		r.said = append(r.said, map[bool]string{true: "error ", false: "warning "}[f.IsError()]+string(f.Kind))
	}
	slices.Sort(r.said)
}

func (r *run) plan(p peers.Peer) { r.say(r.meeting.Plan(r.t.Context(), p, r.judgeOver(byMFA))) }

func (r *run) apply(p peers.Peer) {
	w := r.meeting.BeginWrite(p)
	for {
		r.mu.Lock() // It stands for the policy's lock too.
		v := w.Decide(r.live, r.judgeOver(r.live))
		ok := !v.Wait && !review.HasError(v.Findings)
		if ok && len(v.Want().Unmet(r.live)) > 0 {
			r.live, r.writes = r.live.Merge(v.Want()), r.writes+1
		}
		r.mu.Unlock()
		if !v.Wait {
			w.End(ok)
			r.say(v.Findings)
			return
		}
		w.Wait(r.t.Context())
	}
}

// visit starts one resource after the other, as slots come free.
func (r *run) visit(slots int, gap time.Duration, step func(peers.Peer), resources ...peers.Peer) {
	var visits errgroup.Group
	visits.SetLimit(slots)
	for _, p := range resources {
		visits.Go(func() error {
			defer r.meeting.Busy()()
			step(p)
			return nil
		})
		time.Sleep(gap)
	}
	_ = visits.Wait()
}

func TestAPlanSaysTheSameInEitherOrder(t *testing.T) {
	unknownContext, idleContext := peer(nil), peer(nil)
	unknownContext.Change.Unknown, idleContext.Change.Unchanged = []policy.Key{policy.ActivationContextSwitch}, context(false, "")
	for name, c := range map[string]struct {
		slots int
		other peers.Peer
		want  string
	}{
		"a trade":               {10, peer(context(true, "c1")), ""},
		"half a trade":          {10, idleContext, "error Weakening"},
		"a trade that may be":   {10, unknownContext, "warning Not judged yet for"},
		"two owners":            {10, peer(mfa(true)), "error Two resources manage"},
		"a trade with one slot": {1, peer(context(true, "c1")), "error"},
	} {
		for _, order := range [][]peers.Peer{{peer(mfa(false)), c.other}, {c.other, peer(mfa(false))}} {
			inBubble(t, outside.Command{Parallelism: c.slots}, review.Error, func(r *run) {
				r.visit(c.slots, time.Second, r.plan, order...)
				if got := append(r.said, "")[0]; len(got) < len(c.want) || got[:len(c.want)] != c.want || (c.want == "" && got != "") {
					t.Errorf("%s: got %q, want %q first", name, r.said, c.want)
				}
			})
		}
	}
}

func TestATradeIsOneWriteOrNone(t *testing.T) {
	saved := outside.Command{Verb: "apply", AppliesSavedPlan: true, Parallelism: 10}
	for name, c := range map[string]struct {
		command   outside.Command
		weakening string
		planned   bool
		gap       time.Duration
		claim     string
		writes    int
	}{
		"together":                        {outside.Command{}, review.Error, false, 0, "c1", 1},
		"a slow partner, from a plan":     {saved, review.Error, false, 2 * time.Minute, "c1", 1},
		"a slow partner that was planned": {outside.Command{}, review.Warn, true, 2 * time.Minute, "c1", 1},
		"a partner that is too slow":      {saved, review.Error, false, time.Hour, "c1", 0},
		"the same without the gate":       {outside.Command{}, review.Warn, true, time.Hour, "c1", 0},
		"a slow partner, unheard of":      {outside.Command{}, review.Error, false, time.Minute, "c1", 0},
		"a partner that is refused":       {outside.Command{}, review.Warn, false, 0, "no claim", 0},
	} {
		for _, mfaFirst := range []bool{true, false} {
			inBubble(t, c.command, c.weakening, func(r *run) {
				order := []peers.Peer{peer(mfa(false)), peer(context(true, c.claim))}
				if !mfaFirst {
					slices.Reverse(order)
				}
				if c.planned {
					r.visit(10, 0, r.plan, peer(mfa(false)), peer(context(true, c.claim)))
				}
				r.visit(10, c.gap, r.apply, order...)
				if r.writes != c.writes || r.live.ContextOn() != (c.writes == 1) || r.live.MFAOn() == r.live.ContextOn() || (len(r.said) == 0) != (c.writes == 1) {
					t.Errorf("%s, MFA first %t: %d writes left\n%s\nand said %q", name, mfaFirst, r.writes, review.ListValues(r.live), r.said)
				}
			})
		}
	}
}

func TestAResourceThatIsOnlyPlannedIsNeverWritten(t *testing.T) {
	inBubble(t, outside.Command{}, review.Error, func(r *run) {
		r.visit(10, 0, r.plan, peer(mfa(false)), peer(context(true, "c1")))
		if r.visit(10, 0, r.apply, peer(mfa(false))); r.writes != 0 || !slices.Contains(r.said, "error Weakening") {
			t.Errorf("%d writes, and %q", r.writes, r.said)
		}
	})
}

func TestASpentReasonIsRefusedWhicheverIsSeenFirst(t *testing.T) {
	for name, c := range map[string]struct {
		want    policy.Rules
		reason  string
		refused bool
	}{
		"the same reason": {mfa(false), "chg-1", true},
		"a new reason":    {mfa(false), "CHG-2", false},
		"no weakening":    {mfa(true), "CHG-1", false},
	} {
		for _, stateFirst := range []bool{true, false} {
			inBubble(t, outside.Command{}, review.Error, func(r *run) {
				if stateFirst {
					_ = r.meeting.HoldReason("CHG-1")
				}
				p := peer(c.want)
				p.Change.Reason = review.ReasonOf(c.reason, true, "", r.meeting.HeldReasons())
				r.visit(10, 0, r.plan, p)
				if refused := r.meeting.HoldReason("CHG-1") != nil || slices.Contains(r.said, "error Weakening"); refused != c.refused {
					t.Errorf("%s, state first %t: refused is %t", name, stateFirst, refused)
				}
			})
		}
	}
}
