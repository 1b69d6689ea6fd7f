package peers

import (
	"cmp"
	"slices"
	"time"

	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/outside"
)

// Timeouts says how long a resource waits for another while the provider has nothing else to do.
// Zero values are the defaults.
type Timeouts struct {
	// Brief is for a partner that is unlikely to come, or would only spare a warning.
	Brief time.Duration
	// Plan is for a partner without which a plan fails.
	Plan time.Duration
	// Weakening is for the apply of a saved plan, where a partner may make a weakening harmless.
	// Nothing tells that apply whether its plan saw one.
	Weakening time.Duration
	// Apply is for a partner that the plan saw. It may depend on something slow.
	Apply time.Duration
}

func (t Timeouts) withDefaults() Timeouts {
	return Timeouts{
		Brief: cmp.Or(t.Brief, 500*time.Millisecond), Plan: cmp.Or(t.Plan, 10*time.Second),
		Weakening: cmp.Or(t.Weakening, 30*time.Second), Apply: cmp.Or(t.Apply, 3*time.Minute),
	}
}

// planTimeout returns how long a plan waits for a resource that could fix the findings.
func (m *Meeting) planTimeout(p Peer, fixable []review.Finding) timeout {
	mayCome := m.partnerLikelihood(p, fixable) != outside.No
	switch refused := review.HasError(fixable); {
	case refused && mayCome:
		return timeout{idle: m.timeouts.Plan, required: true}
	case refused: // A resource that is being destroyed is not in the source.
		return timeout{idle: m.timeouts.Brief, required: true}
	case mayCome:
		return m.room.optional(m.timeouts.Brief)
	}
	return timeout{}
}

// writeTimeout returns how long a write waits. seen holds the resources that bear on the findings.
func (m *Meeting) writeTimeout(p Peer, fixable []review.Finding, seen []Peer) timeout {
	needs, likelihood := m.needsOf(p), m.partnerLikelihood(p, fixable)
	// The plan may have seen a partner. Those of a restore do not depend on anything slow.
	planIsUnknown := m.outside.Command().AppliesSavedPlan && !p.Change.Restores
	switch refused := review.HasError(fixable); {
	case slices.ContainsFunc(fixable, needs.hadPartner), slices.ContainsFunc(seen, func(other Peer) bool { return other.Stage == Applying }):
		return timeout{idle: m.timeouts.Apply, required: true}
	case slices.ContainsFunc(fixable, needs.hadNoPartner) && !refused:
		return timeout{} // The plan has warned of it.
	case planIsUnknown && refused && likelihood != outside.No:
		return timeout{idle: m.timeouts.Apply, required: true}
	case planIsUnknown && likelihood == outside.Likely && slices.ContainsFunc(fixable, isSerious) && !p.Change.Reason.Excuses():
		return m.room.optional(m.timeouts.Weakening)
	}
	return m.planTimeout(p, fixable)
}
