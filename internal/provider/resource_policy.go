package provider

import (
	"context"
	"errors"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/stringdefault"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

const (
	onDestroyKeep    = "keep"
	onDestroyRestore = "restore"
)

// policyResource is each of the five rule resources, and pim_role_policy.
type policyResource struct {
	tfmap.Shape
	run *run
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

func (r *policyResource) Schema(_ context.Context, _ resource.SchemaRequest, resp *resource.SchemaResponse) {
	attributes := r.Fields.ResourceSchema()
	for _, s := range r.Selectors {
		attributes[s.Name] = schema.StringAttribute{
			Required: !s.Optional, Optional: s.Optional, Validators: s.Validators,
			MarkdownDescription: s.Description + " Choosing another replaces the resource.",
		}
	}
	for name, description := range r.Reported() {
		attributes[name] = schema.StringAttribute{Computed: true, MarkdownDescription: description}
	}
	attributes["on_destroy"] = schema.StringAttribute{
		Optional: true, Computed: true, Default: stringdefault.StaticString(onDestroyKeep),
		Validators: []validator.String{tfmap.OneOf(onDestroyKeep, onDestroyRestore)},
		MarkdownDescription: "`keep` (the default) leaves Graph untouched when the resource is destroyed. " +
			"`restore` returns each setting that the resource changed to what it was before the resource first changed it.",
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Manages " + r.About() + "\n\nThe policy always exists, so creating the resource takes it over. " +
			"A setting that you omit is never changed, and shows its live value.",
		Attributes: attributes,
	}
}

func (r *policyResource) ValidateConfig(_ context.Context, req resource.ValidateConfigRequest, resp *resource.ValidateConfigResponse) {
	config := tfmap.AttrsOf(req.Config.Raw)
	tfmap.ValidateRole(config, &resp.Diagnostics)
	r.Fields.Validate(config, path.Empty(), &resp.Diagnostics)
}

func (r *policyResource) Read(ctx context.Context, req resource.ReadRequest, resp *resource.ReadResponse) {
	defer r.run.review.Ledger.Enter()()
	prior := tfmap.AttrsOf(req.State.Raw)
	about := r.Subject(prior)
	setIdentity(r.Shape, resp.Identity, about)
	if r.run.tenant == nil {
		return // The provider has warned that this plan shows no drift.
	}

	live, err := r.run.tenant.Existing(ctx, about.Target)
	if gone := goneError(err); gone != nil && tfmap.IsSet(prior["policy_id"]) {
		resp.Diagnostics.AddWarning(fmt.Sprintf("Dropping %s from the state", about.Label()), tenant.Explain(gone))
		resp.State.RemoveResource(ctx)
		return
	}
	if err == nil {
		err = requireRule(live.Rules, about)
	}
	if err != nil {
		resp.Diagnostics.AddError("Cannot read "+about.Label(), tenant.Explain(err))
		return
	}

	r.noteDrift(ctx, about, prior, live, resp.Private, &resp.Diagnostics)
	resp.State.Raw = tfmap.Merged(prior, r.Report(about, live.ID), r.Fields.Render(live.Rules, about.Rule, prior)).Object(req.State.Raw.Type())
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
