package history

import "terraform-provider-pim/internal/pim/policy"

// NoteRefresh records how live differs from held, the state.
func (h *History) NoteRefresh(held, live policy.Rules) {
	h.Refreshed = held.WithoutVacuous(live).Unmet(live).Filter(func(k policy.Key) bool {
		return held.Counts(k) && live.Counts(k)
	})
	h.Drifted = h.Refreshed.Merge(h.Drifted)
}

// IsLastAuthor reports whether the policy was last changed by the identity that last applied the resource.
func (h *History) IsLastAuthor(live policy.Live) bool {
	return h.Author != "" && h.Author == live.ModifiedBy
}

// DriftOfApplied is for a refresh, which does not see the configuration. It returns the earlier values of what has
// just left the value last applied. Any setting may be managed by a resource that has only been imported.
func (h *History) DriftOfApplied() policy.Rules {
	return h.Refreshed.Filter(func(k policy.Key) bool { return h.Applied == nil || h.Refreshed.Agrees(h.Applied, k) })
}

// DriftOfStated is for a plan. It returns the earlier values of the stated settings that have
// left their stated value, and of those that someone else has changed since the resource applied them.
func (h *History) DriftOfStated(stated policy.Rules, live policy.Live) (earlier policy.Rules) {
	for _, known := range []policy.Rules{h.Drifted.Merge(h.Applied), h.Refreshed} {
		earlier = earlier.Merge(known.Filter(func(k policy.Key) bool { return known.Agrees(stated, k) }))
	}
	if !h.IsLastAuthor(live) {
		earlier = earlier.Merge(h.Refreshed.Filter(h.Applied.States).Filter(stated.States))
	}
	return earlier.WithoutVacuous(live.Rules).Unmet(live.Rules)
}
