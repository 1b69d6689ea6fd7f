package review

import (
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// Change is what one resource does to one policy.
type Change struct {
	// Intent is what the plan shows, and so all that the apply writes.
	policy.Intent
	// Unchanged holds the other settings that the resource states.
	Unchanged policy.Rules `json:"unchanged"`
	// MayBeIgnored holds those of Unchanged that may be in the resource's ignore_changes.
	MayBeIgnored policy.Rules `json:"may_be_ignored"`
	// Drifted holds the earlier values of the settings that were changed outside Terraform.
	Drifted policy.Rules `json:"-"`
	// Idle is set where Terraform plans nothing for the resource, so that the apply will not hear of it.
	Idle bool `json:"idle"`

	// Restores is set where the change puts back the values from before Terraform.
	Restores bool `json:"restores"`
	// Draft is set on a restore that may yet leave settings to a successor.
	Draft bool `json:"draft"`

	Reason Reason `json:"reason"`
	// Excused holds the values from which the plan has already let this change weaken.
	Excused policy.Rules `json:"excused"`
}

// Stated returns all that the resource states and knows. live fills in a set of approvers that stays.
func (c Change) Stated(live policy.Rules) policy.Rules {
	return c.Unchanged.Merge(c.Known().WithLiveItems(live))
}

// Decides reports whether the resource has a say in a setting, changed or not.
func (c Change) Decides(k policy.Key) bool { return c.Covers(k) || c.Unchanged.States(k) }

// Succeeded returns the settings of a restore that another resource manages from now on.
// The restore skips them, so that the policy is not loosened in between. A claim or an extension's id goes with its switch.
func (c Change) Succeeded(others []Change) policy.Rules {
	isTakenOver := func(k policy.Key) bool {
		return slices.ContainsFunc(others, func(other Change) bool {
			return !other.Restores && !other.Idle && other.Decides(k) && !slices.Contains(other.Unknown, k)
		})
	}
	return c.Want.Filter(func(k policy.Key) bool {
		its, hasSwitch := k.Switch()
		return c.Restores && (isTakenOver(k) || (hasSwitch && isTakenOver(its)))
	})
}

// Over returns the change as it would be sent over live, beside others.
func (c Change) Over(live policy.Rules, others []Change) Change {
	if c.Restores {
		c.Want = c.Want.Except(c.Succeeded(others))
	}
	c.Want = c.Want.WithoutVacuous(live).WithLiveItems(live)
	return c
}
