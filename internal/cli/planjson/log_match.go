package planjson

import (
	"maps"
	"slices"
	"time"

	"terraform-provider-pim/internal/pim/review"
)

// WhyNotOf says why a log is not that of the run which made a plan, or returns "".
//
// Nothing marks the end of a log, and the provider's messages come last. So a review never concludes
// anything from the absence of a message: a restore that the log does not tell of stays not judged.
func (l *Log) WhyNotOf(p *Plan) string {
	readsAnother := func(r Resource) bool {
		id, isRead := l.refreshed[r.Address]
		return isRead && r.Old != nil && id != r.Old.ID()
	}
	switch {
	case p.madeAt.Before(l.began.Truncate(time.Second)) || p.madeAt.After(l.planned):
		return "the plan was made at another time"
	case !maps.Equal(l.changing, p.changing):
		return "it lists other changes"
	case slices.ContainsFunc(p.Resources, readsAnother):
		return "it reads other policies"
	case p.Errored && !l.errored:
		return "the plan failed, and the log is cut short before the errors"
	case l.errored && !p.Errored:
		return "it has errors, and the plan did not fail"
	}
	return ""
}

// Take adds what the provider said while it made the plan.
func (p *Plan) Take(l *Log) {
	p.Log, p.Partial, p.Warnings = l.Name, p.Partial || l.targeted, map[string][]Message{}
	p.skippedRefresh = l.unconnected || (len(l.refreshed) == 0 && p.HasState())
	restores := map[string][]Message{}
	for _, m := range l.messages {
		switch {
		case m.IsError():
			m.HidesValues, m.HidesRole = p.secrets.in(m)
			p.Refusals = append(p.Refusals, m)
		case m.Restoration != nil:
			restores[m.Restoration.ID] = append(restores[m.Restoration.ID], m)
		case m.OfRestore:
			// The review judges a restore by its Restoration. By address, this would fall to the replacement, which may have another policy.
		case m.Kind == review.Weakening || m.Kind == review.Drifted:
			p.Warnings[m.Address] = append(p.Warnings[m.Address], m)
		}
	}
	for _, r := range p.Resources {
		if r.Old != nil && r.Old.Restores {
			restores[r.Old.ID()] = r.takeRestore(restores[r.Old.ID()])
		}
	}
	p.addDriftOfLog()
}

// takeRestore gives a resource the warning that tells of its restore, and returns the others. Each serves once.
func (r Resource) takeRestore(warnings []Message) []Message {
	for _, address := range []string{r.Address, ""} {
		for i, m := range warnings {
			if m.Address == address && (address != "" || r.New == nil) && m.Restoration.Tenant == r.Old.tenant {
				r.Old.Restore = &Restore{}
				r.Old.Restore.Before, r.Old.Restore.Want = m.Restoration.Rules(r.Old.Saved)
				return slices.Delete(warnings, i, i+1)
			}
		}
	}
	return warnings
}
