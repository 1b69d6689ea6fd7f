package peers

import (
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
)

// need is what the plan of a one-step apply tells its own apply: whether a setting
// passed because of a partner. It only decides how long the write waits.
type need struct {
	Setting    string `json:"setting"`
	HasPartner bool   `json:"has_partner"`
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
			m.needs.add(p.topic("needs"), need{k.String(), fixed})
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

// first returns the first note on a finding.
func (ns needs) first(f review.Finding) (n need, noted bool) {
	i := slices.IndexFunc(ns, func(n need) bool { return isSerious(f) && n.Setting == f.Key.String() })
	if i < 0 {
		return n, false
	}
	return ns[i], true
}

// hadPartner reports whether the plan saw a partner fix a finding. During the apply, that partner may be minutes away.
func (ns needs) hadPartner(f review.Finding) bool {
	n, _ := ns.first(f)
	return n.HasPartner
}

// hadNoPartner reports whether the plan passed a finding as it is.
func (ns needs) hadNoPartner(f review.Finding) bool {
	n, noted := ns.first(f)
	return noted && !n.HasPartner
}
