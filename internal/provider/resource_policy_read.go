package provider

import (
	"context"
	"errors"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-pim/internal/history"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

func (r *policyResource) Read(ctx context.Context, req resource.ReadRequest, resp *resource.ReadResponse) {
	defer r.run.review.Enter()()
	prior := tfmap.AttrsOf(req.State.Raw)
	about := r.Subject(prior)
	setIdentity(r.Shape, resp.Identity, about)
	past := loadHistory(ctx, req.Private, prior, &resp.Diagnostics)
	r.noteRefreshed(prior, past)
	if r.run.tenant == nil || resp.Diagnostics.HasError() {
		return // The provider has warned that this plan shows no drift.
	}

	live, err := r.run.tenant.Existing(ctx, about.Target)
	if gone := goneError(err); gone != nil && tfmap.IsSet(prior["policy_id"]) {
		r.readGone(ctx, prior, past, gone, resp)
		return
	}
	if err == nil {
		err = requireRule(live.Rules, about)
	}
	if err != nil {
		resp.Diagnostics.AddError("Cannot read "+about.Label(), tenant.Explain(err))
		return
	}

	// How one tenant differs from another is no drift.
	if tenantID := r.run.tenantID(ctx, about.Target, live.ID); !past.IsOfAnother(tenantID) {
		past.MoveTo(tenantID)
		past.NoteRefresh(r.Fields.Held(prior, about.Rule), live.Rules)
		// A plan knows better what the resource manages, where one is sure to follow.
		if r.run.command.RefreshOnly || !r.run.command.Known() {
			r.warnOfDrift(ctx, about, past.DriftOfApplied(live.Live), live.Live, &resp.Diagnostics)
		}
	}
	saveHistory(ctx, resp.Private, past, &resp.Diagnostics)
	resp.State.Raw = tfmap.Merged(prior, r.Report(about, live.ID), r.Fields.Render(live.Rules, about.Rule, prior)).Object(req.State.Raw.Type())
}

// readGone drops a resource whose group or role is gone, unless values to restore would go with it on a guess.
func (r *policyResource) readGone(ctx context.Context, prior tfmap.Attrs, past history.History, gone *tenant.MissingError, resp *resource.ReadResponse) {
	about, detail := r.Subject(prior), tenant.Explain(gone)
	if restores(prior) && past.HoldsValues() {
		if gone.Existence != tenant.Deleted || past.IsOfAnother(r.run.tenantID(ctx, about.Target, "")) {
			resp.Diagnostics.AddWarning("Cannot refresh "+about.Label(), detail+
				"\n\nIt stays in the state as it was, because that holds the values to restore. If it is gone for good, remove it with terraform state rm.")
			return
		}
		detail += "\n\nShould it come back, these were the values to restore:\n\n" + review.ListValues(past.Original)
	}
	resp.Diagnostics.AddWarning(fmt.Sprintf("Dropping %s from the state", about.Label()), detail)
	resp.State.RemoveResource(ctx)
}

func (r *policyResource) warnOfDrift(ctx context.Context, about policy.Subject, drift history.Drift, live policy.Live, diags *diag.Diagnostics) {
	r.sayOnce(ctx, about, review.Drift(drift.Earlier, live, drift.ByOthers), diags)
}

func goneError(err error) *tenant.MissingError {
	var missing *tenant.MissingError
	if errors.As(err, &missing) && missing.Gone() {
		return missing
	}
	return nil
}

func requireRule(live policy.Rules, about policy.Subject) error {
	if _, ok := live[about.Rule]; about.IsRule() && !ok {
		return &tenant.MissingRuleError{Rule: about.Rule}
	}
	return nil
}
