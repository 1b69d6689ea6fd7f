package review

import (
	"context"
	"slices"

	"terraform-provider-pim/internal/policy"
)

// Verdict is what a write may send over one read.
type Verdict struct {
	// Own is the resource's own settings. Lent is those of other resources that
	// must go in the same write, as the context does when MFA goes off.
	Own, Lent policy.Rules
	Findings  []Finding
}

func (v Verdict) Want() policy.Rules { return v.Lent.Merge(v.Own) }

// MayImprove reports whether a resource that has not been seen yet could change the verdict.
func (v Verdict) MayImprove() bool { return slices.ContainsFunc(v.Findings, Finding.isCurable) }

// Write judges a change against the very read that it is merged over. It counts
// on no other resource: what it needs of one, it sends itself.
func (r *Reviewer) Write(ctx context.Context, c Change, live policy.Snapshot) Verdict {
	others := r.othersOf(c)
	doubts := doubtFindings(c, live)
	c = c.asSent(live, others)
	c.MayBeIgnored = nil

	lenders, theirs := r.lenders(ctx, c, live, others)
	found := slices.Concat(r.judge(ctx, c, live, lenders), theirs, doubts)
	for i, f := range found {
		// A resource that has spoken, and lent nothing, will not cure it.
		found[i].curedBy = slices.DeleteFunc(f.curedBy, func(k policy.Key) bool { return others.takeOver(k) })
	}
	for _, part := range lenders {
		if ahead := part.Want.Unmet(live.Rules); len(ahead) > 0 && !others.reached(ahead) {
			found = append(found, writtenAheadFinding(ahead, live.Rules))
		}
	}
	return Verdict{Own: c.Want, Lent: lenders.intent().Want, Findings: r.withOrderingAdvice(found, c, live.Rules)}
}

// reached reports whether the apply has come to the resource of some settings.
// One of another provider configuration has then announced them a second time.
func (cs changes) reached(settings policy.Rules) bool {
	announced := cs.where(func(c Change) bool { return c.writes() && len(settings.Except(c.Want)) == 0 })
	return len(announced) > 1 || slices.ContainsFunc(announced, func(c Change) bool { return !c.noted })
}

// lenders returns the parts of other changes that c is better sent with, and
// what there is to say of those.
func (r *Reviewer) lenders(ctx context.Context, c Change, live policy.Snapshot, others changes) (lenders changes, found []Finding) {
	for _, k := range r.needs(ctx, c, live) {
		part, offered := others.offer(k, c, live)
		if !offered || lenders.haveASay(k) {
			continue
		}
		with := append(slices.Clone(lenders), part)
		unlocks := k == policy.ApproverMailList && !part.Want.Locked()
		if !unlocks && !cures(r.judge(ctx, c, live, lenders), r.judge(ctx, c, live, with)) {
			continue
		}
		if theirs := r.judge(ctx, part, live, append(slices.Clone(lenders), c)); HasError(theirs) {
			found = append(found, partnerRefusedFinding(k, theirs))
		} else {
			lenders, found = with, append(found, theirs...)
		}
	}
	return lenders, found
}

// cures reports whether a finding of without has gone from with, or become another.
func cures(without, with []Finding) bool {
	return slices.ContainsFunc(without, func(f Finding) bool {
		return !slices.ContainsFunc(with, func(still Finding) bool { return still.Detail == f.Detail })
	})
}

// needs lists the settings that would make c safer, or possible.
func (r *Reviewer) needs(ctx context.Context, c Change, live policy.Snapshot) (keys []policy.Key) {
	for _, f := range r.judge(ctx, c, live, nil) {
		keys = append(keys, f.curedBy...)
	}
	if live.Rules.Locked() && len(c.Want.Unmet(live.Rules)) > 0 {
		keys = append(keys, policy.ApproverMailList)
	}
	return slices.DeleteFunc(keys, c.Covers)
}

// offer returns the latest change of a setting, with the rest of its rule, once all of that is known.
func (cs changes) offer(k policy.Key, borrower Change, live policy.Snapshot) (Change, bool) {
	for _, c := range slices.Backward(cs.where(Change.writes)) {
		part := c.asSent(live, cs).narrowed(func(each policy.Key) bool { return each.Rule == k.Rule && !borrower.Covers(each) })
		if part.Covers(k) {
			return part, len(part.Unknown) == 0
		}
	}
	return Change{}, false
}

// AwaitPartners waits, between two tries at a write, for the resources that could improve its verdict.
func (r *Reviewer) AwaitPartners(ctx context.Context, c Change, live policy.Snapshot) {
	r.awaitCures(ctx, c, func() []Finding { return r.Write(ctx, c, live).Findings })
}

// AwaitUnlocking waits for a resource that empties what locks the policy, and reports whether one came.
func (r *Reviewer) AwaitUnlocking(ctx context.Context, c Change, live policy.Snapshot) bool {
	if !live.Rules.Locked() || c.Covers(policy.ApproverMailList) {
		return false
	}
	offered := func() bool { return r.Write(ctx, c, live).Lent.States(policy.ApproverMailList) }
	r.room.await(ctx, r.room.waitFor(true, c.MayHavePeers), offered)
	return offered()
}
