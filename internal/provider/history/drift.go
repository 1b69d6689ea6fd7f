package history

import "terraform-provider-pim/internal/pim/policy"

// NoteRefresh records how live differs from held, the state.
func (h *History) NoteRefresh(held, live policy.Rules) {
	h.Refreshed = held.WithoutVacuous(live).Unmet(live).Filter(func(k policy.Key) bool {
		return held.Counts(k) && live.Counts(k)
	})
	h.Drifted = h.Refreshed.Merge(h.Drifted)
}

// Drift is the settings that someone else has changed.
type Drift struct {
	Earlier policy.Rules
	// ByOthers is false where another resource may have made the change.
	ByOthers bool
}

func (h *History) wasLastAuthor(live policy.Live) bool {
	return h.Author != "" && h.Author == live.ModifiedBy
}

// DriftOfApplied is for a refresh, which does not see the configuration: what
// has just left the value last applied. Another resource may manage it by now.
func (h *History) DriftOfApplied(live policy.Live) Drift {
	if h.wasLastAuthor(live) {
		return Drift{}
	}
	left := h.Refreshed.Filter(func(k policy.Key) bool { return h.Refreshed.Agrees(h.Applied, k) })
	return Drift{Earlier: left, ByOthers: h.Author != ""}
}

// DriftOfStated is for a plan: what has moved of the settings that the resource
// states now and managed before.
func (h *History) DriftOfStated(stated policy.Rules, live policy.Live) Drift {
	known := h.Drifted.Merge(h.Applied)
	earlier := known.Filter(func(k policy.Key) bool { return known.Agrees(stated, k) })
	byOthers := !h.wasLastAuthor(live)
	if byOthers {
		earlier = earlier.Merge(h.Refreshed.Filter(h.Applied.States).Filter(stated.States))
	}
	return Drift{Earlier: earlier.WithoutVacuous(live.Rules).Unmet(live.Rules), ByOthers: byOthers}
}
