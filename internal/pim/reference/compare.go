package reference

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Guard is what an activation must pass: PIM's own MFA, an authentication context, or both.
type Guard struct {
	MFA bool
	// Context is the zero value where none is on.
	Context Enforcement
}

// Weakening says why now asks for less than old, or returns "" where it provably does not.
//
// A policy of old is kept if no sign-in can fail it and yet pass now. Whatever is not known of a sign-in
// may go either way, so what is given up counts at its highest, and what replaces it at its lowest.
//
// There is one exception. A context may take the place of PIM's own MFA although it leaves out a few
// emergency accounts. The caller reports now.Context.EmergencyAccounts, or now.Context.NotChecked
// where they could not be counted.
func Weakening(old, now Guard) string {
	if now.Context.EmergencyAccounts != nil || now.Context.NotChecked != nil {
		old.MFA = false
	}
	refused := slices.Concat(refusedBy(now.policies()), impossible(old.Context, now.Context))
	var lost []Demand
	stillAsked := now.policies()
	for _, p := range old.policies() {
		if example, found := p.enforced().slipsPast(refused); found {
			lost = append(lost, p.described())
			stillAsked = slices.DeleteFunc(stillAsked, func(p AccessPolicy) bool { return p.Demand.blocks() || !example.isIn(p.scope()) })
		}
	}
	if lost == nil {
		return ""
	}
	return fmt.Sprintf("an activation needed %s, and may now need %s", AllOf(lost...), only(stillAsked))
}

// plainMFA is PIM's own demand, as a policy for everyone.
var plainMFA = AccessPolicy{Demand: MFA}

func (g Guard) policies() []AccessPolicy {
	if g.MFA {
		return append([]AccessPolicy{plainMFA}, g.Context.Policies...)
	}
	return slices.Clone(g.Context.Policies)
}

func refusedBy(policies []AccessPolicy) (refused []SignIns) {
	for _, p := range policies {
		refused = append(refused, p.enforced().Failures...)
	}
	return refused
}

// impossible lists sign-ins that cannot happen, so that two ways to name the same people compare as equal.
func impossible(old, now Enforcement) (sets []SignIns) {
	var included, named []Trait
	for _, p := range old.Policies {
		included = append(included, p.Users.AnyOf...)
	}
	for _, p := range slices.Concat(old.Policies, now.Policies) {
		named = slices.Concat(named, p.Users.AnyOf, p.Users.NoneOf)
	}
	for _, t := range named {
		if guestType, _, ofOneTenant := strings.Cut(t.Value, guestOf); t.Kind == Guest && ofOneTenant {
			sets = append(sets, SignIns{{AnyOf: []Trait{t}, NoneOf: []Trait{{Guest, guestType}}}})
		}
	}
	for _, small := range []map[string][]Trait{old.SmallGroups, now.SmallGroups} {
		for _, id := range slices.Sorted(maps.Keys(small)) {
			group, members := []Trait{{Group, id}}, small[id]
			if len(members) > 0 {
				sets = append(sets, SignIns{{AnyOf: members, NoneOf: group}})
			}
			// A policy for a group counts even while the group is empty.
			if !slices.Contains(included, group[0]) {
				sets = append(sets, SignIns{{AnyOf: group, NoneOf: members}})
			}
		}
	}
	return sets
}

func only(policies []AccessPolicy) string {
	var demands []Demand
	for _, p := range policies {
		demands = append(demands, p.Demand)
	}
	if words := AllOf(demands...).Words; words != "" {
		return "only " + words
	}
	return "nothing"
}
