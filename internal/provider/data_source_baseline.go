package provider

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

type baselineDataSource struct{ configuredDataSource }

type baselineModel struct {
	Name       string           `tfsdk:"name"`
	RoleGroups []roleGroupModel `tfsdk:"role_groups"`
	Passed     types.Bool       `tfsdk:"passed"`
	Findings   []findingModel   `tfsdk:"findings"`
}

type roleGroupModel struct {
	GroupID string `tfsdk:"group_id"`
	Role    string `tfsdk:"role"`
}

type findingModel struct {
	Control  string  `tfsdk:"control"`
	RoleName string  `tfsdk:"role_name"`
	RoleID   string  `tfsdk:"role_id"`
	GroupID  *string `tfsdk:"group_id"`
	RuleID   string  `tfsdk:"rule_id"`
	Message  string  `tfsdk:"message"`
}

func (d *baselineDataSource) Metadata(_ context.Context, _ datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = "pim_baseline"
}

func (d *baselineDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	directoryRole := tfmap.TextCheck(func(role string) error {
		if policy.IsGroupRole(role) {
			return fmt.Errorf("%q is a role of the group. Write the directory role that the group holds", role)
		}
		return policy.CheckRole(role, false)
	})
	resp.Schema = schema.Schema{
		MarkdownDescription: "Audits the live tenant against the controls of a compliance baseline that read PIM rules, whether or not Terraform manages those rules.",
		Attributes: map[string]schema.Attribute{
			"name": schema.StringAttribute{
				Required: true, Validators: []validator.String{tfmap.OneOf(baseline.Names()...)},
				MarkdownDescription: "The baseline: " + policy.CodeList(baseline.Names()) + ".",
			},
			"role_groups": schema.ListNestedAttribute{
				Optional: true, Validators: []validator.List{tfmap.NoNulls{}},
				MarkdownDescription: "PIM groups that hold a directory role. `cisa-scuba` holds each one's member policy to that role's controls; " +
					"the CIS baselines do not. A policy does not show such assignments, so you name them.",
				NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
					"group_id": schema.StringAttribute{Required: true, Validators: []validator.String{tfmap.ObjectID}, MarkdownDescription: "The group's object id."},
					"role":     schema.StringAttribute{Required: true, Validators: []validator.String{directoryRole}, MarkdownDescription: "The name or template id of the role that it holds."},
				}},
			},
			"passed": schema.BoolAttribute{Computed: true, MarkdownDescription: "Whether there are no findings. A failed SHOULD counts too."},
			"findings": schema.ListNestedAttribute{
				Computed: true, MarkdownDescription: "One entry for each rule that fails a control, ordered by control and role.",
				NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
					"control":   tfmap.ComputedText("The control's id, such as `MS.AAD.7.6v1`."),
					"role_name": tfmap.ComputedText("The directory role's display name."),
					"role_id":   tfmap.ComputedText("The directory role's template id."),
					"group_id":  tfmap.ComputedText("The group whose member policy fails. Null where the role's own policy does."),
					"rule_id":   tfmap.ComputedText("Graph's id of the rule."),
					"message":   tfmap.ComputedText("What the control asks for, and what the rule says."),
				}},
			},
		},
	}
}

// audited is a policy and the role whose controls it must pass.
type audited struct {
	target policy.Target
	roleID string
}

func (d *baselineDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	var model baselineModel
	if resp.Diagnostics.Append(req.Config.Get(ctx, &model)...); resp.Diagnostics.HasError() || !d.run.connected(&resp.Diagnostics) {
		return
	}
	b, _ := baseline.Find(model.Name) // The schema has validated it.

	var subjects []audited
	for _, roleID := range b.Roles() {
		subjects = append(subjects, audited{policy.Target{RoleID: roleID}, roleID})
	}
	for i, group := range model.RoleGroups {
		role, err := d.run.tenant.Resolve(ctx, group.Role, "")
		if err == nil && policy.BuiltInRoleName(role.RoleID) == "" {
			// A mistyped id has no controls, and its group would pass unseen.
			_, err = d.run.tenant.Existing(ctx, role)
		}
		if err != nil {
			resp.Diagnostics.AddAttributeError(path.Root("role_groups").AtListIndex(i).AtName("role"), fmt.Sprintf("Cannot find the role %q", group.Role), tenant.Explain(err))
			return
		}
		members := audited{policy.Target{GroupID: policy.CanonicalID(group.GroupID), RoleID: policy.Member}, role.RoleID}
		if b.CoversGroups && slices.Contains(b.Roles(), role.RoleID) && !slices.Contains(subjects, members) {
			subjects = append(subjects, members)
		}
	}

	targets := make([]policy.Target, len(subjects))
	for i, s := range subjects {
		targets[i] = s.target
	}
	defer d.run.review.Enter()()
	policies := readable(d.run.tenant.ReadAll(ctx, targets, d.run.applying.Load()), &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	model.Findings = []findingModel{}
	for i, s := range subjects {
		model.Findings = append(model.Findings, s.findings(b, policies[i].Rules)...)
	}
	slices.SortStableFunc(model.Findings, func(a, b findingModel) int {
		return cmp.Or(cmp.Compare(a.Control, b.Control), cmp.Compare(a.RoleName, b.RoleName))
	})
	model.Passed = types.BoolValue(len(model.Findings) == 0)
	resp.Diagnostics.Append(resp.State.Set(ctx, model)...)
}

// findings gives one entry for a rule that fails a control in several ways.
func (a audited) findings(b baseline.Baseline, live policy.Rules) (found []findingModel) {
	for _, f := range b.Audit(a.roleID, live) {
		if last := len(found) - 1; last >= 0 && found[last].Control == f.Control.ID && found[last].RuleID == f.Rule.String() {
			found[last].Message += " " + f.Message()
			continue
		}
		entry := findingModel{
			Control: f.Control.ID, RoleName: policy.BuiltInRoleName(a.roleID), RoleID: a.roleID, RuleID: f.Rule.String(), Message: f.Message(),
		}
		if a.target.IsGroup() {
			entry.GroupID = &a.target.GroupID
		}
		found = append(found, entry)
	}
	return found
}
