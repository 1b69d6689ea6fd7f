package provider

import (
	"cmp"
	"context"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tenant"
)

// policyDataSource is each of the six rule data sources, and pim_role_policy.
type policyDataSource struct {
	attribute.Shape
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
func dataAttributes(s attribute.Shape) map[string]schema.Attribute {
	attributes := s.Fields.DataSchema()
	for name, description := range s.Reported() {
		attributes[name] = attribute.ComputedText(description)
	}
	if !s.IsRule() {
		for name, description := range attribute.Described {
			attributes[name] = attribute.ComputedText(description)
		}
		attributes["privileged"] = schema.BoolAttribute{Computed: true, MarkdownDescription: attribute.PrivilegedDescription}
		return attributes
	}
	list := func(description string) schema.Attribute {
		return schema.ListAttribute{Computed: true, ElementType: types.StringType, MarkdownDescription: description}
	}
	attributes["target"] = schema.SingleNestedAttribute{
		Computed: true, MarkdownDescription: "What the service says that the rule governs. It follows from the rule's id and cannot be set.",
		Attributes: map[string]schema.Attribute{
			"caller":               attribute.ComputedText("Who acts: `Admin` or `EndUser`."),
			"level":                attribute.ComputedText("What is granted: `Eligibility` or `Assignment`."),
			"operations":           list("The operations that the rule covers, as Graph spells them: `all` on v1.0 and `All` on beta."),
			"inheritable_settings": list("The settings that child scopes can inherit."),
			"enforced_settings":    list("The settings that child scopes cannot override."),
		},
	}
	return attributes
}

func (d *policyDataSource) ValidateConfig(_ context.Context, req datasource.ValidateConfigRequest, resp *datasource.ValidateConfigResponse) {
	attribute.ValidateRole(attribute.AttrsOf(req.Config.Raw), &resp.Diagnostics)
}

func (d *policyDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	if !d.run.connected(&resp.Diagnostics) {
		return
	}
	defer d.run.peers.Busy()()
	config := attribute.AttrsOf(req.Config.Raw)
	rule, _ := d.Rule(config)
	about := policy.Subject{Rule: rule, Role: config.Text("role")}

	var err error
	if about.Target, err = d.run.tenant.AwaitRole(ctx, attribute.ChoiceOf(config), d.run.peers.Applying()); err != nil {
		resp.Diagnostics.AddAttributeError(path.Root("role"), "Cannot find the role "+about.RoleLabel(), tenant.Explain(err))
		return
	}
	var values attribute.Attrs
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
	resp.State.Raw = attribute.Merged(values, d.SelectorsOf(config)).Object(req.Config.Raw.Type())
}

func (d *policyDataSource) readRule(ctx context.Context, about policy.Subject, targetType tftypes.Type) (attribute.Attrs, error) {
	live, err := d.run.tenant.Await(ctx, about.Target, d.run.peers.Applying())
	if err == nil {
		err = requireRule(live.Rules, about.Rule)
	}
	if err != nil {
		return nil, err
	}
	target, err := rulejson.TargetOf(live.Live, about.Rule)
	listType := tftypes.List{ElementType: tftypes.String}
	return attribute.Merged(d.Fields.Render(live.Rules, about.Rule, nil), d.Report(about, live.ID), attribute.Attrs{"target": attribute.Attrs{
		"caller": attribute.OptionalText(target.Caller), "level": attribute.OptionalText(target.Level), "operations": attribute.TextsValue(listType, target.Operations),
		"inheritable_settings": attribute.TextsValue(listType, target.InheritableSettings), "enforced_settings": attribute.TextsValue(listType, target.EnforcedSettings),
	}.Object(targetType)}), err
}

// dataValues is a whole policy as the data sources show it.
func dataValues(p tenant.Named) attribute.Attrs {
	about := p.Subject()
	return attribute.Merged(attribute.WholePolicy.Fields.Render(p.Rules, about.Rule, nil), attribute.WholePolicy.Report(about, p.ID), attribute.WholePolicy.Selection(about), attribute.Attrs{
		"role_name":        attribute.TextValue(cmp.Or(p.RoleName, p.Target.RoleID)),
		"privileged":       tftypes.NewValue(tftypes.Bool, p.Privileged),
		"last_modified_at": attribute.OptionalText(p.ModifiedAt), "last_modified_by": attribute.OptionalText(p.ModifiedBy),
	})
}
