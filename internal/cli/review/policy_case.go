package review

import (
	"cmp"
	"slices"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/pim/review"
)

// policyCase is all that a plan does to one policy.
type policyCase struct {
	about      policy.Subject
	provider   planjson.Provider
	unresolved bool

	// staying manage the policy after the apply, and leaving do not.
	staying, leaving []planjson.Resource
	writers          []writer
	// untold are the restores that no log has told of.
	untold []planjson.Resource

	// held is what the plan's states show of the policy, logged what its restores found, and live what the tenant has.
	held, logged, live policy.Rules
	// directory is nil where the tenant is not asked, or unread says why it could not be.
	directory reference.Directory
	source    Source
	unread    string

	// What one resource marks as sensitive is hidden for all. anonymous is for the role, group or scope.
	sensitive []policy.Key
	anonymous bool

	before           policy.Rules
	together         policy.Intent
	contextUnchecked bool
}

// writer is a resource that changes settings: by what it states, or by a restore.
type writer struct {
	planjson.Resource
	// planned is the resource's New, or stands for its restore.
	planned  *planjson.New
	restores bool
	// warnings are the provider's, where there is a log.
	warnings []planjson.Message
}

// byPolicy gathers the resources of each policy, in the plan's order. A replacement can be in two.
func byPolicy(plan *planjson.Plan) (cases []*policyCase) {
	type identity struct {
		tenant, unresolved string
		target             policy.Target
	}
	index := map[identity]*policyCase{}
	caseOf := func(r planjson.Resource, side planjson.Side, unresolved bool) *policyCase {
		id := identity{tenant: cmp.Or(r.Tenant, r.Connection()), target: side.Target}
		if side.Target.IsOfOneTenant() {
			id.tenant = ""
		}
		if unresolved {
			id.unresolved = r.Address
		}
		if index[id] == nil {
			index[id] = &policyCase{about: side.Subject, provider: r.Provider, unresolved: unresolved}
			cases = append(cases, index[id])
		}
		c := index[id]
		c.provider.Tenant = cmp.Or(c.provider.Tenant, r.Tenant)
		c.sensitive = append(c.sensitive, side.Sensitive.Settings...)
		// Both ends of a replacement, since the one may have the role that the other hides.
		c.anonymous = c.anonymous || (r.Old != nil && r.Old.Sensitive.Policy) || (r.New != nil && r.New.Sensitive.Policy)
		return c
	}
	for _, r := range plan.Resources {
		if r.Old != nil {
			caseOf(r, r.Old.Side, false).addOld(r)
		}
		if r.New != nil {
			caseOf(r, r.New.Side, r.New.Unresolved).addNew(r, plan.Warnings[r.Address])
		}
	}
	return cases
}

func (c *policyCase) addOld(r planjson.Resource) {
	if len(c.held) == 0 {
		c.held = r.Old.Held // Most policies have one resource, and need no copy.
	} else {
		c.held = c.held.Merge(r.Old.Held)
	}
	if r.New == nil || (r.New.Created && !r.New.Unresolved) {
		c.leaving = append(c.leaving, r)
	}
	switch restore := r.Old.Restore; {
	case !r.Old.Restores:
	case restore == nil:
		c.untold = append(c.untold, r)
	case len(restore.Want) > 0:
		planned := &planjson.New{Side: r.Old.Side, Intent: policy.Intent{Want: restore.Want}}
		if r.New != nil { // A reason covers the resource that its own replaces.
			planned.Reason, planned.Sensitive.Reason = r.New.Reason, r.New.Sensitive.Reason
		}
		c.writers, c.logged = append(c.writers, writer{Resource: r, planned: planned, restores: true}), c.logged.Merge(restore.Before)
	}
}

func (c *policyCase) addNew(r planjson.Resource, warnings []planjson.Message) {
	c.staying = append(c.staying, r)
	if len(r.New.Want) > 0 || len(r.New.Unknown) > 0 {
		c.writers = append(c.writers, writer{Resource: r, planned: r.New, warnings: warnings})
	}
}

// needsPolicy holds where a new resource states a rule that no state in the plan shows.
func (c *policyCase) needsPolicy() bool {
	return slices.ContainsFunc(c.writers, func(w writer) bool {
		return w.planned.Created && slices.ContainsFunc(w.planned.Want.IDs(), func(id policy.RuleID) bool {
			_, held := c.held[id]
			return !held
		})
	})
}

// needsContexts holds where only Conditional Access can tell whether a change is weaker.
func (c *policyCase) needsContexts() bool {
	if !slices.ContainsFunc(c.writers, func(w writer) bool { return slices.ContainsFunc(guardKeys, w.planned.Want.States) }) {
		return false
	}
	return slices.ContainsFunc(c.cases(), func(each review.Case) bool { return len(each.Questions().Claims) > 0 })
}

func (c *policyCase) needsTenant() bool { return c.needsPolicy() || c.needsContexts() }

// cases gives each writer its case for review.Judge.
func (c *policyCase) cases() []review.Case {
	before := c.found()
	changes, cases := make([]review.Change, len(c.writers)), make([]review.Case, len(c.writers))
	for i, w := range c.writers {
		changes[i] = review.Change{Intent: w.planned.Intent, Restores: w.restores}
	}
	for i, change := range changes {
		cases[i] = review.Case{
			Target: c.about.Target, Unresolved: c.unresolved, Policy: snapshotOf(before),
			Change: change, Others: slices.Concat(changes[:i], changes[i+1:]),
		}
	}
	return cases
}

// found is the policy before the apply, as far as it is known. What the plan itself saw comes before a later read, or an earlier recording.
func (c *policyCase) found() policy.Rules { return c.live.Merge(c.held).Merge(c.logged) }

func snapshotOf(rules policy.Rules) policy.Snapshot {
	return policy.Snapshot{Live: policy.Live{Rules: rules}, Found: rules}
}
