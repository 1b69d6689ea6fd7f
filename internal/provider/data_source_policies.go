package provider

import (
	"context"

	"terraform-provider-pim/internal/provider/attribute"

	"github.com/hashicorp/terraform-plugin-framework-validators/setvalidator"
	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

type policiesDataSource struct{ configuredDataSource }

func (d *policiesDataSource) Metadata(_ context.Context, _ datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = "pim_role_policies"
}

func (d *policiesDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	each := dataAttributes(attribute.WholePolicy)
	each["role"] = attribute.ComputedText("A value for `role` that chooses this policy: the role's name where it is known, or else `role_id`.")
	each["group_id"] = attribute.ComputedText("The group's object id, or null.")
	each["scope"] = attribute.ComputedText("The scope of an Azure role, or null.")
	resp.Schema = schema.Schema{
		MarkdownDescription: "Reads the PIM policies of every directory role, of groups, and of Azure roles at the scopes that you name.",
		Attributes: map[string]schema.Attribute{
			"directory_roles": schema.BoolAttribute{Optional: true, MarkdownDescription: directoryRolesDescription},
			"group_ids":       schema.SetAttribute{Optional: true, ElementType: types.StringType, Validators: attribute.ObjectIDs, MarkdownDescription: groupIDsDescription},
			"discover_groups": schema.BoolAttribute{Optional: true, MarkdownDescription: discoverGroupsDescription},
			"scopes": schema.SetAttribute{
				Optional: true, ElementType: types.StringType, MarkdownDescription: scopesDescription,
				Validators: []validator.Set{attribute.NoNulls{}, setvalidator.ValueStringsAre(attribute.Scope)},
			},
			"scope_roles": schema.SetAttribute{
				Optional: true, ElementType: types.StringType, MarkdownDescription: scopeRolesDescription,
				Validators: []validator.Set{attribute.NoNulls{}, setvalidator.AlsoRequires(path.MatchRoot("scopes"))},
			},
			"policies": schema.MapNestedAttribute{
				Computed: true, NestedObject: schema.NestedAttributeObject{Attributes: each},
				MarkdownDescription: "The policies by their `id`, each as the `pim_role_policy` data source shows it.",
			},
		},
	}
}

func (d *policiesDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	config := attribute.AttrsOf(req.Config.Raw)
	policies := d.run.survey(ctx, config, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	mapType := config["policies"].Type().(tftypes.Map)
	byID := make(attribute.Attrs, len(policies))
	for _, p := range policies {
		byID[p.Target.String()] = dataValues(p).Object(mapType.ElementType)
	}
	resp.State.Raw = attribute.Merged(config, attribute.Attrs{"policies": byID.Object(mapType)}).Object(req.Config.Raw.Type())
}
