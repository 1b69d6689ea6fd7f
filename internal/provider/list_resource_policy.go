package provider

import (
	"context"
	"fmt"

	"terraform-provider-pim/internal/provider/attribute"

	"github.com/hashicorp/terraform-plugin-framework-validators/listvalidator"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/list"
	"github.com/hashicorp/terraform-plugin-framework/list/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"
)

// policyList lets terraform query find every pim_role_policy.
type policyList struct{ run *run }

var _ list.ListResourceWithConfigure = (*policyList)(nil)

func (l *policyList) Metadata(_ context.Context, _ resource.MetadataRequest, resp *resource.MetadataResponse) {
	resp.TypeName = attribute.WholePolicy.TypeName
}

func (l *policyList) Configure(_ context.Context, req resource.ConfigureRequest, _ *resource.ConfigureResponse) {
	l.run = runOf(req.ProviderData)
}

func (l *policyList) ListResourceConfigSchema(_ context.Context, _ list.ListResourceSchemaRequest, resp *list.ListResourceSchemaResponse) {
	resp.Schema = schema.Schema{
		MarkdownDescription: "Lists the PIM policies of every directory role, of groups, and of Azure roles at the scopes that you name, for `terraform query`.",
		Attributes: map[string]schema.Attribute{
			"directory_roles": schema.BoolAttribute{Optional: true, MarkdownDescription: directoryRolesDescription},
			"discover_groups": schema.BoolAttribute{Optional: true, MarkdownDescription: discoverGroupsDescription},
			"scopes": schema.ListAttribute{
				Optional: true, ElementType: types.StringType, MarkdownDescription: scopesDescription,
				Validators: []validator.List{attribute.NoNulls{}, listvalidator.ValueStringsAre(attribute.Scope)},
			},
			"scope_roles": schema.ListAttribute{
				Optional: true, ElementType: types.StringType, MarkdownDescription: scopeRolesDescription,
				Validators: []validator.List{attribute.NoNulls{}, listvalidator.AlsoRequires(path.MatchRoot("scopes"))},
			},
			"group_ids": schema.ListAttribute{
				Optional: true, ElementType: types.StringType, MarkdownDescription: groupIDsDescription,
				Validators: []validator.List{attribute.NoNulls{}, listvalidator.ValueStringsAre(attribute.ObjectID)},
			},
		},
	}
}

func (l *policyList) List(ctx context.Context, req list.ListRequest, stream *list.ListResultsStream) {
	var diags diag.Diagnostics
	policies := l.run.survey(ctx, attribute.AttrsOf(req.Config.Raw), &diags)
	if diags.HasError() {
		stream.Results = list.ListResultsStreamDiagnostics(diags)
		return
	}
	total := int64(len(policies))
	if req.Limit > 0 && req.Limit < total {
		policies = policies[:req.Limit]
	}
	stream.Results = func(push func(list.ListResult) bool) {
		for i, p := range policies {
			result, about := req.NewListResult(ctx), p.Subject()
			if result.DisplayName = about.RoleName(); !about.Target.IsDirectory() || result.DisplayName == "" {
				result.DisplayName = about.RoleLabel()
			}
			setIdentity(attribute.WholePolicy, result.Identity, about)
			if req.IncludeResource {
				result.Resource.Raw = adopted(attribute.WholePolicy, about, p.Live, result.Resource.Raw.Type())
			}
			if i == 0 {
				result.Diagnostics.Append(diags...)
			}
			if i == 0 && int64(len(policies)) < total {
				// Terraform's default limit of 100 is less than a tenant has roles.
				result.Diagnostics.AddWarning("The list of policies is cut short",
					fmt.Sprintf("There are %d policies, and the list block's limit is %d. Raise limit to get them all.", total, req.Limit))
			}
			if !push(result) {
				return
			}
		}
	}
}
