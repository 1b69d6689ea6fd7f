package provider

import (
	"context"
	"errors"

	"github.com/hashicorp/terraform-plugin-framework-validators/setvalidator"
	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tenant"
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

const (
	directoryRolesDescription = "Whether to include every directory role. Defaults to `true`."
	groupIDsDescription       = "Object ids of groups whose member and owner policies to include."
	discoverGroupsDescription = "Whether to include every group that uses PIM, as `pim_groups` finds them. Defaults to `false`."
	scopesDescription         = "Ids of Azure scopes whose policies to include."
	scopeRolesDescription     = "The Azure roles to include at each of `scopes`, by name or id. With none, those whose policy has been edited."
)

// survey reads the policies that the arguments of pim_role_policies, or of the list resource, choose.
func (s *run) survey(ctx context.Context, config attribute.Attrs, diags *diag.Diagnostics) []tenant.Named {
	if !s.connected(diags) {
		return nil
	}
	defer s.peers.Busy()()
	policies, err := s.tenant.Survey(ctx, tenant.Selection{
		DirectoryRoles: !policy.IsOff(config.Flag("directory_roles")), GroupIDs: attribute.Texts(config["group_ids"]), DiscoverGroups: policy.IsOn(config.Flag("discover_groups")),
		Scopes: attribute.Texts(config["scopes"]), ScopeRoles: attribute.Texts(config["scope_roles"]), Wait: s.peers.Applying(),
	})
	reportListError(err, diags)
	return readable(policies, diags)
}

func reportListError(err error, diags *diag.Diagnostics) {
	if failed, ok := errors.AsType[*tenant.ListError](err); ok {
		diags.AddError("Cannot list "+failed.What, tenant.Explain(err))
	}
}

// readable reports each policy that could not be read by its role's name, and returns the rest.
func readable(policies []tenant.Named, diags *diag.Diagnostics) (read []tenant.Named) {
	// One failed list fails all of its roles in the same words; once is enough.
	reported := map[error]bool{}
	for _, p := range policies {
		switch {
		case p.Err == nil:
			read = append(read, p)
		case p.Skippable:
			diags.AddWarning("Leaving out "+p.Subject().Label()+", which cannot be read", tenant.Explain(p.Err))
		case !reported[p.Err]:
			reported[p.Err] = true
			diags.AddError("Cannot read "+p.Subject().Label(), tenant.Explain(p.Err))
		}
	}
	return read
}
