package provider

import (
	"context"
	"errors"
	"strconv"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

func (r *policyResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	defer r.run.review.Ledger.Enter()()
	config, prior := tfmap.AttrsOf(req.Config.Raw), tfmap.AttrsOf(req.State.Raw)
	if req.Plan.Raw.IsNull() {
		r.planDestroy(ctx, prior, req.Private, &resp.Diagnostics)
		return
	}

	about, resolved := r.resolve(ctx, config, prior, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	if prior != nil {
		resp.RequiresReplace = r.replacements(config, prior, about, resolved)
	}
	if len(resp.RequiresReplace) > 0 {
		// Terraform plans no destroy for the old half of a replacement, and shows
		// only this call's warnings, so both halves are reviewed here.
		r.planDestroy(ctx, prior, req.Private, &resp.Diagnostics)
		if about.Target != r.Subject(prior).Target && config["role"].Equal(prior["role"]) {
			// Terraform heeds only paths that differ, and the name may have moved to another role.
			resp.RequiresReplace.Append(path.Root("role_id"))
		}
		prior = nil
	}

	settings := r.Fields.Plan(config, prior, prior == nil)
	changing := prior == nil || r.Fields.Differ(settings, prior)
	resp.Plan.Raw = tfmap.Merged(settings, r.planSelection(config, prior, about, resolved, changing)).Object(req.Plan.Raw.Type())

	intent := r.Fields.Intent(config, about.Rule)
	c := review.Change{Subject: about, Want: intent.Want, Pending: intent.Pending, Resolved: resolved}
	own := review.Claim{Kind: review.ClaimChanging}
	if prior != nil {
		c.Live, own.UnreviewedRestore = r.Fields.Held(prior, about.Rule), restores(prior)
	}
	if req.State.Raw.IsNull() {
		r.takeOverFirstCall(ctx, about, req.Private, &resp.Diagnostics)
	}
	// Any update makes the policy hold the configuration, even one of on_destroy alone.
	if resp.Plan.Raw.Equal(req.State.Raw) {
		own.Kind = review.ClaimIdle
	} else {
		r.compareWithLive(ctx, &c, prior != nil, req.Private, &resp.Diagnostics)
	}
	if resp.Diagnostics.HasError() {
		return
	}
	claimID, diags := r.reviewPlan(ctx, c, own)
	resp.Diagnostics.Append(diags...)
	if !req.State.Raw.IsNull() {
		resp.Diagnostics.Append(resp.Private.SetKey(ctx, claimKey, []byte(strconv.Itoa(claimID)))...)
	}
}

func (r *policyResource) reviewPlan(ctx context.Context, c review.Change, own review.Claim) (claimID int, _ diag.Diagnostics) {
	claimID, findings := r.run.review.Plan(ctx, c, own)
	diags := r.run.report(ctx, r.Shape, c, findings)
	r.run.unsaid(diags)
	return claimID, diags
}

// takeOverFirstCall handles the second of the two calls in which Terraform
// plans a replacement. Only this one shows a -replace to the provider, and
// Terraform passes on its errors and not its warnings.
func (r *policyResource) takeOverFirstCall(ctx context.Context, about policy.Subject, private privateState, diags *diag.Diagnostics) {
	text, _ := private.GetKey(ctx, claimKey)
	claimID, err := strconv.Atoi(string(text))
	if err != nil || !r.run.review.Ledger.Withdraw(about.Target, claimID).UnreviewedRestore {
		return
	}
	if c, ok := r.plannedRestoration(ctx, about, private, diags); ok {
		diags.Append(r.run.report(ctx, r.Shape, c, r.run.review.Judge(c))...)
	}
}

// resolve finds what a configuration is about. resolved is false while that
// waits for the apply; about then holds as much as is known.
func (r *policyResource) resolve(ctx context.Context, config, prior tfmap.Attrs, diags *diag.Diagnostics) (about policy.Subject, resolved bool) {
	rule, ruleKnown := r.Rule(config)
	about = policy.Subject{Rule: rule, Role: config.Text("role")}
	if config.Unknown("role", "group_id") {
		if policy.IsGroupRole(about.Role) {
			about.Target = policy.Target{GroupID: policy.NotKnownYet, RoleID: policy.Fold(about.Role)}
		}
		return about, false
	}

	var err error
	about.Target, resolved = policy.LocalTarget(about.Role, config.Text("group_id"))
	switch {
	case resolved:
	case r.run.tenant != nil:
		about.Target, err = r.run.tenant.Resolve(ctx, about.Role, "")
		resolved = err == nil
	case prior != nil && policy.SameText(about.Role, prior.Text("role")):
		about.Target, resolved = r.Subject(prior).Target, true
	}
	if err != nil {
		diags.AddAttributeError(path.Root("role"), "Cannot find the role "+about.RoleLabel(), tenant.Explain(err))
	}
	return about, resolved && ruleKnown
}

// replacements lists the selectors that choose, or may choose, something else.
func (r *policyResource) replacements(config, prior tfmap.Attrs, about policy.Subject, resolved bool) (paths path.Paths) {
	before := r.Subject(prior)
	differs := map[string]bool{
		"role":           about.Target.RoleID != before.Target.RoleID,
		"group_id":       about.Target.GroupID != before.Target.GroupID,
		"applies_to":     resolved && about.Rule.AppliesTo != before.Rule.AppliesTo,
		"recipient_type": resolved && about.Rule.Recipient != before.Rule.Recipient,
	}
	for _, s := range r.Selectors {
		if differs[s.Name] || config.Unknown(s.Name) {
			paths.Append(path.Root(s.Name))
		}
	}
	return paths
}

// planSelection plans every attribute that is not a setting. prior is nil for
// a new resource; otherwise it chooses the same as config, in whatever words.
func (r *policyResource) planSelection(config, prior tfmap.Attrs, about policy.Subject, resolved, changing bool) tfmap.Attrs {
	planned := tfmap.Merged(r.SelectorsOf(config), r.Report(about, ""))
	planned["policy_id"] = tfmap.Unknown(tftypes.String)
	if !resolved {
		planned["id"] = tfmap.Unknown(tftypes.String)
	}
	if about.Target.RoleID == "" {
		planned["role_id"] = tfmap.Unknown(tftypes.String)
	}
	if _, known := r.Rule(config); !known {
		planned["rule_id"] = tfmap.Unknown(tftypes.String)
	}

	planned["on_destroy"] = config["on_destroy"]
	if config["on_destroy"].IsNull() {
		planned["on_destroy"] = tfmap.TextValue(onDestroyKeep)
	}
	if prior == nil {
		return planned
	}
	if policy.SameText(planned.Text("on_destroy"), prior.Text("on_destroy")) {
		planned["on_destroy"] = prior["on_destroy"]
	}
	if !changing || !about.Target.IsGroup() { // A write may onboard a group.
		planned["policy_id"] = prior["policy_id"]
	}
	return tfmap.Merged(planned, r.SelectorsOf(prior))
}

// compareWithLive gives a change the live policy, where that can be read yet.
func (r *policyResource) compareWithLive(ctx context.Context, c *review.Change, existed bool, private privateState, diags *diag.Diagnostics) {
	if !c.Resolved || r.run.tenant == nil {
		return
	}
	live, err := r.run.tenant.Policy(ctx, c.Target)
	var missing *tenant.MissingError
	if errors.As(err, &missing) {
		if c.Target.IsGroup() {
			// This may be the plan that Terraform makes during the apply, seconds
			// after it created the group, so it cannot be an error.
			diags.AddAttributeWarning(path.Root("group_id"), "PIM does not list "+c.Label()+" yet",
				"The group is new, or group_id is wrong. The apply waits for the group, up to consistency_timeout, "+
					"and compares the change with the live policy before it writes.")
			return
		}
		live, err = r.run.tenant.Existing(ctx, c.Target)
	}
	for _, id := range c.Want.IDs() {
		if err == nil {
			err = requireRule(live.Rules, policy.Subject{Rule: id})
		}
	}
	if err != nil {
		diags.AddAttributeError(path.Root("role"), "Cannot read "+c.Label(), tenant.Explain(err))
		return
	}
	c.Live = live.Rules
	if existed {
		r.reportDrift(ctx, *c, live, private, diags)
	}
}

func (r *policyResource) planDestroy(ctx context.Context, prior tfmap.Attrs, private privateState, diags *diag.Diagnostics) {
	about := r.Subject(prior)
	if !restores(prior) {
		diags.AddWarning("Destroying leaves "+about.Label()+" as it is",
			`Terraform will forget the resource, and Graph is not touched. To have its changes undone instead, apply on_destroy = "restore" first.`)
		return
	}
	if c, ok := r.plannedRestoration(ctx, about, private, diags); ok {
		_, reviewed := r.reviewPlan(ctx, c, review.Claim{Kind: review.ClaimRestoring})
		diags.Append(reviewed...)
	}
}

// plannedRestoration is restoration with the live policy, where there is one to compare with.
func (r *policyResource) plannedRestoration(ctx context.Context, about policy.Subject, private privateState, diags *diag.Diagnostics) (review.Change, bool) {
	c, ok := r.restoration(ctx, about, private, diags)
	if !ok || r.run.tenant == nil {
		return c, false
	}
	live, err := r.run.tenant.Existing(ctx, about.Target)
	if err != nil && goneError(err) == nil {
		diags.AddError("Cannot read "+about.Label(), tenant.Explain(err))
	}
	c.Live = live.Rules
	return c, err == nil
}

func restores(state tfmap.Attrs) bool {
	return policy.SameText(state.Text("on_destroy"), onDestroyRestore)
}

// restoration is the change that undoes a resource's changes, if it made any.
func (r *policyResource) restoration(ctx context.Context, about policy.Subject, private privateState, diags *diag.Diagnostics) (review.Change, bool) {
	original, recorded := originalRecord.load(ctx, private, diags)
	if !recorded && !diags.HasError() {
		diags.AddWarning("Cannot restore "+about.Label(),
			"Terraform withholds the record of the earlier values when it replaces a tainted resource, so the settings stay as they are.")
	}
	return review.Change{Subject: about, Want: original, Resolved: true, Restoring: true}, len(original) > 0
}
