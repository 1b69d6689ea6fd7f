package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/history"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tfmap"
)

func (r *policyResource) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	defer r.run.review.Enter()()
	plan := tfmap.AttrsOf(req.Plan.Raw)
	c := r.changeOf(r.Subject(plan), tfmap.Versions{Written: tfmap.AttrsOf(req.Config.Raw), Effective: plan})
	r.run.reasons.spendIfReplaced(&c)
	r.run.reasons.noteCreated(r.TypeName, c)

	past := history.New()
	live, ok := r.apply(ctx, c, &past, &resp.Diagnostics)
	if !ok {
		// Terraform would keep a failed resource as tainted and then withhold its
		// private state, so the earlier values can only be handed to the user.
		if len(past.Original) > 0 && restores(plan) {
			resp.Diagnostics.AddWarning("Note the earlier values of "+c.Label(),
				"The resource is not saved, and the policy may have been changed. If so, on_destroy cannot go back to these:\n\n"+review.ListValues(past.Original))
		}
		return
	}
	saveHistory(ctx, resp.Private, past, &resp.Diagnostics)
	resp.State.Raw = r.stateAfter(req.Plan.Raw, c.Subject, live)
	setIdentity(r.Shape, resp.Identity, c.Subject)
}

func (r *policyResource) Update(ctx context.Context, req resource.UpdateRequest, resp *resource.UpdateResponse) {
	defer r.run.review.Enter()()
	plan, prior := tfmap.AttrsOf(req.Plan.Raw), tfmap.AttrsOf(req.State.Raw)
	past := loadHistory(ctx, req.Private, prior, &resp.Diagnostics)
	resp.Diagnostics.Append(resp.Private.SetKey(ctx, predecessorKey, nil)...)
	if resp.Diagnostics.HasError() {
		return
	}
	// Here Terraform has applied ignore_changes to the plan, and not to the configuration.
	c := r.changeOf(r.Subject(plan), tfmap.Versions{Written: tfmap.AttrsOf(req.Config.Raw), Effective: plan, Prior: prior})
	live, ok := r.apply(ctx, c, &past, &resp.Diagnostics)
	saveHistory(ctx, resp.Private, past, &resp.Diagnostics) // Even a failed write may have changed something.
	if ok {
		resp.State.Raw = r.stateAfter(req.Plan.Raw, c.Subject, live)
		setIdentity(r.Shape, resp.Identity, c.Subject)
	}
}

// apply writes a change and adds it to the resource's history.
func (r *policyResource) apply(ctx context.Context, c review.Change, past *history.History, diags *diag.Diagnostics) (policy.Live, bool) {
	written, ok := r.write(ctx, c, diags)
	if !ok && written.Before.Rules == nil {
		return policy.Live{}, false
	}
	r.run.locate(ctx, &c, written.Before.ID)
	record := history.Write{
		Stated: written.own, Sent: written.Replaced, Found: written.Before.Found,
		Inherited: r.run.review.Inherit(c), Disturbed: written.Disturbed, Author: written.After.ModifiedBy,
	}
	if ok || len(written.Replaced) > 0 {
		past.MoveTo(c.Tenant)
	}
	if ok {
		past.NoteWrite(record)
	} else {
		past.NoteAttempt(record)
	}
	return written.After, ok
}

func (r *policyResource) stateAfter(plan tftypes.Value, about policy.Subject, live policy.Live) tftypes.Value {
	planned := tfmap.AttrsOf(plan)
	state := tfmap.Merged(planned, r.Fields.Settle(planned, r.Fields.Render(live.Rules, about.Rule, nil)))
	state[tfmap.Pending] = tfmap.Null(tftypes.Bool)
	if planned.Unknown("policy_id") {
		state["policy_id"] = tfmap.TextValue(live.ID)
	}
	return state.Object(plan.Type())
}
