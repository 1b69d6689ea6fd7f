package adopt

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// layers is a tenant taken apart. adoptedOnly and common, then a member's tier, then its override give exactly its settings.
type layers struct {
	// The most usual values are in two parts. Those in common can loosen no policy.
	// Those in adoptedOnly could, so a policy that is added later does not get them.
	common, adoptedOnly policy.Rules
	tiers               []*tier
}

type tier struct {
	name    string
	members []*member
	// own is what the tier adds to the common settings, and whole is both together.
	own, whole policy.Rules
}

// findLayers also gives each member its override.
func findLayers(members []*member) (l layers) {
	table := tabulate(members)
	common := table.usual(members, nil)
	usual := table.rules(common)
	l.common = usual.Filter(usual.LoosensNothing)
	l.adoptedOnly = usual.Except(l.common)

	for _, kin := range byKinship(members) {
		for _, alike := range table.cluster(kin, common) {
			t := &tier{members: alike, whole: table.rules(table.usual(alike, common))}
			t.own = t.whole.Unmet(usual).Merge(t.whole.Filter(t.promises).Except(l.common))
			for _, m := range alike {
				m.override = m.settings.Unmet(t.whole)
			}
			l.tiers = append(l.tiers, t)
		}
	}
	slices.SortStableFunc(l.tiers, strictestFirst)
	nameTiers(l.tiers)
	return l
}

// promises holds for what a policy that is added to the tier must get, however usual the value:
// the time limit that the tier is named for, and what its switches point at.
func (t *tier) promises(k policy.Key) bool {
	switch {
	case k == policy.ApproverList:
		return policy.IsOn(t.whole.Switch(policy.ApprovalSwitch)) && t.whole.ApproversOf(k).Count() > 0
	case k == policy.EscalationSwitch || k == policy.EscalationList || k.Setting == policy.EscalationMinutes:
		return policy.IsOn(t.whole.Switch(policy.ApprovalSwitch)) && policy.IsOn(t.whole.Switch(policy.EscalationSwitch))
	case k.Rule.Kind == policy.KindExtension:
		return policy.IsOn(t.whole[k.Rule].Extension.Enabled)
	}
	return k == limitKey || k == policy.ContextClaim
}

// byKinship keeps apart what must not share a tier: policies with other guards, working or broken, since a tier is
// named for those, and policies with other gaps, for which the rest would each need an override.
func byKinship(members []*member) [][]*member {
	return groupBy(members, func(m *member) string { return fmt.Sprint(guardsOf(m.settings), m.broken, gaps(m.settings)) })
}

// gaps lists the settings that a policy ought to have and rules do not state.
func gaps(rules policy.Rules) []policy.Key {
	return slices.DeleteFunc(slices.Clone(allKeys), func(k policy.Key) bool {
		return rules.States(k) || k.Setting == policy.ClaimValue || k.Rule.Kind == policy.KindExtension
	})
}

// groupBy keeps the order of the items, and gives the groups in that of their first items.
func groupBy[T any, K comparable](items []T, keyOf func(T) K) (groups [][]T) {
	position := map[K]int{}
	for _, item := range items {
		key := keyOf(item)
		if _, seen := position[key]; !seen {
			position[key], groups = len(groups), append(groups, nil)
		}
		groups[position[key]] = append(groups[position[key]], item)
	}
	return groups
}
