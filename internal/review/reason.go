package review

import (
	"slices"
	"strings"

	"terraform-provider-pim/internal/policy"
)

// GiveReason takes a weakening_reason and the state's.
func (c *Change) GiveReason(stated, applied string) {
	c.Reason = UnspentReason(stated, applied)
	c.ReasonSpent = c.Reason == "" && strings.TrimSpace(stated) != ""
}

// UnspentReason goes by meaning: new spacing or letter case does not make a new reason.
func UnspentReason(stated, applied string) string {
	if policy.SameText(stated, applied) {
		return ""
	}
	return strings.TrimSpace(stated)
}

// MayBeSamePolicy reports whether a planned policy is the known one or, while unresolved, may turn out to be.
func MayBeSamePolicy(known, planned policy.Target, unresolved bool) bool {
	return known == planned || (unresolved && mayAgree(known.RoleID, planned.RoleID))
}

// mayAgree takes "" for a value that cannot be told.
func mayAgree(a, b string) bool { return a == "" || b == "" || a == b }

// A rename, or a shift in a count, gives a policy a new resource, whose state has no
// reason. So both resources announce theirs, and whichever comes second refuses the plan.
// That cannot be left to the apply, which may destroy the only state that has the reason.

// Leave takes a resource that goes, with the weakening_reason of its state.
func (r *Reviewer) Leave(c Change) []Finding {
	if strings.TrimSpace(c.Reason) == "" || !r.reasons.spend(c.Reason, placeOf(c)) {
		return nil
	}
	return []Finding{reusedReasonFinding(c.Reason)}
}

// reusedReason takes the findings of c.
func (r *Reviewer) reusedReason(c Change, live policy.Snapshot, found []Finding) []Finding {
	weakens := slices.ContainsFunc(found, func(f Finding) bool { return f.Kind == Weakening })
	if !r.mayBeGated() || c.Reason == "" || (!weakens && r.canJudge(c, live)) {
		return nil
	}
	reused := r.reasons.relyOn(c.Reason, placeOf(c))
	if c.Successor != nil {
		reused = r.reasons.relyOn(c.Reason, placeOf(*c.Successor)) || reused
	}
	if !reused {
		return nil
	}
	return []Finding{reusedReasonFinding(c.Reason)}
}

// SpentReasonOnReplacement refuses a replacement that cannot be judged yet. The
// apply sees it as a new resource, and would take the spent reason for a new one.
func (r *Reviewer) SpentReasonOnReplacement(c Change, live policy.Snapshot) []Finding {
	if !r.mayBeGated() || !c.ReasonSpent || r.canJudge(c, live) {
		return nil
	}
	return []Finding{spentReasonFinding()}
}

func (r *Reviewer) mayBeGated() bool {
	return r.options.Weakening == Error || r.options.WeakeningUnknown
}

func (r *Reviewer) canJudge(c Change, live policy.Snapshot) bool {
	return !r.options.WeakeningUnknown && !c.Unresolved && len(c.Unknown) == 0 && live.Rules != nil
}
