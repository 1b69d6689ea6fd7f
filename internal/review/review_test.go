package review_test

import (
	"cmp"
	"crypto/rand"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sync/errgroup"

	"terraform-provider-pim/internal/board"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
)

var (
	global, _ = policy.Choice{Role: "Global Administrator"}.Local()
	group     = policy.Target{GroupID: "a-group", RoleID: policy.Member}
)

func mfa(on bool) policy.Rules {
	return policy.Rules{policy.ActivationEnablement: {Enablement: policy.Enablement{MFA: &on}}}
}

func context(on bool, claim string) policy.Rules {
	return policy.Rules{policy.ActivationContext: {Context: policy.AuthenticationContext{Enabled: &on, Claim: &claim}}}
}

func approval(on bool) policy.Rules {
	return policy.Rules{policy.ActivationApproval: {Approval: policy.Approval{Required: &on}}}
}

func approvers(users ...string) policy.Rules {
	return policy.Rules{policy.ActivationApproval: {Approval: policy.Approval{Approvers: &policy.Approvers{Users: users}}}}
}

// untouched needs MFA and no approval.
func untouched(changes ...policy.Rules) policy.Snapshot {
	rules := mfa(true).Merge(context(false, "")).Merge(approval(false)).Merge(approvers())
	for _, change := range changes {
		rules = rules.Merge(change)
	}
	return policy.Snapshot{Live: policy.Live{Rules: rules}, Found: rules}
}

func change(action review.Action, target policy.Target, want policy.Rules) review.Change {
	c := review.Change{Subject: policy.Subject{Target: target}, Action: action, Resource: rand.Text()}
	c.Want, c.MayHavePeers, c.Unordered = want, true, true
	return c
}

func stating(want policy.Rules) review.Change { return change(review.Stating, global, want) }

// plan visits the changes in order, one after the other, with as many slots as the options give.
func plan(t *testing.T, o review.Options, live policy.Snapshot, changes ...review.Change) (said []string) {
	synctest.Test(t, func(t *testing.T) {
		r := review.New(o)
		var mu sync.Mutex
		var visits errgroup.Group
		visits.SetLimit(cmp.Or(o.Parallelism, 10))
		for _, c := range changes {
			visits.Go(func() error {
				defer r.Enter()()
				found := r.Plan(t.Context(), c, live)
				mu.Lock()
				defer mu.Unlock()
				said = append(said, summaries(found)...)
				return nil
			})
			time.Sleep(100 * time.Millisecond)
		}
		_ = visits.Wait()
	})
	return said
}

func summaries(found []review.Finding) (said []string) {
	for _, f := range found {
		said = append(said, map[bool]string{true: "error ", false: "warning "}[f.IsError()]+string(f.Kind))
	}
	return said
}

func TestAPlanSaysTheSameInEitherOrder(t *testing.T) {
	unknownContext := stating(nil)
	unknownContext.Unknown = policy.KeyList{policy.ActivationContextSwitch}
	for name, c := range map[string]struct {
		live policy.Snapshot
		a, b review.Change
		want []string
	}{
		"a trade":                 {untouched(), stating(mfa(false)), stating(context(true, "c1")), nil},
		"half a trade":            {untouched(), stating(mfa(false)), stating(context(false, "")), []string{"error Weakening"}},
		"a trade that may be":     {untouched(), stating(mfa(false)), unknownContext, []string{"warning Not judged yet for"}},
		"approval and approvers":  {untouched(), stating(approval(true)), stating(approvers("a")), nil},
		"the same on a group":     {untouched(), change(review.Stating, group, approval(true)), change(review.Stating, group, approvers("a")), nil},
		"two owners":              {untouched(), stating(mfa(true)), stating(mfa(false)), []string{"error Two resources manage", "error Weakening"}},
		"a restore taken over":    {untouched(), change(review.Restoring, global, mfa(false)), stating(mfa(true)), nil},
		"two restores":            {untouched(), change(review.Restoring, global, approvers("a")), change(review.Restoring, global, approvers("b")), []string{"error Two resources manage"}},
		"a restore over the idle": {untouched(), change(review.Restoring, global, approvers("a")), change(review.Idle, global, approvers()), []string{"error Two resources manage"}},
	} {
		t.Run(name, func(t *testing.T) {
			gate := review.Options{Weakening: review.Error, Parallelism: 10}
			for _, order := range [][]review.Change{{c.a, c.b}, {c.b, c.a}} {
				if got := slices.Sorted(slices.Values(plan(t, gate, c.live, order...))); !slices.Equal(got, c.want) {
					t.Errorf("got %q, want %q", got, c.want)
				}
			}
		})
	}
}

func TestWithOneSlotATradeIsRefusedInEitherOrder(t *testing.T) {
	off, on := stating(mfa(false)), stating(context(true, "c1"))
	for _, order := range [][]review.Change{{off, on}, {on, off}} {
		if got := plan(t, review.Options{Parallelism: 1}, untouched(), order...); !slices.Contains(got, "error Cannot change") {
			t.Errorf("got %q", got)
		}
	}
}

func TestAWriteBringsAlongWhatMakesItSafe(t *testing.T) {
	dir := t.TempDir()
	off, on := stating(mfa(false)), stating(context(true, "c1"))
	plan(t, review.Options{Notes: board.Open(dir)}, untouched(), off, on)

	verdict := review.New(review.Options{Weakening: review.Error, Notes: board.Open(dir)}).Write(t.Context(), stating(mfa(false)), untouched())
	if want := off.Want.Merge(on.Want); review.HasError(verdict.Findings) || len(want.Unmet(verdict.Want())) > 0 {
		t.Errorf("would send\n%s\nand says %q", review.ListValues(verdict.Want()), summaries(verdict.Findings))
	}
}

func TestHalfATradeIsNotWrittenWhereTheOtherHalfIsRefused(t *testing.T) {
	r := review.New(review.Options{})
	r.Announce(stating(context(true, "no claim")))
	if verdict := r.Write(t.Context(), stating(mfa(false)), untouched()); !review.HasError(verdict.Findings) || len(verdict.Lent) > 0 {
		t.Errorf("would send\n%s\nand says %q", review.ListValues(verdict.Want()), summaries(verdict.Findings))
	}
}

func TestAWriteIsJudgedByThePolicyAsTheRunFoundIt(t *testing.T) {
	live := untouched(approval(true))
	gate := review.New(review.Options{Weakening: review.Error})
	if got := summaries(gate.Write(t.Context(), stating(approvers("a")), live).Findings); !slices.Equal(got, []string{"error Weakening"}) {
		t.Errorf("a new approver for an approval that was required gives %q", got)
	}
	live.Found = untouched().Found
	if got := summaries(gate.Write(t.Context(), stating(approvers("a")), live).Findings); got != nil {
		t.Errorf("the same after this run has required it gives %q", got)
	}
}
