package provider

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/history"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

// planning is one call to plan a resource that the configuration has.
type planning struct {
	*policyResource
	// values.Prior is nil where there is no state, and in the second call for a replacement.
	values   tfmap.Versions
	about    policy.Subject
	resolved bool
	past     history.History
	// id links the two calls in which Terraform plans a replacement.
	id      string
	private privateState
	diags   *diag.Diagnostics
}

func (r *policyResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	defer r.run.review.Enter()()
	config, prior := tfmap.AttrsOf(req.Config.Raw), tfmap.AttrsOf(req.State.Raw)
	p := &planning{policyResource: r, id: rand.Text(), private: resp.Private, diags: &resp.Diagnostics}
	p.past = loadHistory(ctx, req.Private, prior, p.diags)
	if prior != nil {
		r.forgetRefreshed(prior)
	}
	if req.Plan.Raw.IsNull() {
		p.planDestroy(ctx, prior)
		return
	}

	p.values = tfmap.Versions{Written: r.takeWritten(config, prior), Effective: config, Prior: prior}
	if p.about, p.resolved = r.resolve(ctx, config, prior, p.diags); p.diags.HasError() {
		return
	}
	kept := prior
	if prior != nil {
		resp.RequiresReplace = r.replacements(config, prior, p.about, p.resolved)
	}
	if len(resp.RequiresReplace) > 0 {
		kept = nil
	}
	settings := r.Fields.Plan(config, kept)
	if settings.Withholds {
		noteWithholding(ctx)
	}
	changing := kept == nil || r.Fields.Differ(settings.Values, kept)
	planned := tfmap.Merged(settings.Values, r.planSelection(config, kept, p.about, p.resolved, changing))
	resp.Plan.Raw = planned.Object(req.Plan.Raw.Type())
	if r.run.plansUnrefreshed() && !resp.Plan.Raw.Equal(req.State.Raw) {
		// The plan's JSON would not show that nothing was refreshed.
		planned[tfmap.Pending] = tfmap.Unknown(tftypes.Bool)
		resp.Plan.Raw = planned.Object(req.Plan.Raw.Type())
	}

	switch {
	case r.run.command.Destroy: // Terraform makes this plan only to refresh.
	case prior == nil:
		p.reviewCreate(ctx)
	case kept == nil:
		// Terraform shows only this call's warnings, so both halves are reviewed here too.
		p.reviewReplacement(ctx, p.leaveForSecondCall(ctx))
	default:
		p.leaveForSecondCall(ctx)
		p.reviewUpdate(ctx, resp.Plan.Raw.Equal(req.State.Raw))
	}
}

func (p *planning) reviewUpdate(ctx context.Context, idle bool) {
	c := p.changeOf(p.about, p.values)
	c.Resource = p.id
	if idle {
		c.Action = review.Idle
	}
	live, read := p.readForUpdate(ctx, c)
	if p.diags.HasError() {
		return
	}
	p.run.locate(ctx, &c, live.ID)
	if read && !p.past.IsOfAnother(c.Tenant) {
		p.warnOfDrift(ctx, p.about, p.past.DriftOfStated(c.Known(), live.Live), live.Live, p.diags)
		p.offer(review.Holding, predecessor{ID: p.id, Target: c.Target, past: p.past}, c.Tenant)
	}
	found := p.run.review.Plan(ctx, c, live)
	p.say(ctx, p.about, append(found, p.ifReplaced(ctx, c, live, found)...), p.diags)
}

// readForUpdate falls back on the state, which a resource with no change is not worth a request to improve on.
func (p *planning) readForUpdate(ctx context.Context, c review.Change) (live policy.Snapshot, read bool) {
	switch {
	case p.run.tenant == nil:
	case c.Action == review.Idle && !p.mayBeReplacedUnrefreshed():
		live, read = p.run.tenant.Known(c.Target)
	default:
		live = p.readPolicy(ctx, c)
		read = live.Rules != nil
	}
	if !read {
		held := p.Fields.Held(p.values.Prior, p.about.Rule)
		live = policy.Snapshot{Live: policy.Live{ID: p.values.Prior.Text("policy_id"), Rules: held}, Found: held}
	}
	return live, read
}

// mayBeReplacedUnrefreshed holds where a resource with no change may yet write over what its state does not show.
func (p *planning) mayBeReplacedUnrefreshed() bool {
	return p.run.command.NoRefresh && p.blocksOf(p.about, p.values.Written).MayBeReplaced()
}

// readPolicy returns no rules where the policy cannot be read yet.
func (p *planning) readPolicy(ctx context.Context, c review.Change) policy.Snapshot {
	if c.Unresolved || p.run.tenant == nil {
		return policy.Snapshot{}
	}
	p.run.tenant.Reach(c.Target)
	live, err := p.run.tenant.Policy(ctx, c.Target)
	if missing, ok := errors.AsType[*tenant.MissingError](err); ok {
		if missing.MayBeCreated() {
			p.warnOfAbsence(c.Subject)
			return policy.Snapshot{}
		}
		if p.run.tenant.ComesLate(c.Target) && p.run.mayHaveCreatedObjects() {
			return policy.Snapshot{} // The write waits for it, and judges the change.
		}
		live, err = p.run.tenant.Existing(ctx, c.Target)
	}
	for _, id := range append(c.Want.WithoutVacuous(live.Rules).IDs(), c.Rule) {
		if err == nil {
			err = requireRule(live.Rules, policy.Subject{Rule: id})
		}
	}
	if err != nil {
		p.diags.AddAttributeError(path.Root("role"), "Cannot read "+c.Label(), tenant.Explain(err))
	}
	return live
}

// warnOfAbsence gives no error, because this may be the plan that Terraform makes
// during the apply, seconds after it created the group or the scope.
func (p *planning) warnOfAbsence(about policy.Subject) {
	noun, argument := "group", "group_id"
	if about.Target.IsAzure() {
		noun, argument = "scope", "scope"
	}
	p.run.noteUnknownObject()
	p.diags.AddAttributeWarning(path.Root(argument), "PIM does not list "+about.Label()+" yet", fmt.Sprintf("The %s is new, or %s is wrong. "+
		"The apply waits for it, up to consistency_timeout, and compares the change with the live policy before it writes.", noun, argument))
}
