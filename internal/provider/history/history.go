// Package history is what a resource remembers from run to run: what it last
// applied, what has moved since, and which values to restore in which tenant.
package history

import (
	"cmp"
	"maps"

	"terraform-provider-pim/internal/pim/policy"
)

// History is kept in the resource's private state.
type History struct {
	// Tenant is where the rest was recorded, or "" where that could not be told.
	Tenant string
	// Original holds, for each setting that the resource has changed, its value
	// before Terraform managed it. It is nil where Terraform withholds the history.
	Original policy.Rules
	// Elsewhere holds the Original of other tenants that the resource was applied in.
	Elsewhere map[string]policy.Rules

	// Applied is nil for a resource that has only been imported.
	Applied policy.Rules
	// Author is whom the service named for the resource's last write.
	Author string
	// Refreshed holds the earlier values of what the latest refresh found
	// changed, and Drifted the earliest of all refreshes since the last apply.
	Refreshed, Drifted policy.Rules
}

// New is the history of a resource that has changed nothing yet.
func New() History { return History{Original: policy.Rules{}} }

// Records returns pointers to the parts, by the keys under which they are
// stored as JSON. Every later release must be able to read each of them.
func (h *History) Records() map[string]Record {
	return map[string]Record{
		"original":  {&h.Original, h.Original != nil},
		"applied":   {&h.Applied, h.Applied != nil},
		"refreshed": {&h.Refreshed, len(h.Refreshed) > 0},
		"drifted":   {&h.Drifted, len(h.Drifted) > 0},
		"elsewhere": {&h.Elsewhere, len(h.Elsewhere) > 0},
		"tenant":    {&h.Tenant, h.Tenant != ""},
		"author":    {&h.Author, h.Author != ""},
	}
}

// Record is one part of a history, for encoding/json.
type Record struct {
	Pointer any
	IsSet   bool
}

// IsOfAnother reports whether the history is known to be of another tenant.
func (h *History) IsOfAnother(tenant string) bool {
	return h.Tenant != "" && tenant != "" && h.Tenant != tenant
}

// MoveTo makes the history that of tenant, and puts the values of another aside.
func (h *History) MoveTo(tenant string) {
	if !h.IsOfAnother(tenant) {
		h.Tenant = cmp.Or(h.Tenant, tenant)
		return
	}
	moved := History{Tenant: tenant, Original: h.Elsewhere[tenant].Merge(nil), Elsewhere: map[string]policy.Rules{}}
	maps.Copy(moved.Elsewhere, h.Elsewhere)
	delete(moved.Elsewhere, tenant)
	if len(h.Original) > 0 {
		moved.Elsewhere[h.Tenant] = h.Original
	}
	*h = moved
}

// HoldsValues reports whether there is anything to restore, in any tenant.
func (h *History) HoldsValues() bool { return len(h.Original) > 0 || len(h.Elsewhere) > 0 }

// Write is what an apply did for the resource.
type Write struct {
	// Stated is what the resource manages, and Sent those settings that it sent.
	Stated, Sent policy.Rules
	// Found is the policy as the run found it.
	Found policy.Rules
	// Inherited holds the original values that other resources hand over.
	Inherited policy.Rules
	// Disturbed holds the earlier values of what changed along with the write.
	Disturbed policy.Rules
	Author    string
}

// NoteAttempt keeps the earlier values of a write that failed and may have landed.
func (h *History) NoteAttempt(w Write) {
	atRisk := func(k policy.Key) bool { return w.Stated.States(k) && (w.Sent.States(k) || w.Inherited.States(k)) }
	h.Original = h.beforeManaged(w).Filter(atRisk).Merge(h.Original)
}

// NoteWrite records a write that was read back.
func (h *History) NoteWrite(w Write) {
	before := h.beforeManaged(w)
	changed := before.Filter(func(k policy.Key) bool {
		return w.Stated.States(k) && (w.Sent.States(k) || !before.Agrees(w.Stated, k))
	})
	// What went with a switch comes back with it, unless the switch goes back to off.
	original := changed.Merge(h.Original)
	cleared := w.Disturbed.Filter(func(k policy.Key) bool { return policy.GoesWithItsSwitch(k, original, w.Stated) })

	h.Original, h.Applied, h.Refreshed, h.Drifted = cleared.Merge(original), w.Stated.Merge(nil), nil, nil
	if len(w.Sent) > 0 {
		h.Author = w.Author
	}
}

// beforeManaged is the policy as it was before Terraform managed each setting.
func (h *History) beforeManaged(w Write) policy.Rules {
	// Terraform calls no apply for a setting that is stated at its live value, so
	// one that has drifted since may have been managed all along. In doubt the
	// stricter value is the one to go back to. An import is sure to have stated some.
	drifted := w.Found.Merge(h.Drifted)
	gotLooser, gotStricter := loosened(drifted, w.Found), loosened(w.Found, drifted)
	imported := h.Applied == nil
	managedUnseen := h.Drifted.Filter(func(k policy.Key) bool {
		repaired := h.Drifted.Agrees(w.Stated, k)
		return (repaired && (imported || gotLooser[k] || !gotStricter[k])) || (imported && gotLooser[k])
	})
	return w.Found.Merge(managedUnseen).Merge(h.Applied).Merge(w.Inherited)
}

func loosened(before, after policy.Rules) map[policy.Key]bool {
	keys := map[policy.Key]bool{}
	for _, l := range policy.Loosenings(before, after) {
		keys[l.Key] = true
	}
	return keys
}
