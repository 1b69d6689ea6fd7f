package provider

import (
	"context"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tenant/audit"
)

type baselineDataSource struct{ configuredDataSource }

type baselineModel struct {
	Name           string           `tfsdk:"name"`
	RoleGroups     []roleGroupModel `tfsdk:"role_groups"`
	DiscoverGroups types.Bool       `tfsdk:"discover_groups"`
	Passed         types.Bool       `tfsdk:"passed"`
	Findings       []findingModel   `tfsdk:"findings"`
}

type roleGroupModel struct {
	GroupID string `tfsdk:"group_id"`
	Role    string `tfsdk:"role"`
}

type findingModel struct {
	Control   string  `tfsdk:"control"`
	RoleName  string  `tfsdk:"role_name"`
	RoleID    string  `tfsdk:"role_id"`
	GroupID   *string `tfsdk:"group_id"`
	GroupName *string `tfsdk:"group_name"`
	RuleID    string  `tfsdk:"rule_id"`
	Message   string  `tfsdk:"message"`
}

func (d *baselineDataSource) Metadata(_ context.Context, _ datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = "pim_baseline"
}

func (d *baselineDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	directoryRole := attribute.TextCheck(func(role string) error {
		if policy.IsGroupRole(role) {
			return fmt.Errorf("%q is a role of the group. Write the directory role that the group holds", role)
		}
		return policy.Choice{Role: role}.Check()
	})
	resp.Schema = schema.Schema{
		MarkdownDescription: "Audits the live tenant against the controls of a compliance baseline that read PIM rules, whether or not Terraform manages those rules.",
		Attributes: map[string]schema.Attribute{
			"name": schema.StringAttribute{
				Required: true, Validators: []validator.String{attribute.OneOf(baseline.Names()...)},
				MarkdownDescription: "The baseline: " + policy.CodeList(baseline.Names()) + ".",
			},
			"role_groups": schema.ListNestedAttribute{
				Optional: true, Validators: []validator.List{attribute.NoNulls{}},
				MarkdownDescription: "PIM groups that hold a directory role. `cisa-scuba` holds each one's member policy to that role's controls; " +
					"`effective` judges both policies of each, and the others none. `discover_groups` finds them for you.",
				NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
					"group_id": schema.StringAttribute{Required: true, Validators: []validator.String{attribute.ObjectID}, MarkdownDescription: "The group's object id."},
					"role":     schema.StringAttribute{Required: true, Validators: []validator.String{directoryRole}, MarkdownDescription: "The name or template id of the role that it holds."},
				}},
			},
			"discover_groups": schema.BoolAttribute{Optional: true, MarkdownDescription: discoverGroupsDescription},
			"passed":          schema.BoolAttribute{Computed: true, MarkdownDescription: "Whether there are no findings. A failed SHOULD counts too."},
			"findings": schema.ListNestedAttribute{
				Computed: true, MarkdownDescription: "One entry for each rule that fails a control, ordered by control and role.",
				NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
					"control":    attribute.ComputedText("The control's id, such as `MS.AAD.7.6v1`."),
					"role_name":  attribute.ComputedText("The display name of the role whose control it is. For `effective`, a group's `member` or `owner`."),
					"role_id":    attribute.ComputedText("That role's id."),
					"group_id":   attribute.ComputedText("The group whose policy fails. Null where the role's own policy does."),
					"group_name": attribute.ComputedText("That group's display name, where it can be read."),
					"rule_id":    attribute.ComputedText("Graph's id of the rule."),
					"message":    attribute.ComputedText("What the control asks for, and what the rule says."),
				}},
			},
		},
	}
}

func (d *baselineDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	var model baselineModel
	if resp.Diagnostics.Append(req.Config.Get(ctx, &model)...); resp.Diagnostics.HasError() || !d.run.connected(&resp.Diagnostics) {
		return
	}
	defer d.run.peers.Busy()()
	b, _ := baseline.Find(model.Name) // The schema has validated it.
	scope := audit.Scope{Groups: d.namedGroups(ctx, model.RoleGroups, &resp.Diagnostics), DiscoverGroups: model.DiscoverGroups.ValueBool(), Wait: d.run.peers.Applying()}
	if resp.Diagnostics.HasError() {
		return
	}
	policies, groups, err := audit.Read(ctx, d.run.tenant, b, scope)
	reportListError(err, &resp.Diagnostics)
	if policies = readable(policies, &resp.Diagnostics); resp.Diagnostics.HasError() {
		return
	}

	model.Findings = []findingModel{}
	for _, f := range audit.Judge(ctx, d.run.tenant, b, policies, groups) {
		model.Findings = append(model.Findings, findingModel{
			Control: f.Control, RoleName: f.RoleName, RoleID: f.RoleID, GroupID: orNull(f.Policy.GroupID), GroupName: orNull(f.GroupName),
			RuleID: f.Rule.String(), Message: f.Message,
		})
	}
	model.Passed = types.BoolValue(len(model.Findings) == 0)
	resp.Diagnostics.Append(resp.State.Set(ctx, model)...)
}

func (d *baselineDataSource) namedGroups(ctx context.Context, named []roleGroupModel, diags *diag.Diagnostics) (groups []tenant.PIMGroup) {
	for i, group := range named {
		role, err := d.run.tenant.Resolve(ctx, policy.Choice{Role: group.Role})
		if err == nil && role.BuiltInName() == "" {
			// A mistyped id has no controls, and its group would pass unseen.
			_, err = d.run.tenant.Existing(ctx, role)
		}
		if err != nil {
			diags.AddAttributeError(path.Root("role_groups").AtListIndex(i).AtName("role"), fmt.Sprintf("Cannot find the role %q", group.Role), tenant.Explain(err))
		}
		groups = append(groups, tenant.PIMGroup{ID: policy.CanonicalID(group.GroupID), RoleIDs: []string{role.RoleID}})
	}
	return groups
}

func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}
