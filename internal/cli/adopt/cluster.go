package adopt

import (
	"cmp"
	"fmt"
	"slices"
)

// What it costs a reader, counted in settings, that there is one more override or tier.
const (
	overrideCost = 2
	tierCost     = 6
	// limitCost is that of another time limit than the tier is named for.
	limitCost = 5
	// unfit is the cost of a policy under a layer that states a setting which the policy lacks.
	unfit = 1 << 20
)

var limitColumn = slices.Index(allKeys, limitKey)

// mostTiersByChoice keeps the tiers of one set of guards few. Policies that fit none of them get further ones.
const mostTiersByChoice = 4

// profile is the policies that agree in every setting.
type profile struct {
	row
	count int
	// centre is the profile whose tier suits this one best so far, and cost that of an override there.
	centre *profile
	cost   int
}

// cluster sorts members into tiers, and keeps their order. It goes on making a tier of the
// profile that saves the most reading, for as long as one saves more than it costs.
func (t table) cluster(members []*member, common row) [][]*member {
	profiles, profileOf := t.profiles(members)
	for range mostTiersByChoice {
		centre := bestCentre(profiles, common)
		if centre == nil {
			break
		}
		centre.attract(profiles)
	}
	for _, p := range profiles {
		if p.centre == nil {
			p.attract(profiles)
		}
	}
	return groupBy(members, func(m *member) *profile { return profileOf[m].centre })
}

// profiles lists the most frequent first.
func (t table) profiles(members []*member) (all []*profile, of map[*member]*profile) {
	of, byRow := map[*member]*profile{}, map[string]*profile{}
	for _, m := range members {
		text := fmt.Sprint(t.rows[m])
		if byRow[text] == nil {
			byRow[text] = &profile{row: t.rows[m], cost: unfit}
			all = append(all, byRow[text])
		}
		of[m] = byRow[text]
		of[m].count++
	}
	slices.SortStableFunc(all, func(a, b *profile) int { return cmp.Compare(b.count, a.count) })
	return all, of
}

// bestCentre returns nil where no further tier is worth having.
func bestCentre(profiles []*profile, common row) (best *profile) {
	most := 0
	for _, candidate := range profiles {
		saved := -tierCost - candidate.costOver(common)
		for _, p := range profiles {
			saved += p.count * max(0, p.cost-p.costOver(candidate.row))
		}
		if saved > most {
			best, most = candidate, saved
		}
	}
	return best
}

func (centre *profile) attract(profiles []*profile) {
	for _, p := range profiles {
		if cost := p.costOver(centre.row); cost < p.cost {
			p.centre, p.cost = centre, cost
		}
	}
}

// costOver is what it takes to say r on top of a layer.
func (r row) costOver(layer row) int {
	differences := 0
	for column, v := range r {
		switch {
		case v == layer[column]:
		case v == unstated:
			return unfit
		case column == limitColumn:
			differences += limitCost
		default:
			differences++
		}
	}
	if differences == 0 {
		return 0
	}
	return overrideCost + differences
}
