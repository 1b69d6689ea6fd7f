package review

import (
	"context"
	"slices"

	"terraform-provider-pim/internal/policy"
)

// Plan judges a change beside the other resources of the plan. Where one that
// has not been seen yet could cure a finding, it waits for it.
func (r *Reviewer) Plan(ctx context.Context, c Change, live policy.Snapshot) []Finding {
	r.Announce(c)
	others := r.othersOf(c)
	if c.meets(others, live.Rules) {
		r.ledger.publish(c)
	}
	found := clashes(c, others, live.Rules)
	switch {
	case HasError(found):
		return append(found, r.judge(ctx, c, live, others)...)
	case c.Action == Idle:
		return append(found, r.judgeTogether(ctx, c, live)...)
	}
	judged := r.judgeTogether(ctx, c, live)
	return slices.Concat(found, judged, r.reusedReason(c, live, judged), doubtFindings(c, live), r.notJudged(c))
}

func (r *Reviewer) othersOf(c Change) changes {
	if c.Unresolved {
		return nil
	}
	return r.ledger.others(c)
}

func (r *Reviewer) judgeTogether(ctx context.Context, c Change, live policy.Snapshot) []Finding {
	judge := func(others changes) []Finding {
		found := r.judge(ctx, c, live, others)
		if c.Action != Restoring {
			return found
		}
		// What PIM refuses of a restore is left to the apply, by when all the other restores are known.
		return slices.DeleteFunc(found, func(f Finding) bool { return f.Kind == Refused && len(f.curedBy) > 1 })
	}
	if c.Unresolved || live.Rules == nil {
		return judge(nil)
	}
	if !slices.ContainsFunc(r.judge(ctx, c, live, nil), Finding.isCurable) {
		return judge(r.othersOf(c))
	}
	defer r.publishIfShared(c)

	alone := judge(r.othersOf(c).where(func(other Change) bool { return other.Resource == c.Resource }))
	crowded := r.crowded(c, alone)
	if crowded == nil {
		r.awaitCures(ctx, c, func() []Finding { return judge(r.othersOf(c)) })
	}
	found := judge(r.othersOf(c))
	if HasError(found) {
		return r.withOrderingAdvice(found, c, live.Rules)
	}
	return append(found, crowded...)
}

// publishIfShared spares the folder of a configuration in which each policy has one resource.
func (r *Reviewer) publishIfShared(c Change) {
	if c.MayHavePeers || len(r.othersOf(c)) > 0 {
		r.ledger.publish(c)
	}
}

// crowded refuses a change that needs another resource, once there are so many
// such that they could fill all of Terraform's slots and keep the others from
// starting. It counts them whether or not they have had to wait, so that the
// plan's outcome does not depend on the order.
func (r *Reviewer) crowded(c Change, alone []Finding) []Finding {
	i := slices.IndexFunc(alone, Finding.isCurableError)
	if i < 0 || !c.Unordered || r.options.Parallelism == 0 || r.options.AppliesSavedPlan {
		return nil
	}
	if r.ledger.lean(c, alone[i]) < r.options.Parallelism {
		return nil
	}
	return []Finding{r.crowdedFinding(alone[i], c)}
}

// awaitCures waits until no other resource could change the outcome.
func (r *Reviewer) awaitCures(ctx context.Context, c Change, judge func() []Finding) {
	judged, found := r.ledger.version(c), judge()
	if slices.ContainsFunc(found, Finding.isLastingError) {
		return
	}
	worthWaitingFor := Finding.isCurable
	if HasError(found) {
		worthWaitingFor = Finding.isCurableError
	}
	r.room.await(ctx, r.room.waitFor(HasError(found), c.MayHavePeers), func() bool {
		if now := r.ledger.version(c); now != judged {
			judged, found = now, judge()
		}
		return !slices.ContainsFunc(found, worthWaitingFor)
	})
}

// meets reports whether the apply must know of c and the others whichever goes
// first: where a setting changes hands, or c unlocks the policy for them.
func (c Change) meets(others changes, live policy.Rules) bool {
	if c.writes() && live.Locked() && c.Covers(policy.ApproverMailList) && c.MayHavePeers {
		return true
	}
	return slices.ContainsFunc(others, func(other Change) bool {
		return changesHands(c, other) || changesHands(other, c)
	})
}

func changesHands(from, to Change) bool {
	staysPut := from.Action == Holding && (to.Action == Idle || to.Resource == from.Resource)
	return !from.states() && to.states() && !staysPut && len(from.Want.Filter(to.Covers)) > 0
}

// notJudged says what of a change the plan could not judge.
func (r *Reviewer) notJudged(c Change) []Finding {
	nothingToJudgeBy := r.options.Weakening == Ignore && len(r.options.Baselines) == 0
	if nothingToJudgeBy || (len(c.Unknown) == 0 && (!c.Unresolved || len(c.Want) == 0)) {
		return nil
	}
	return []Finding{notJudgedFinding(c)}
}

// IfReplaced gives, as warnings, what the halves of a replacement would do
// beyond what the findings of planned say. It neither waits nor tells the others.
func (r *Reviewer) IfReplaced(ctx context.Context, halves []Change, live policy.Snapshot, planned []Finding) (found []Finding) {
	for _, c := range halves {
		others := append(r.othersOf(c), changes(halves).where(func(half Change) bool { return half.Action != c.Action })...)
		for _, f := range append(r.judge(ctx, c, live, others), r.notJudged(c)...) {
			if f.Kind != NotChecked && !slices.ContainsFunc(planned, func(said Finding) bool { return said.Title == f.Title }) {
				f.Severity, f.Title = Warning, f.Title+", if the resource is replaced"
				found = append(found, f)
			}
		}
	}
	return found
}
