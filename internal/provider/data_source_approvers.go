package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tenant"
)

type approversDataSource struct{ configuredDataSource }

func (d *approversDataSource) Metadata(_ context.Context, _ datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = "pim_approvers"
}

func (d *approversDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	names := func(description string) schema.Attribute {
		return schema.SetAttribute{Optional: true, ElementType: types.StringType, Validators: []validator.Set{attribute.NoNulls{}}, MarkdownDescription: description}
	}
	ids := func(description string) schema.Attribute {
		return schema.SetAttribute{Computed: true, ElementType: types.StringType, MarkdownDescription: description}
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Finds the object ids of approvers by name. A name with no match, or with two, is an error.\n\n" +
			"Anyone who can create a group can give it a name, so review a change of these ids as you would any other.",
		Attributes: map[string]schema.Attribute{
			"users":     names("Sign-in names (user principal names), in any letter case. It takes `" + graph.PermissionReadUserNames + "`."),
			"groups":    names("Display names of groups, in any letter case. It takes `" + graph.PermissionReadGroups + "`."),
			"user_ids":  ids("The users' object ids."),
			"group_ids": ids("The groups' object ids."),
		},
	}
}

func (d *approversDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	if !d.run.connected(&resp.Diagnostics) {
		return
	}
	config := attribute.AttrsOf(req.Config.Raw)
	lookUp := func(argument string, find func(context.Context, []string, bool) ([]string, error)) tftypes.Value {
		ids, err := find(ctx, attribute.Texts(config[argument]), d.run.mayHaveCreatedObjects())
		if err != nil {
			resp.Diagnostics.AddAttributeError(path.Root(argument), "Cannot find the "+argument, tenant.Explain(err))
		}
		return attribute.TextsValue(config[argument].Type(), ids)
	}
	found := attribute.Attrs{"user_ids": lookUp("users", d.run.tenant.FindUsers), "group_ids": lookUp("groups", d.run.tenant.FindGroups)}
	resp.State.Raw = attribute.Merged(config, found).Object(req.Config.Raw.Type())
}
