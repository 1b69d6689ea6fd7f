package peers

import (
	"context"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/outside"
)

// Plan judges a change beside the other resources of the plan. Where one that
// has not been seen yet could fix a finding, it waits for that one.
func (m *Meeting) Plan(ctx context.Context, p Peer, judge Judge) []review.Finding {
	m.Announce(p)
	if m.Applying() {
		// The write judges the change again, and waits for its partner then.
		return slices.DeleteFunc(m.Preview(p, judge), review.Finding.IsFixable)
	}
	var found []review.Finding
	isSettled := func() bool {
		// The notes are read first, so that a partner which has just left one is among those that are judged.
		needs := m.needsOf(p)
		found = slices.DeleteFunc(m.Preview(p, judge), needs.hadPartner)
		return len(worthWaitingFor(found)) == 0
	}
	if !isSettled() && !p.Unresolved {
		m.room.wait(ctx, m.planTimeout(p, worthWaitingFor(found)), isSettled)
	}
	m.noteNeeds(p, found, judge)
	return append(withOrderingAdvice(p, found, m.partnerLikelihood(p, found)), m.useReason(p, found, judge)...)
}

// PlanRestore is Plan for a restore. It also returns the settings that a successor
// states, which the planned private state carries to the apply.
func (m *Meeting) PlanRestore(ctx context.Context, p Peer, live policy.Rules, judge Judge) (succeeded policy.Rules, found []review.Finding) {
	p.Change.Draft = true
	m.Announce(p)
	due := p.Change.Want.Unmet(live)
	if !m.outside.Command().Destroy && m.likelihood(p, slices.Collect(due.Keys())) != outside.No {
		m.room.wait(ctx, m.room.optional(m.timeouts.Brief), func() bool { return len(due.Except(p.Change.Succeeded(m.plannedBeside(p)))) == 0 })
	}
	found = m.Plan(ctx, p, judge)

	succeeded = p.Change.Succeeded(m.plannedBeside(p))
	p.Change.Want, p.Change.Draft = p.Change.Want.Except(succeeded), false
	m.Announce(p)
	// What PIM would refuse is left to the write, by when all the other restores are known.
	found = slices.DeleteFunc(found, func(f review.Finding) bool {
		return succeeded.States(f.Key) || (f.Kind == review.Refused && len(f.FixedBy) > 1)
	})
	for _, f := range m.Preview(p, judge) {
		if f.Kind == review.TwoOwners { // A draft clashes with nobody.
			found = append(found, f)
		}
	}
	return succeeded, found
}

// Preview judges a change beside the resources seen so far. It neither waits nor tells them.
func (m *Meeting) Preview(p Peer, judge Judge) []review.Finding {
	return judge(p.Change, m.plannedBeside(p))
}

func (m *Meeting) plannedBeside(p Peer) []review.Change {
	return changesOf(where(m.others(p), func(other Peer) bool { return other.Stage != Failed }))
}

// worthWaitingFor returns the findings that another resource could fix, and that decide the outcome.
func worthWaitingFor(found []review.Finding) []review.Finding {
	if slices.ContainsFunc(found, review.Finding.IsFinalError) {
		return nil
	}
	refused := review.HasError(found)
	return slices.DeleteFunc(slices.Clone(found), func(f review.Finding) bool { return !f.IsFixable() || f.IsError() != refused })
}

func fixingSettings(found []review.Finding) (keys []policy.Key) {
	for _, f := range found {
		keys = append(keys, f.FixedBy...)
	}
	return keys
}

// likelihood says whether the source shows another resource for one of the settings.
func (m *Meeting) likelihood(p Peer, keys []policy.Key) (most outside.Likelihood) {
	for _, k := range keys {
		most = max(most, m.outside.Source().Manages(p.Target, k.Rule, p.Type))
	}
	return most
}

func (m *Meeting) partnerLikelihood(p Peer, found []review.Finding) outside.Likelihood {
	likelihood := m.likelihood(p, fixingSettings(found))
	// The other half of a trade may be a restore too, and so no longer in the source.
	if p.Change.Restores && slices.ContainsFunc(fixingSettings(found), func(k policy.Key) bool { return !p.Change.Covers(k) }) {
		return max(likelihood, outside.Unknown)
	}
	return likelihood
}
