package peers

import (
	"cmp"
	"slices"
	"time"

	"terraform-provider-pim/internal/pim/policy"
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
	case planIsUnknown && likelihood == outside.Likely && slices.ContainsFunc(fixable, isSerious), p.Change.Draft:
		return m.room.optional(m.timeouts.Weakening)
	}
	return m.planTimeout(p, fixable)
}

// need is what the plan of a one-step apply tells its own apply: whether a setting
// passed because of a partner. It only decides how long the write waits.
type need struct {
	Setting    policy.Key `json:"setting"`
	HasPartner bool       `json:"has_partner"`
}

// isSerious holds for what must not be written without its partner.
func isSerious(f review.Finding) bool {
	return f.IsFixable() && (f.IsError() || f.Kind == review.Weakening)
}

// noteNeeds takes a change's findings beside the other resources.
func (m *Meeting) noteNeeds(p Peer, together []review.Finding, judge Judge) {
	// Terraform may order destroys in ways that their plans do not show.
	if p.Unresolved || p.Change.Restores || len(p.Change.Want) == 0 {
		return
	}
	for _, f := range judge(p.Change, nil) {
		if !isSerious(f) {
			continue
		}
		keys, fixed := []policy.Key{f.Key}, !isAmong(f, together)
		if fixed {
			keys = append(keys, f.FixedBy...) // The partner's own value may be unknown, so that its plan finds nothing.
		}
		for _, k := range keys {
			m.needs.add(p.topic("needs"), need{k, fixed})
		}
	}
}

func isAmong(f review.Finding, found []review.Finding) bool {
	return slices.ContainsFunc(found, func(other review.Finding) bool { return other.Detail == f.Detail })
}

// needs holds the notes on one policy, oldest first.
type needs []need

func (m *Meeting) needsOf(p Peer) needs {
	if p.Change.Restores || len(p.Change.Want) == 0 {
		return nil
	}
	return m.needs.read(p.topic("needs"))
}

// first returns the first note on a finding, or the zero value.
func (ns needs) first(f review.Finding) need {
	if i := slices.IndexFunc(ns, func(n need) bool { return isSerious(f) && n.Setting == f.Key }); i >= 0 {
		return ns[i]
	}
	return need{}
}

// hadPartner reports whether the plan saw a partner fix a finding. During the apply, that partner may be minutes away.
func (ns needs) hadPartner(f review.Finding) bool { return ns.first(f).HasPartner }

// hadNoPartner reports whether the plan passed a finding as it is.
func (ns needs) hadNoPartner(f review.Finding) bool { return ns.first(f) == need{Setting: f.Key} }
