// Package review judges a change to a policy. The plan, the apply and tfpim review
// all call Judge, which knows no clock, file or Terraform.
package review

import (
	"slices"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// What a kind of finding does to a run. "" is Warn.
const (
	Warn   = "warn"
	Error  = "error"
	Ignore = "ignore"
)

// Gates says which findings refuse a change.
type Gates struct {
	Weakening, References string
	// WeakeningUnknown is set where only the apply will know Weakening.
	WeakeningUnknown bool
	Standard         baseline.Standard
}

// Case is a policy as it was found, and the changes to it.
type Case struct {
	Target policy.Target
	// OfOneRule is set for a rule resource, so that a finding gives HCL in its shape.
	OfOneRule bool
	// Labelled is Microsoft's privileged label of a custom role, where it is known.
	Labelled bool
	// HeldRoleIDs are the directory roles that a group is known to hold.
	HeldRoleIDs []string
	// Unresolved is set while the policy or the rule is not known.
	Unresolved bool
	// Policy has no rules where it cannot be read yet. Then only what the changes show by themselves is judged.
	Policy policy.Snapshot
	// Change is the one to judge. Others are those of the policy's other resources.
	Change Change
	Others []Change

	Gates Gates
	// MayReferToNew is set during an apply that may have just created approvers.
	MayReferToNew bool
}

// Judge returns the findings in which the case's change has a part.
// facts answers the case's Questions, and is nil where what rules point at is not checked.
func Judge(c Case, facts *reference.Facts) []Finding {
	j := compare(c)
	j.facts = facts
	found := j.clashes()
	if len(j.changing) > 0 {
		found = slices.Concat(found, j.refusals(), j.comparedWithLive())
	}
	found = append(found, j.brokenControls()...)
	for i, f := range found {
		if c.Change.Restores && f.Kind != TwoOwners {
			found[i].Detail += restoreNote
		}
	}
	return append(found, j.notJudged()...)
}

// comparison is a case with the policy before and after it.
type comparison struct {
	Case
	facts *reference.Facts
	// before is the policy as the run found it, and after what all the changes
	// make of it. Neither depends on which resource goes first.
	before, after policy.Rules
	// together is all the changes in one.
	together policy.Intent
	// changing holds the change's settings that differ from before, or from the policy as it is now.
	changing policy.Rules
}

func compare(c Case) comparison {
	live, all := c.Policy.Rules, append(slices.Clone(c.Others), c.Change)
	c.Change = c.Change.Over(live, c.Others)
	c.Change.Reason = c.Change.Reason.Under(c.Gates.Standard.ReasonPattern)
	j := comparison{Case: c, before: c.Policy.Found}
	for _, each := range all {
		if len(each.Want)+len(each.Unknown) == 0 {
			continue
		}
		j.together = j.together.With(each.Over(live, all).Intent)
	}
	j.after = j.together.Over(live)
	j.changing = c.Change.Want.Unmet(j.before).Merge(c.Change.Want.Unmet(live))
	return j
}

func (j comparison) isUnknown(k policy.Key) bool { return slices.Contains(j.together.Unknown, k) }

// undecided returns those of keys that a resource which has not been seen yet could decide.
func (j comparison) undecided(keys []policy.Key) []policy.Key {
	return slices.DeleteFunc(slices.Clone(keys), func(k policy.Key) bool {
		successorMayTakeIt := j.Change.Draft && j.changing.States(k)
		decided := j.Change.Decides(k) || slices.ContainsFunc(j.Others, func(other Change) bool { return other.Decides(k) })
		return decided && !successorMayTakeIt
	})
}

func (j comparison) refusals() (found []Finding) {
	if !j.Change.Restores { // What is restored came from the service.
		found = j.problems(policy.Malformed(j.before, j.Change.Want), Refusal)
	}
	return append(found, j.problems(policy.Refusals(j.Target, j.before, j.after), Refusal)...)
}

func (j comparison) comparedWithLive() []Finding {
	if j.Policy.Rules == nil {
		return nil
	}
	found := j.problems(policy.Hazards(j.Target, j.before, j.after), Warning)
	if !j.Change.Restores {
		found = append(found, j.problems(policy.NoEffects(j.before, j.after), Warning)...)
	}
	found = slices.Concat(found, j.weakenings(), j.removedApprovers())
	if j.facts == nil || slices.ContainsFunc(j.refusals(), Finding.IsFinalError) {
		return found
	}
	return slices.Concat(found, j.contextFindings(), j.approverFindings())
}

func (j comparison) problems(problems []policy.Problem, severity Severity) (found []Finding) {
	for _, p := range problems {
		own, undecided := slices.IndexFunc(p.Involves, j.changing.States), j.undecided(p.Involves)
		if own >= 0 && (!p.UnlessStated || len(undecided) > 0) {
			p.Key = p.Involves[own]
			found = append(found, problemFinding(p, severity, undecided))
		}
	}
	return found
}

func (j comparison) weakenings() (found []Finding) {
	if j.Gates.Weakening == Ignore {
		return nil
	}
	for _, l := range j.withGuardsCompared(policy.Loosenings(j.before, j.after)) {
		waitsForApply := slices.ContainsFunc(l.HangsOn, j.isUnknown)
		if j.changing.States(l.Key) && !waitsForApply {
			f := j.weakeningFinding(l)
			f.FixedBy = j.undecided(append(l.HangsOn, l.Key))
			found = append(found, j.withNames(f))
		}
	}
	return found
}

func (j comparison) removedApprovers() (found []Finding) {
	for k := range j.changing.Keys() {
		if removed := policy.ApproversRemoved(k, j.before, j.after); removed != "" {
			found = append(found, j.withNames(removedApproversFinding(k, removed, j.Change)))
		}
	}
	return found
}

// notJudged says what of the change has to wait for the apply.
func (j comparison) notJudged() (found []Finding) {
	c, gates := j.Change, j.Gates
	hasUnknowns := len(c.Unknown) > 0 || (j.Unresolved && len(c.Want) > 0)
	if hasUnknowns && (gates.Weakening != Ignore || len(gates.Standard.Baselines) > 0) {
		found = append(found, notJudgedFinding(c, j.Unresolved))
	}
	// The apply sees only the states of what it changes, so it could take the reason for a new one.
	mayWeakenAtApply := gates.WeakeningUnknown || (gates.Weakening == Error && (hasUnknowns || j.Policy.Rules == nil))
	if mayWeakenAtApply && c.Reason.Spent && c.Reason.OfNewResource && !c.Restores {
		found = append(found, spentReasonFinding())
	}
	return found
}
