// Package review is tfpim review. It puts a saved plan before the provider's own review, and
// makes rows of what that finds.
package review

import (
	"context"
	"strings"
	"sync"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/tenant"
)

// Reviewer reviews plans. What it cannot read is not judged.
type Reviewer struct {
	Review

	// open signs in, or loads the recording. It is called only for a plan that needs the tenant.
	open func() (*tenant.Tenant, error)
	// recording is nil for a live tenant.
	recording *Source

	askedForID sync.Once
	id         string

	management management
	// plan names the one that is being added, where there are several.
	plan string
}

// Add reviews one plan. Each is applied by itself, so none makes up for what another weakens. name is "" for the only one.
func (r *Reviewer) Add(ctx context.Context, name string, plan *planjson.Plan) {
	r.plan, r.plans = name, r.plans+1
	for _, resource := range plan.Resources {
		if resource.New != nil {
			resource.New.Reason = resource.New.Reason.Under(r.standard.ReasonPattern)
		}
	}
	r.Counts.add(plan.Resources)
	r.addWhatThePlanLacks(plan)
	r.addRefusals(plan)
	r.hasState, r.driftUnread = r.hasState || plan.HasState(), r.driftUnread || plan.MayHideDrift()

	cases := byPolicy(plan)
	for _, c := range cases {
		c.plan, c.standard = name, r.standard
		c.findNeeds()
	}
	r.readTenant(ctx, cases)
	r.management.addUnplanned(plan.Unplanned)
	for _, c := range cases {
		c.judge(ctx, &r.Review)
		r.management.add(c)
		*c = policyCase{} // The working copies of 30,000 policies would not fit in memory.
	}
}

// Finish adds what only all the plans together can tell.
func (r *Reviewer) Finish() { r.NoLongerManaged = r.management.abandoned() }

func (counts *Counts) add(resources []planjson.Resource) {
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
}

// restOfPlan stands for the resources that a plan has no entry for.
const restOfPlan = "The rest of the plan"

func (r *Reviewer) addWhatThePlanLacks(plan *planjson.Plan) {
	add := func(why string, addresses ...string) {
		for _, address := range addresses {
			at := Resource{Plan: r.plan, Address: address, Role: address}
			if r.AddRow(Change{Class: NotJudged, Why: why}, at); len(r.standard.Baselines) > 0 {
				r.findings.add(Finding{Result: baseline.NotChecked, Message: "The plan does not show its values."}, at)
			}
		}
	}
	if plan.Errored {
		why := "The plan failed, and lacks the resources that were refused or not reached. Terraform's errors say why."
		if plan.Log == "" {
			why += " With --log, the review lists what the provider refused."
		}
		add(why, restOfPlan)
	}
	add("Terraform has left this resource to a later plan.", plan.Deferred...)
	add("This tfpim does not know the resource's type or action. Use the one of the provider's version.", plan.Foreign...)
	if plan.OmitsResources() && !plan.Errored && len(r.standard.Baselines) > 0 {
		const why = "The plan leaves resources out, as with -refresh-only or -target. Review an ordinary plan of the whole configuration."
		r.findings.add(Finding{Result: baseline.NotChecked, Message: why}, Resource{Plan: r.plan, Address: restOfPlan, Role: restOfPlan})
	}
	if plan.Partial {
		r.Note(strings.TrimSpace("The plan "+r.plan) + " covers only part of the configuration, as with -target.")
	}
	for _, address := range plan.NotCovered {
		r.NotCovered = append(r.NotCovered, Resource{Plan: r.plan, Address: address, Role: address})
	}
	r.rely(Source{Kind: PlanState})
	if plan.Log != "" {
		r.rely(Source{Kind: PlanLog})
	}
}
