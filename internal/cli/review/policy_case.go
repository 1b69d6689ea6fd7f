package review

import (
	"cmp"
	"slices"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/pim/review"
)

// policyCase is all that a plan does to one policy.
type policyCase struct {
	about      policy.Subject
	provider   planjson.Provider
	unresolved bool
	// plan is the file's name where there are several.
	plan string

	// staying manage the policy after the apply, and leaving do not.
	staying, leaving []planjson.Resource
	writers          []writer
	// untold are the restores that no log has told of.
	untold []planjson.Resource

	drift         []planjson.Drift
	driftWarnings []planjson.Message
	refreshed     []refreshed

	standard baseline.Standard
	// heldRoleIDs are the directory roles of a group. lacksHeldRoles is set while a control needs them.
	heldRoleIDs    []string
	lacksHeldRoles bool

	needs needs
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

// refreshed is a resource whose state the plan has compared with the policy. It is listed only where there is drift.
type refreshed struct {
	address string
	rule    policy.RuleID
}

// needs is what the plan alone cannot tell.
type needs struct{ policy, contexts, heldRoles bool }

func (n needs) tenant() bool { return n != needs{} }

// writer is a resource that changes settings: by what it states, or by a restore.
type writer struct {
	planjson.Resource
	// planned is the resource's New, or stands for its restore.
	planned  *planjson.New
	restores bool
	// warnings are the provider's, where there is a log.
	warnings []planjson.Message
}

// identity tells a plan's policies apart. unresolved is the address of a resource whose policy is not known.
type identity struct {
	tenant, unresolved string
	target             policy.Target
}

func identityOf(r planjson.Resource, target policy.Target) identity {
	if target.IsOfOneTenant() {
		return identity{target: target}
	}
	return identity{tenant: cmp.Or(r.Tenant, r.Connection()), target: target}
}

// byPolicy gathers the resources of each policy, in the plan's order. A replacement can be in two.
func byPolicy(plan *planjson.Plan) (cases []*policyCase) {
	index := map[identity]*policyCase{}
	caseOf := func(r planjson.Resource, side planjson.Side, unresolved bool) *policyCase {
		id := identityOf(r, side.Target)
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
	for _, d := range plan.Drift {
		c := caseOf(d.Resource, d.Old.Side, false)
		c.drift, c.driftWarnings = append(c.drift, d), append(c.driftWarnings, plan.Warnings[d.Address]...)
	}
	noteRefreshed := func(r planjson.Resource, about policy.Subject) {
		if c := index[identityOf(r, about.Target)]; c != nil && len(c.drift) > 0 {
			c.refreshed = append(c.refreshed, refreshed{r.Address, about.Rule})
		}
	}
	for _, r := range plan.Resources {
		if r.Old != nil && r.New != nil && !r.Imported {
			noteRefreshed(r, r.Old.Subject)
		}
	}
	for _, r := range plan.Unplanned {
		if !plan.Partial && !plan.Errored { // Then the plan is -refresh-only.
			noteRefreshed(planjson.Resource{Address: r.Address, Provider: planjson.Provider{Tenant: r.Tenant}}, r.Subject)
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

func (c *policyCase) findNeeds() {
	if c.unresolved {
		return
	}
	wholePolicy, contexts := c.standardNeeds()
	c.needs = needs{policy: wholePolicy || c.needsPolicy(), contexts: contexts || c.needsContexts(), heldRoles: c.goesByHeldRoles()}
	c.lacksHeldRoles = c.needs.heldRoles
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

func (c *policyCase) changesOfWriters() []review.Change {
	changes := make([]review.Change, len(c.writers))
	for i, w := range c.writers {
		changes[i] = review.Change{Intent: w.planned.Intent, Restores: w.restores}
	}
	return changes
}

// cases gives each writer its case for review.Judge.
func (c *policyCase) cases() []review.Case {
	before := c.found()
	changes, cases := c.changesOfWriters(), make([]review.Case, len(c.writers))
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
