package review

import (
	"fmt"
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

// A rename, or a shift in a count, gives a policy a new resource, whose state has no
// reason. So both resources announce theirs, and whichever comes second refuses the plan.

// Leave takes a resource that goes, with the weakening_reason of its state.
func (r *Reviewer) Leave(c Change) []Finding {
	mayBeGated := r.options.Weakening == Error || r.options.HasAliases
	if !mayBeGated || strings.TrimSpace(c.Reason) == "" {
		return nil
	}
	defer r.ledger.publish(c)
	return r.announceReason(c, spending, excusing)
}

// reusedReason takes the findings of c.
func (r *Reviewer) reusedReason(c Change, found []Finding) []Finding {
	weakens := slices.ContainsFunc(found, func(f Finding) bool { return f.Kind == Weakening })
	if r.options.Weakening != Error || c.Reason == "" || c.Action != Stating || !weakens {
		return nil
	}
	return r.announceReason(c, excusing, spending)
}

func (r *Reviewer) announceReason(c Change, as, counterpart Action) []Finding {
	c.Action, c.Intent = as, policy.Intent{}
	r.Announce(c)
	if !slices.ContainsFunc(r.othersOf(c).doing(counterpart), func(other Change) bool { return policy.SameText(other.Reason, c.Reason) }) {
		return nil
	}
	return []Finding{{
		Kind: Refused, Severity: Refusal, Title: "a spent weakening_reason would excuse a weakening",
		Detail: fmt.Sprintf("%q was applied to this policy by a resource that now goes, and the resource that takes its place gives it again. "+
			"If this weakening is intended too, write a new reason.", strings.TrimSpace(c.Reason)),
	}}
}
