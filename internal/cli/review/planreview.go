// Package review is tfpim review. It puts a saved plan before the provider's own review, and
// makes rows of what that finds.
package review

import (
	"cmp"
	"context"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// Options says where the policies of new resources come from.
type Options struct {
	// Open signs in. It is called only for a plan that needs the tenant.
	Open func() (*tenant.Tenant, error)
	// Recording takes its place. It costs no request, so it is asked about updates too.
	Recording *tenant.Tenant
}

// Judge reviews a plan. What it cannot read is not judged.
func Judge(ctx context.Context, plan *planjson.Plan, o Options) *Review {
	r := &Review{Counts: countResources(plan.Resources)}
	addWhatThePlanLacks(r, plan)
	cases := byPolicy(plan.Resources)
	readTenant(ctx, cases, o)
	for _, c := range cases {
		c.judge(ctx, r)
		*c = policyCase{} // The working copies of 30,000 policies would not fit in memory.
	}
	return r
}

func countResources(resources []planjson.Resource) (counts Counts) {
	for _, r := range resources {
		if r.Imported {
			counts.Import++
		}
		switch {
		case r.New == nil:
			counts.Destroy++
		case r.Old == nil:
			counts.Create++
		case r.New.Created:
			counts.Replace++
		case !r.New.Idle:
			counts.Update++
		}
	}
	return counts
}

func addWhatThePlanLacks(r *Review, plan *planjson.Plan) {
	add := func(why string, addresses ...string) {
		for _, address := range addresses {
			r.Add(Change{Class: NotJudged, Why: why}, Resource{Address: address, Role: address})
		}
	}
	if plan.Errored {
		add("The plan failed, and lacks the resources that were refused or not reached. Terraform's errors say why.", "The rest of the plan")
	}
	add("Terraform has left this resource to a later plan.", plan.Deferred...)
	add("This tfpim does not know the resource's type or action. Use the one of the provider's version.", plan.Foreign...)
	if plan.Partial {
		r.Note("The plan covers only part of the configuration, as with -target.")
	}
}

// byPolicy gathers the resources of each policy, in the plan's order. A replacement can be in two.
func byPolicy(resources []planjson.Resource) (cases []*policyCase) {
	type identity struct {
		tenant, unresolved string
		target             policy.Target
	}
	index := map[identity]*policyCase{}
	caseOf := func(r planjson.Resource, side planjson.Side, unresolved bool) *policyCase {
		id := identity{tenant: cmp.Or(r.Tenant, r.Alias), target: side.Target}
		if side.Target.IsOfOneTenant() {
			id.tenant = ""
		}
		if unresolved {
			id.unresolved = r.Address
		}
		if index[id] == nil {
			index[id] = &policyCase{about: side.Subject, provider: r.Provider, unresolved: unresolved, held: policy.Rules{}}
			cases = append(cases, index[id])
		}
		c := index[id]
		c.provider.ChoosesTenant = c.provider.ChoosesTenant || r.ChoosesTenant // The plan does not show that of one that goes.
		c.sensitive = append(c.sensitive, side.Sensitive.Settings...)
		// Both ends of a replacement, since the one may have the role that the other hides.
		c.anonymous = c.anonymous || (r.Old != nil && r.Old.Sensitive.Policy) || (r.New != nil && r.New.Sensitive.Policy)
		return c
	}
	for _, r := range resources {
		if r.Old != nil {
			c := caseOf(r, r.Old.Side, false)
			if len(c.held) == 0 {
				c.held = r.Old.Held // Most policies have one resource, and need no copy.
			} else {
				c.held = c.held.Merge(r.Old.Held)
			}
			if r.Old.Restores {
				c.restoring = append(c.restoring, r)
			}
		}
		if r.New != nil {
			c := caseOf(r, r.New.Side, r.New.Unresolved)
			if len(r.New.Want) > 0 || len(r.New.Unknown) > 0 {
				c.stating = append(c.stating, r)
			}
		}
	}
	return cases
}
