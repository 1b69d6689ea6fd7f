package review

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// clashes finds the settings on which the change and another resource disagree.
func (j comparison) clashes() (found []Finding) {
	for _, other := range j.Others {
		for _, f := range clashesOf(j.Change, other, j.Policy.Rules) {
			if !slices.ContainsFunc(found, func(said Finding) bool { return said.Title == f.Title }) {
				found = append(found, f)
			}
		}
	}
	return found
}

func clashesOf(own, other Change, live policy.Rules) (found []Finding) {
	switch {
	case own.Draft || other.Draft || !own.sharesARuleWith(other):
		return nil
	case own.Restores && !other.Restores:
		return restoredOver(own, other, live)
	case other.Restores && !own.Restores:
		return restoredOver(other, own, live)
	}

	ours, theirs := own.Stated(live), other.Stated(live)
	for k := range ours.Unmet(theirs).Filter(theirs.States).Keys() {
		f := Finding{Key: k, Kind: TwoOwners, Severity: Refusal, Title: k.String(), Detail: fmt.Sprintf(
			"This resource sets it to %s and another sets it to %s, so each apply would undo the other. "+
				"Leave the setting out of one of them.", ours.Show(k), theirs.Show(k))}
		switch {
		case own.Restores:
			f.Title += " would be restored to two values"
			f.Detail = fmt.Sprintf("This resource would put back %s and another %s. "+
				"Apply on_destroy = \"keep\" first, on the one whose value you do not want.", ours.Show(k), theirs.Show(k))
		case own.MayBeIgnored.States(k) || other.MayBeIgnored.States(k):
			f.Severity, f.Detail = Warning, f.Detail+" That is not needed if one has it in ignore_changes, which the provider cannot tell here."
		}
		found = append(found, f)
	}
	// Where both resources change, the apply compares them once the value is known.
	for _, k := range slices.Concat(own.Unknown, other.Unknown) {
		if (own.Idle || other.Idle) && own.Decides(k) && other.Decides(k) {
			found = append(found, Finding{Key: k, Kind: TwoOwners, Title: k.String() + " may get two values",
				Detail: "One of them is not known until the apply, and the other resource has no change planned. Leave the setting out of one of them."})
		}
	}
	return found
}

func (c Change) sharesARuleWith(other Change) bool {
	has := func(c Change, id policy.RuleID) bool {
		_, changes := c.Want[id]
		_, states := c.Unchanged[id]
		return changes || states || slices.ContainsFunc(c.Unknown, func(k policy.Key) bool { return k.Rule == id })
	}
	return slices.ContainsFunc(policy.RuleIDs, func(id policy.RuleID) bool { return has(c, id) && has(other, id) })
}

// restoredOver finds what a restore would undo. The other resource does not write an unchanged setting again.
func restoredOver(restore, other Change, live policy.Rules) (found []Finding) {
	for k := range restore.Want.Unmet(live).Unmet(other.Unchanged).Filter(other.Unchanged.States).Keys() {
		found = append(found, Finding{Key: k, Kind: TwoOwners, Severity: Refusal, Title: k.String() + " is about to be restored", Detail: fmt.Sprintf(
			"A resource that is being destroyed would put back %s, although another still sets it to %s. "+
				"Apply on_destroy = \"keep\" on the one that goes first, or destroy both together.", restore.Want.Show(k), other.Unchanged.Show(k))})
	}
	return found
}
