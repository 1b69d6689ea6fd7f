package review

import (
	"slices"

	"terraform-provider-pim/internal/policy"
)

// clashes finds the settings on which c and another resource disagree.
func clashes(c Change, others changes, live policy.Rules) (found []Finding) {
	for _, other := range others {
		if other.Resource == c.Resource || other.offers() {
			continue
		}
		for _, f := range clashesOf(c.over(live), other.over(live), live) {
			if !slices.ContainsFunc(found, func(said Finding) bool { return said.Title == f.Title }) {
				found = append(found, f)
			}
		}
	}
	return found
}

func clashesOf(own, other Change, live policy.Rules) (found []Finding) {
	restore, stated := own, other
	if other.Action == Restoring {
		restore, stated = other, own
	}
	if restore.Action == Restoring && stated.states() {
		// The apply lets a resource take a setting over, but only one that it hears of.
		if stated.Action == Idle {
			for k := range restore.Want.Unmet(live).Unmet(stated.Want).Filter(stated.Want.States).Keys() {
				found = append(found, restoreOverFinding(k, restore.Want, stated.Want))
			}
		}
		return found
	}

	for k := range own.Known().Unmet(other.Want).Filter(other.Known().States).Keys() {
		switch {
		case own.Action == Restoring:
			found = append(found, twoRestoresFinding(k, own.Want, other.Want))
		case own.LikelyIgnored.States(k) || other.LikelyIgnored.States(k):
			found = append(found, likelyIgnoredOwnerFinding(k, own.Want, other.Want))
		default:
			found = append(found, twoOwnersFinding(k, own.Want, other.Want))
		}
	}
	// Had both changes planned, the apply would compare them once the value is known.
	for _, k := range slices.Concat(own.Unknown, other.Unknown) {
		if (own.Action == Idle || other.Action == Idle) && own.Covers(k) && other.Covers(k) {
			found = append(found, unknownOwnerFinding(k))
		}
	}
	return found
}
