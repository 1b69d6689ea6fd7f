package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/tenant"
)

// policyResource is pim_role_policy, and each of the six rule resources.
// Its methods stand in the order in which Terraform calls them.
type policyResource struct {
	attribute.Shape
	// outside is there before the provider is configured, and run only after.
	outside func() outside.View
	run     *run
}

var (
	_ resource.ResourceWithConfigure      = (*policyResource)(nil)
	_ resource.ResourceWithValidateConfig = (*policyResource)(nil)
	_ resource.ResourceWithModifyPlan     = (*policyResource)(nil)
	_ resource.ResourceWithImportState    = (*policyResource)(nil)
	_ resource.ResourceWithIdentity       = (*policyResource)(nil)
)

func (r *policyResource) Metadata(_ context.Context, _ resource.MetadataRequest, resp *resource.MetadataResponse) {
	resp.TypeName = r.TypeName
}

func (r *policyResource) Configure(_ context.Context, req resource.ConfigureRequest, _ *resource.ConfigureResponse) {
	r.run = runOf(req.ProviderData)
}

// Read shows the live policy in the state, and records what has drifted.
func (r *policyResource) Read(ctx context.Context, req resource.ReadRequest, resp *resource.ReadResponse) {
	defer r.run.peers.Busy()()
	c := r.begin(ctx, req.State.Raw, resp.Private, &resp.Diagnostics)
	about := r.Subject(c.prior)
	setIdentity(r.Shape, resp.Identity, about)
	c.noteInCaseTainted(about)
	if r.run.tenant == nil || c.failed() {
		return // The provider has warned that this plan shows no drift.
	}

	live, err := r.run.tenant.Existing(ctx, about.Target)
	if gone := goneError(err); gone != nil && attribute.IsSet(c.prior["policy_id"]) {
		if c.mayDrop(ctx, about, gone) {
			resp.State.RemoveResource(ctx)
		}
		return
	}
	if err == nil {
		err = requireRule(live.Rules, about.Rule)
	}
	if err != nil {
		resp.Diagnostics.AddError("Cannot read "+about.Label(), tenant.Explain(err))
		return
	}
	c.noteDrift(ctx, about, live.Live)
	c.saveHistory(ctx)
	resp.State.Raw = attribute.Merged(c.prior, r.Report(about, live.ID), r.Fields.Render(live.Rules, about.Rule, c.prior)).Object(req.State.Raw.Type())
}

// ModifyPlan plans the values, and judges the change against the live policy.
func (r *policyResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	defer r.run.peers.Busy()()
	p := &planning{call: r.begin(ctx, req.State.Raw, resp.Private, &resp.Diagnostics), config: attribute.AttrsOf(req.Config.Raw)}
	if req.Plan.Raw.IsNull() {
		p.judgeDestroy(ctx)
		return
	}
	if p.about, p.resolved = r.resolve(ctx, p.config, p.prior, p.diags); p.failed() {
		return
	}
	resp.RequiresReplace = r.replacements(p.config, p.prior, p.about, p.resolved)
	replaced := len(resp.RequiresReplace) > 0
	resp.Plan.Raw = p.plannedState(ctx, req.State.Raw, replaced)

	switch {
	case r.run.outside.Command().Destroy: // Terraform makes this plan only to refresh.
	case p.prior == nil:
		p.judgeCreate(ctx)
		resp.Plan.Raw = p.withPolicyID(resp.Plan.Raw)
	case replaced:
		p.warnOfReplacement(ctx)
	default:
		p.judgeUpdate(ctx, resp.Plan.Raw.Equal(req.State.Raw))
	}
}

// Create takes the policy over, and writes what the resource states.
func (r *policyResource) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	defer r.run.peers.Busy()()
	c := r.newCall(resp.Private, &resp.Diagnostics)
	config, plan := attribute.AttrsOf(req.Config.Raw), attribute.AttrsOf(req.Plan.Raw)
	about := r.Subject(plan)
	change := c.changeOf(about, config, nil)

	live, ok := c.apply(ctx, about, change)
	if !ok {
		// Terraform would keep a failed resource as tainted and then withhold its
		// private state, so the earlier values can only be handed to the user.
		if len(c.past.Original) > 0 && restores(plan) {
			resp.Diagnostics.AddWarning("Note the earlier values of "+about.Label(),
				"The resource is not saved, and the policy may have been changed. If so, on_destroy cannot go back to these:\n\n"+review.ListValues(c.past.Original))
		}
		return
	}
	if change.Reason.Excuses() {
		r.run.createdWithReason.Store(true)
	}
	c.saveHistory(ctx)
	resp.State.Raw = r.stateAfter(req.Plan.Raw, about, live)
	setIdentity(r.Shape, resp.Identity, about)
}

// Update writes what differs between the plan and the prior state.
func (r *policyResource) Update(ctx context.Context, req resource.UpdateRequest, resp *resource.UpdateResponse) {
	defer r.run.peers.Busy()()
	c := r.begin(ctx, req.State.Raw, resp.Private, &resp.Diagnostics)
	if c.takePlannedDestroy(ctx); c.failed() {
		return
	}
	config, plan := attribute.AttrsOf(req.Config.Raw), attribute.AttrsOf(req.Plan.Raw)
	about := r.Subject(plan)
	// Here Terraform has applied ignore_changes to the plan, and not to the configuration.
	change := c.changeOf(about, config, c.prior)
	change.Intent = r.Fields.Change(plan, c.prior, about.Rule)
	change.Unchanged = change.Unchanged.Except(change.Want)

	live, ok := c.apply(ctx, about, change)
	c.saveHistory(ctx) // Even a failed write may have changed something.
	if ok {
		resp.State.Raw = r.stateAfter(req.Plan.Raw, about, live)
		setIdentity(r.Shape, resp.Identity, about)
	}
}

// Delete leaves the policy as it is, or restores the values from before Terraform.
func (r *policyResource) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	defer r.run.peers.Busy()()
	c := r.begin(ctx, req.State.Raw, resp.Private, &resp.Diagnostics)
	destroy := c.takePlannedDestroy(ctx)
	destroy.Subject = r.Subject(c.prior)
	switch {
	case c.failed():
	case !restores(c.prior):
		c.handOver(ctx, destroy.Subject)
	case c.past.Original == nil:
		c.warnOfTainted(destroy)
	case c.past.HoldsValues() && r.run.connected(c.diags):
		c.restore(ctx, destroy)
	}
}
