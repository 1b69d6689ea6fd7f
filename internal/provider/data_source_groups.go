package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/provider/attribute"
)

type groupsDataSource struct{ configuredDataSource }

type groupModel struct {
	DisplayName *string  `tfsdk:"display_name"`
	RoleIDs     []string `tfsdk:"role_ids"`
}

func (d *groupsDataSource) Metadata(_ context.Context, _ datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = "pim_groups"
}

func (d *groupsDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	resp.Schema = schema.Schema{
		MarkdownDescription: "Lists the groups that use PIM, less those that have been deleted.\n\nIt takes `" +
			graph.PermissionReadPIMGroups + "` and `" + graph.PermissionReadRoles + "`.",
		Attributes: map[string]schema.Attribute{"groups": schema.MapNestedAttribute{
			Computed: true, MarkdownDescription: "The groups by object id.",
			NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
				"display_name": attribute.ComputedText("The group's display name, or null without `" + graph.PermissionReadGroups + "`."),
				"role_ids": schema.SetAttribute{
					Computed: true, ElementType: types.StringType,
					MarkdownDescription: "The template ids of the directory roles that it holds, actively or eligibly.",
				},
			}},
		}},
	}
}

func (d *groupsDataSource) Read(ctx context.Context, _ datasource.ReadRequest, resp *datasource.ReadResponse) {
	if !d.run.connected(&resp.Diagnostics) {
		return
	}
	groups, err := d.run.tenant.PIMGroups(ctx)
	if err == nil {
		groups, err = d.run.tenant.WithRoles(ctx, groups)
	}
	if reportListError(err, &resp.Diagnostics); err != nil {
		return
	}
	byID := map[string]groupModel{}
	for _, group := range groups {
		byID[group.ID] = groupModel{DisplayName: orNull(group.Name), RoleIDs: group.RoleIDs}
	}
	resp.Diagnostics.Append(resp.State.SetAttribute(ctx, path.Root("groups"), byID)...)
}
