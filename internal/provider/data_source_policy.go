package provider

import (
	"cmp"
	"context"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/graph"
)

// policyDataSource is each of the five rule data sources, and pim_role_policy.
type policyDataSource struct {
	shape
	configuredDataSource
}

var _ datasource.DataSourceWithValidateConfig = (*policyDataSource)(nil)

type configuredDataSource struct{ run *run }

func (d *configuredDataSource) Configure(_ context.Context, req datasource.ConfigureRequest, _ *datasource.ConfigureResponse) {
	d.run = runOf(req.ProviderData)
}

func (d *policyDataSource) Metadata(_ context.Context, _ datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = d.typeName
}

func (d *policyDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	attributes := d.dataAttributes()
	for _, s := range d.selectors {
		attributes[s.name] = schema.StringAttribute{Required: !s.optional, Optional: s.optional, Validators: s.validators, MarkdownDescription: s.description}
	}
	resp.Schema = schema.Schema{MarkdownDescription: "Reads " + d.about(), Attributes: attributes}
}

// dataAttributes is what a data source reports.
func (s shape) dataAttributes() map[string]schema.Attribute {
	attributes := s.fields.dataSchema()
	for name, description := range s.reported() {
		attributes[name] = computedText(description)
	}
	if !s.isRule() {
		attributes["role_name"] = computedText("The role's display name, or `member` or `owner`. " +
			"For a role that is not built in, it is the template id unless the caller has `" + graph.PermissionReadRoles + "`.")
		attributes["last_modified_at"] = computedText("When the policy was last changed. Null for one that never was.")
		attributes["last_modified_by"] = computedText("Who last changed the policy. Null for one that never was changed.")
		return attributes
	}
	list := func(description string) schema.Attribute {
		return schema.ListAttribute{Computed: true, ElementType: types.StringType, MarkdownDescription: description}
	}
	attributes["target"] = schema.SingleNestedAttribute{
		Computed: true, MarkdownDescription: "What Graph says that the rule governs. It follows from the rule's id and cannot be set.",
		Attributes: map[string]schema.Attribute{
			"caller":               computedText("Who acts: `Admin` or `EndUser`."),
			"level":                computedText("What is granted: `Eligibility` or `Assignment`."),
			"operations":           list("The operations that the rule covers, as Graph spells them: `all` on v1.0 and `All` on beta."),
			"inheritable_settings": list("The settings that child scopes can inherit."),
			"enforced_settings":    list("The settings that child scopes cannot override."),
		},
	}
	return attributes
}

func (d *policyDataSource) ValidateConfig(_ context.Context, req datasource.ValidateConfigRequest, resp *datasource.ValidateConfigResponse) {
	validateRole(attrsOf(req.Config.Raw), &resp.Diagnostics)
}

func (d *policyDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	if !d.run.connected(&resp.Diagnostics) {
		return
	}
	defer d.run.peers.enter()()
	config := attrsOf(req.Config.Raw)
	rule, _ := d.rule(config)
	about := subject{rule: rule, role: config.text("role")}

	var err error
	if about.target, err = d.run.tenant.Resolve(ctx, about.role, config.text("group_id")); err != nil {
		resp.Diagnostics.AddAttributeError(path.Root("role"), "Cannot find the role "+about.roleLabel(), explain(err))
		return
	}
	var values attrs
	if about.isRule() {
		values, err = d.readRule(ctx, about, config["target"].Type())
	} else {
		var read namedPolicy
		if read, err = d.run.readNamed(ctx, about.target); err == nil {
			values = read.dataValues()
		}
	}
	if err != nil {
		resp.Diagnostics.AddError("Cannot read "+about.label(), explain(err))
		return
	}
	resp.State.Raw = merged(values, d.selectorsOf(config)).object(req.Config.Raw.Type())
}

func (d *policyDataSource) readRule(ctx context.Context, about subject, targetType tftypes.Type) (attrs, error) {
	live, err := d.run.tenant.Await(ctx, about.target, d.run.applying.Load())
	if err == nil {
		err = requireRule(live.Rules, about)
	}
	if err != nil {
		return nil, err
	}
	target, err := graph.TargetOf(live, about.rule)
	listType := tftypes.List{ElementType: tftypes.String}
	return merged(d.fields.render(live.Rules, about.rule, nil), d.report(about, live.ID), attrs{"target": attrs{
		"caller": optionalText(target.Caller), "level": optionalText(target.Level), "operations": textsValue(listType, target.Operations),
		"inheritable_settings": textsValue(listType, target.InheritableSettings), "enforced_settings": textsValue(listType, target.EnforcedSettings),
	}.object(targetType)}), err
}

// dataValues is a whole policy as the data sources show it.
func (p namedPolicy) dataValues() attrs {
	about := p.subject()
	return merged(wholePolicy.fields.render(p.Rules, about.rule, nil), wholePolicy.report(about, p.ID), wholePolicy.selection(about), attrs{
		"role_name":        textValue(cmp.Or(p.roleName, p.Target.RoleID)),
		"last_modified_at": optionalText(p.ModifiedAt), "last_modified_by": optionalText(p.ModifiedBy),
	})
}
