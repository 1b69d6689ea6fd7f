package review

import (
	"context"
	"slices"
	"sync"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/tenant"
)

// Finding is a control that the plan breaks, or that could not be checked, in however many policies.
type Finding struct {
	// Baseline and Control are "" where it is not even known which controls apply.
	Baseline string            `json:"baseline"`
	Control  string            `json:"control"`
	Title    string            `json:"title"`
	Severity baseline.Severity `json:"severity"`
	Result   baseline.Result   `json:"result"`
	Accepted bool              `json:"accepted"`
	Message  string            `json:"message"`
	// Fix is HCL in the shape of the resources that have the finding.
	Fix string `json:"fix"`
}

// counts is the finding's part in the result. As in the provider's gate, one of low severity only warns.
func (f Finding) counts() baseline.Result {
	if f.Accepted || f.Severity == baseline.Low {
		return baseline.Passed
	}
	return f.Result
}

// heldTo is a resource's case under the standard.
type heldTo struct {
	review.Case
	resource planjson.Resource
}

// standardCases has one for each resource that stays, changed or not, and for each restore.
func (c *policyCase) standardCases() (all []heldTo) {
	if len(c.standard.Baselines) == 0 || c.unresolved {
		return nil
	}
	before := c.live
	for _, r := range c.staying {
		if r.Old != nil && r.Old.Target == c.about.Target {
			before = before.Merge(r.Old.Saved)
		}
	}
	before = before.Merge(c.held).Merge(c.logged)

	written := c.changesOfWriters()
	add := func(r planjson.Resource, side planjson.Side, change review.Change, others []review.Change) {
		all = append(all, heldTo{resource: r, Case: review.Case{
			Target: c.about.Target, OfOneRule: side.IsRule(), HeldRoleIDs: c.heldRoleIDs, Policy: snapshotOf(before),
			Change: change, Others: others, Gates: review.Gates{Weakening: review.Ignore, Standard: c.standard},
		}})
	}
	unchanged := func(r planjson.Resource) policy.Rules {
		return r.Unchanged().Filter(func(k policy.Key) bool {
			return !slices.ContainsFunc(written, func(change review.Change) bool { return change.Covers(k) })
		})
	}
	for i, w := range c.writers {
		change := written[i]
		if !w.restores {
			change.Unchanged = unchanged(w.Resource)
		}
		add(w.Resource, w.planned.Side, change, slices.Concat(written[:i], written[i+1:]))
	}
	for _, r := range c.staying {
		if len(r.New.Want)+len(r.New.Unknown) == 0 {
			add(r, r.New.Side, review.Change{Unchanged: unchanged(r)}, written)
		}
	}
	return all
}

// standardNeeds says what of the tenant a control asks for beside the plan.
func (c *policyCase) standardNeeds() (wholePolicy, contexts bool) {
	for _, each := range c.standardCases() {
		wholePolicy = wholePolicy || (len(each.Change.Unknown) == 0 && len(each.Undecided()) > 0)
		contexts = contexts || len(each.Questions().Claims) > 0
	}
	return wholePolicy, contexts
}

// goesByHeldRoles holds for a group whose findings depend on the roles that it holds.
func (c *policyCase) goesByHeldRoles() bool {
	if !c.about.Target.IsGroup() || !slices.ContainsFunc(c.standard.Baselines, baseline.Baseline.GoesByHeldRoles) {
		return false
	}
	return slices.ContainsFunc(c.standardCases(), func(each heldTo) bool {
		count := func(roleIDs []string) int {
			each.HeldRoleIDs = roleIDs
			return len(ofControls(review.Judge(each.Case, nil))) + len(each.Undecided())
		}
		return count(nil) != count(privilegedRoleIDs())
	})
}

var privilegedRoleIDs = sync.OnceValue(func() (ids []string) {
	for _, role := range policy.BuiltInRoles() {
		if (baseline.Subject{Target: policy.Target{RoleID: role.TemplateID}}).IsPrivileged() {
			ids = append(ids, role.TemplateID)
		}
	}
	return ids
})

// readHeldRoles is for the groups whose tenant has been confirmed.
func readHeldRoles(ctx context.Context, t *tenant.Tenant, cases []*policyCase) {
	cases = slices.DeleteFunc(slices.Clone(cases), func(c *policyCase) bool { return !c.lacksHeldRoles || c.directory == nil })
	groups := make([]tenant.PIMGroup, len(cases))
	for i, c := range cases {
		groups[i].ID = c.about.Target.GroupID
	}
	groups, err := t.WithRoles(ctx, groups)
	for i, c := range cases {
		if err != nil {
			c.unread = explain(err)
		} else {
			c.heldRoleIDs, c.lacksHeldRoles = groups[i].RoleIDs, false
		}
	}
}

func ofControls(findings []review.Finding) []review.Finding {
	return slices.DeleteFunc(findings, func(f review.Finding) bool { return f.Control == nil })
}

func (c *policyCase) addFindings(ctx context.Context, r *Review) {
	if len(c.standard.Baselines) == 0 {
		return
	}
	notChecked := func(why string, at planjson.Resource) {
		r.findings.add(Finding{Result: baseline.NotChecked, Message: why}, c.placeOf(at))
	}
	for _, resource := range c.untold {
		notChecked("The plan's JSON does not show what the destroy restores. Give --log.", resource)
	}
	for _, resource := range c.staying {
		if c.unresolved {
			notChecked("The policy is not known until apply, or the plan was not refreshed.", resource)
		} else if c.lacksHeldRoles {
			notChecked("The controls for a group depend on the roles that it holds, which could not be read.", resource)
		}
	}
	for _, each := range c.standardCases() {
		for _, f := range ofControls(c.judgeByContexts(ctx, each.Case)) {
			r.findings.add(c.findingRow(*f.Control, f.Fix, each), c.placeOf(each.resource))
		}
		for _, f := range each.Undecided() {
			r.findings.add(c.findingRow(f, "", each), c.placeOf(each.resource))
		}
		r.controlsApply = r.controlsApply || each.HasControls()
	}
}
