package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/stringdefault"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
)

const (
	onDestroyKeep    = "keep"
	onDestroyRestore = "restore"
)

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
		Validators: []validator.String{attribute.OneOf(onDestroyKeep, onDestroyRestore)},
		MarkdownDescription: "`keep` (the default) leaves the policy untouched when the resource is destroyed. " +
			"`restore` returns each setting that the resource changed to what it was before Terraform managed it.",
	}
	attributes["weakening_reason"] = schema.StringAttribute{
		Optional: true,
		MarkdownDescription: "Why this change loosens the policy. With a new reason, this resource's weakenings are warnings " +
			"that quote it, even under the provider's `weakening = \"error\"`. A reason works once: after the apply, the next weakening needs a new one. " +
			"It does not lift a baseline.",
	}
	attributes[attribute.Pending] = schema.BoolAttribute{
		Computed: true,
		MarkdownDescription: "Unknown in the plan of a new resource that states a setting which is not known until apply, and of any change " +
			"in a saved plan that was not refreshed: with `-refresh=false`, or while the provider's arguments are not known. " +
			"Otherwise null. `tfpim review` goes by it, since a plan's JSON shows neither.",
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Manages " + r.About() + "\n\nThe policy always exists, so creating the resource takes it over. " +
			"A setting that you omit is never changed, and shows its live value.",
		Attributes: attributes,
	}
}

func (r *policyResource) ValidateConfig(_ context.Context, req resource.ValidateConfigRequest, resp *resource.ValidateConfigResponse) {
	config := attribute.AttrsOf(req.Config.Raw)
	attribute.ValidateRole(config, &resp.Diagnostics)
	isSpeltRight := func(steps []string) bool {
		about := policy.Subject{}
		about.Target, _ = attribute.ChoiceOf(config).Local()
		return r.blocksOf(about, config).ShowsOnlyKnownNames(r.Names(), steps)
	}
	r.Fields.Validate(config, path.Empty(), isSpeltRight, &resp.Diagnostics)
}
