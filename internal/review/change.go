package review

import (
	"slices"

	"terraform-provider-pim/internal/policy"
)

// Action is what a resource does to its policy in this run.
type Action string

const (
	// Stating is a create or an update.
	Stating Action = "stating"
	// Idle plans no change, so the apply will not hear of the resource.
	Idle Action = "idle"
	// Restoring puts back the values from before Terraform.
	Restoring Action = "restoring"
	// HandingOver writes nothing. It offers those values to whichever resource manages the settings next.
	HandingOver Action = "handing over"
	// Holding offers them too, for a resource that stays.
	Holding Action = "holding"
)

// Change is what one resource would do to one policy.
type Change struct {
	policy.Subject `json:"-"`
	policy.Intent
	Action Action `json:"action"`
	// Resource is the same in all that one resource does in one plan.
	Resource string `json:"resource"`
	// Reason is a weakening_reason that has not been spent.
	Reason string `json:"reason,omitempty"`

	// LikelyIgnored holds the settings that are in the ignore_changes of a block that may be the resource's.
	LikelyIgnored policy.Rules `json:"likely_ignored,omitempty"`

	// The rest matters only to the resource's own review.
	Circumstances `json:"-"`
}

// Circumstances is what else bears on the review of a change.
type Circumstances struct {
	// Tenant is "" where it cannot be told. Endpoint is the service's.
	Tenant, Endpoint string
	// Unresolved is set while the policy or the rule is not known.
	Unresolved bool
	// MayBeIgnored holds the settings of Want that may be in ignore_changes.
	MayBeIgnored policy.Rules
	// ReasonSpent is set where the configuration has a weakening_reason that the state has too,
	// and ReasonUnknown where that is not known yet.
	ReasonSpent, ReasonUnknown bool
	// Successor is the new half of a replacement, whose Reason the restore of the old half has.
	Successor *Change
	// MayReferToNew is set during an apply that may have created approvers.
	MayReferToNew bool
	// MayHavePeers is false where the source shows no other resource for the policy.
	MayHavePeers bool
	// Unordered is set where Terraform is sure not to wait for another PIM resource before this one.
	Unordered bool

	// noted is set on a change that another process has announced.
	noted bool
}

func (c Change) states() bool { return c.Action == Stating || c.Action == Idle }
func (c Change) offers() bool { return c.Action == HandingOver || c.Action == Holding }
func (c Change) writes() bool { return c.Action == Stating || c.Action == Restoring }

// supersedes holds where Terraform has planned a resource a second time, to replace it.
func (c Change) supersedes(earlier Change) bool {
	return c.Resource == earlier.Resource && (c.Action == earlier.Action || (c.states() && earlier.states()) || (c.offers() && earlier.offers()))
}

// over fills in the parts of sets that are to stay as live has them.
func (c Change) over(live policy.Rules) Change {
	c.Want = c.Want.WithLiveItems(live)
	return c
}

// narrowed keeps the settings that keep accepts.
func (c Change) narrowed(keep func(policy.Key) bool) Change {
	c.Want = c.Want.Filter(keep)
	c.Unknown = slices.DeleteFunc(slices.Clone(c.Unknown), func(k policy.Key) bool { return !keep(k) })
	return c
}

// changes is what several resources would do to one policy, oldest first.
type changes []Change

func (cs changes) where(keep func(Change) bool) changes {
	return slices.DeleteFunc(slices.Clone(cs), func(c Change) bool { return !keep(c) })
}

func (cs changes) doing(action Action) changes {
	return cs.where(func(c Change) bool { return c.Action == action })
}

// with adds a change, in place of one that it supersedes.
func (cs changes) with(c Change) changes {
	return append(slices.DeleteFunc(slices.Clone(cs), c.supersedes), c)
}

// intent is what they make of the policy together. A setting that one states is not restored.
func (cs changes) intent() (together policy.Intent) {
	for _, c := range slices.Concat(cs.doing(Restoring), cs.doing(Stating)) {
		together = together.With(c.Intent)
	}
	return together
}

// haveASay reports whether one of them decides a setting.
func (cs changes) haveASay(k policy.Key) bool {
	return slices.ContainsFunc(cs, func(c Change) bool { return !c.offers() && c.Covers(k) })
}

// takeOver reports whether one of them manages a setting from now on.
func (cs changes) takeOver(k policy.Key) bool {
	return slices.ContainsFunc(cs, func(c Change) bool { return c.states() && c.Want.States(k) && !slices.Contains(c.Unknown, k) })
}
