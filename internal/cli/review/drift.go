package review

import (
	"context"
	"slices"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
)

// Drift is one thing that changed outside Terraform, in however many policies.
type Drift struct {
	// Setting is "" where the role, group or scope is gone.
	Setting   string    `json:"setting"`
	From      string    `json:"from"`
	To        string    `json:"to"`
	Direction Direction `json:"direction"`
	// ChangedBy and ChangedAt are of the policy's latest change, and "" unless a log tells them.
	ChangedBy string `json:"changed_by"`
	ChangedAt string `json:"changed_at"`
	// Overwritten is set where the plan gives the setting another value.
	Overwritten bool `json:"overwritten"`
}

// Direction is what drift has done to security.
type Direction string

const (
	Weaker   Direction = "weaker"
	Unclear  Direction = "not_judged"
	Stricter Direction = "stricter"
	Neither  Direction = "neither"
)

var directions = []Direction{Weaker, Unclear, Stricter, Neither}

// driftCases puts the drift before review.Judge as a change, and as the change that would undo it.
func (c *policyCase) driftCases() (forward, back review.Case) {
	var earlier, now policy.Rules
	for _, d := range c.drift {
		earlier, now = earlier.Merge(d.Earlier), now.Merge(d.Now)
	}
	caseOf := func(from, want policy.Rules) review.Case {
		return review.Case{Target: c.about.Target, Policy: snapshotOf(from), Change: review.Change{Intent: policy.Intent{Want: want}}}
	}
	return caseOf(now.Merge(earlier), now.Filter(earlier.States)), caseOf(now, earlier)
}

func (c *policyCase) driftNeedsContexts() bool {
	if len(c.drift) == 0 {
		return false
	}
	forward, _ := c.driftCases()
	return len(forward.Questions().Claims) > 0
}

func (c *policyCase) addDrift(ctx context.Context, r *Review) {
	if len(c.drift) == 0 {
		return
	}
	forward, back := c.driftCases()
	found, ifUndone := c.judgeByContexts(ctx, forward), c.judgeByContexts(ctx, back)
	direction := func(k policy.Key) Direction {
		switch {
		case guardsSignIn(k) && slices.ContainsFunc(found, isContextUnchecked):
			return Unclear
		case weakeningOf(found, k) >= 0:
			return Weaker
		case weakeningOf(ifUndone, k) >= 0:
			return Stricter
		}
		return Neither
	}
	for _, d := range c.drift {
		at := c.placeOf(d.Resource)
		if d.Gone {
			r.drift.add(Drift{From: "(present)", To: "(deleted)", Direction: Neither}, at)
		}
		outside := d.Earlier.Filter(func(k policy.Key) bool { return c.isFromOutside(d, k) })
		for k := range outside.Keys() {
			r.drift.add(c.driftRow(d, k, direction(k)), at)
		}
		hcl, omitsSensitive := c.hclToKeep(d, outside)
		if hcl != "" {
			r.driftHCL.add(hcl, at)
		}
		if omitsSensitive {
			r.Note("The review gives no HCL to keep the drift of a sensitive setting, so take its new value from the tenant.")
		}
	}
}

// isFromOutside is false where another resource has saved the new value. A state has
// the settings of its neighbours too, and learns of their writes only at the next refresh.
func (c *policyCase) isFromOutside(d planjson.Drift, k policy.Key) bool {
	isWarnedOf := slices.ContainsFunc(c.driftWarnings, func(m planjson.Message) bool { return m.Earlier[k] != "" })
	return isWarnedOf || c.together.Covers(k) || !slices.ContainsFunc(c.refreshed, func(other refreshed) bool {
		hasRule := other.rule == policy.RuleID{} || other.rule == k.Rule
		return other.address != d.Address && hasRule &&
			!slices.ContainsFunc(c.drift, func(its planjson.Drift) bool {
				return its.Address == other.address && (its.Gone || its.Earlier.States(k))
			})
	})
}
