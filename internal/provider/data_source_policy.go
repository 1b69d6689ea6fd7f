package provider

import (
	"cmp"
	"context"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/rulejson"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

// policyDataSource is each of the six rule data sources, and pim_role_policy.
type policyDataSource struct {
	tfmap.Shape
	configuredDataSource
}

var _ datasource.DataSourceWithValidateConfig = (*policyDataSource)(nil)

type configuredDataSource struct{ run *run }

func (d *configuredDataSource) Configure(_ context.Context, req datasource.ConfigureRequest, _ *datasource.ConfigureResponse) {
	d.run = runOf(req.ProviderData)
}

func (d *policyDataSource) Metadata(_ context.Context, _ datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = d.TypeName
}

func (d *policyDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	attributes := dataAttributes(d.Shape)
	for _, s := range d.Selectors {
		attributes[s.Name] = schema.StringAttribute{Required: !s.Optional, Optional: s.Optional, Validators: s.Validators, MarkdownDescription: s.Description}
	}
	resp.Schema = schema.Schema{MarkdownDescription: "Reads " + d.About(), Attributes: attributes}
}

// dataAttributes is what a data source reports.
func dataAttributes(s tfmap.Shape) map[string]schema.Attribute {
	attributes := s.Fields.DataSchema()
	for name, description := range s.Reported() {
		attributes[name] = tfmap.ComputedText(description)
	}
	if !s.IsRule() {
		for name, description := range tfmap.Described {
			attributes[name] = tfmap.ComputedText(description)
		}
		attributes["privileged"] = schema.BoolAttribute{Computed: true, MarkdownDescription: tfmap.PrivilegedDescription}
		return attributes
	}
	list := func(description string) schema.Attribute {
		return schema.ListAttribute{Computed: true, ElementType: types.StringType, MarkdownDescription: description}
	}
	attributes["target"] = schema.SingleNestedAttribute{
		Computed: true, MarkdownDescription: "What the service says that the rule governs. It follows from the rule's id and cannot be set.",
		Attributes: map[string]schema.Attribute{
			"caller":               tfmap.ComputedText("Who acts: `Admin` or `EndUser`."),
			"level":                tfmap.ComputedText("What is granted: `Eligibility` or `Assignment`."),
			"operations":           list("The operations that the rule covers, as Graph spells them: `all` on v1.0 and `All` on beta."),
			"inheritable_settings": list("The settings that child scopes can inherit."),
			"enforced_settings":    list("The settings that child scopes cannot override."),
		},
	}
	return attributes
}

func (d *policyDataSource) ValidateConfig(_ context.Context, req datasource.ValidateConfigRequest, resp *datasource.ValidateConfigResponse) {
	tfmap.ValidateRole(tfmap.AttrsOf(req.Config.Raw), &resp.Diagnostics)
}

func (d *policyDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	if !d.run.connected(&resp.Diagnostics) {
		return
	}
	defer d.run.peers.Busy()()
	config := tfmap.AttrsOf(req.Config.Raw)
	rule, _ := d.Rule(config)
	about := policy.Subject{Rule: rule, Role: config.Text("role")}

	var err error
	if about.Target, err = d.run.tenant.AwaitRole(ctx, tfmap.ChoiceOf(config), d.run.peers.Applying()); err != nil {
		resp.Diagnostics.AddAttributeError(path.Root("role"), "Cannot find the role "+about.RoleLabel(), tenant.Explain(err))
		return
	}
	var values tfmap.Attrs
	if about.IsRule() {
		values, err = d.readRule(ctx, about, config["target"].Type())
	} else {
		read := d.run.tenant.ReadNamed(ctx, about.Target, d.run.peers.Applying())
		values, err = dataValues(read), read.Err
	}
	if err != nil {
		resp.Diagnostics.AddError("Cannot read "+about.Label(), tenant.Explain(err))
		return
	}
	resp.State.Raw = tfmap.Merged(values, d.SelectorsOf(config)).Object(req.Config.Raw.Type())
}

func (d *policyDataSource) readRule(ctx context.Context, about policy.Subject, targetType tftypes.Type) (tfmap.Attrs, error) {
	live, err := d.run.tenant.Await(ctx, about.Target, d.run.peers.Applying())
	if err == nil {
		err = requireRule(live.Rules, about.Rule)
	}
	if err != nil {
		return nil, err
	}
	target, err := rulejson.TargetOf(live.Live, about.Rule)
	listType := tftypes.List{ElementType: tftypes.String}
	return tfmap.Merged(d.Fields.Render(live.Rules, about.Rule, nil), d.Report(about, live.ID), tfmap.Attrs{"target": tfmap.Attrs{
		"caller": tfmap.OptionalText(target.Caller), "level": tfmap.OptionalText(target.Level), "operations": tfmap.TextsValue(listType, target.Operations),
		"inheritable_settings": tfmap.TextsValue(listType, target.InheritableSettings), "enforced_settings": tfmap.TextsValue(listType, target.EnforcedSettings),
	}.Object(targetType)}), err
}

// dataValues is a whole policy as the data sources show it.
func dataValues(p tenant.Named) tfmap.Attrs {
	about := p.Subject()
	return tfmap.Merged(tfmap.WholePolicy.Fields.Render(p.Rules, about.Rule, nil), tfmap.WholePolicy.Report(about, p.ID), tfmap.WholePolicy.Selection(about), tfmap.Attrs{
		"role_name":        tfmap.TextValue(cmp.Or(p.RoleName, p.Target.RoleID)),
		"privileged":       tftypes.NewValue(tftypes.Bool, p.Privileged),
		"last_modified_at": tfmap.OptionalText(p.ModifiedAt), "last_modified_by": tfmap.OptionalText(p.ModifiedBy),
	})
}
