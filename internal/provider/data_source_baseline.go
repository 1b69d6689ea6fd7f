package provider

import (
	"cmp"
	"context"
	"fmt"
	"slices"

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
	Name             string           `tfsdk:"name"`
	RoleGroups       []roleGroupModel `tfsdk:"role_groups"`
	DiscoverGroups   types.Bool       `tfsdk:"discover_groups"`
	Passed           types.Bool       `tfsdk:"passed"`
	Result           types.String     `tfsdk:"result"`
	Findings         []findingModel   `tfsdk:"findings"`
	Accepted         []findingModel   `tfsdk:"accepted"`
	UnusedExceptions []string         `tfsdk:"unused_exceptions"`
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
	Severity  string  `tfsdk:"severity"`
	Result    string  `tfsdk:"result"`
	Fix       *string `tfsdk:"fix"`
	Reason    *string `tfsdk:"exception_reason"`
	Owner     *string `tfsdk:"exception_owner"`
	Expires   *string `tfsdk:"exception_expires"`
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
		MarkdownDescription: "Audits the live tenant against a baseline or your own standard, whether or not Terraform manages those rules.",
		Attributes: map[string]schema.Attribute{
			"name": schema.StringAttribute{
				Required: true, Validators: []validator.String{attribute.OneOf(append(baseline.Names(), baseline.Own)...)},
				MarkdownDescription: "The baseline: " + policy.CodeList(baseline.Names()) + ". `standard` is all of the provider's `standard`. " +
					"The exceptions of that standard hold for every baseline.",
			},
			"role_groups": schema.ListNestedAttribute{
				Optional: true, Validators: []validator.List{attribute.NoNulls{}},
				MarkdownDescription: "PIM groups that hold a directory role. `cisa-scuba` holds each one's member policy to that role's controls; " +
					"`effective`, `recommended` and a standard judge both policies. `discover_groups` finds them for you.",
				NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
					"group_id": schema.StringAttribute{Required: true, Validators: []validator.String{attribute.ObjectID}, MarkdownDescription: "The group's object id."},
					"role":     schema.StringAttribute{Required: true, Validators: []validator.String{directoryRole}, MarkdownDescription: "The name or template id of the role that it holds."},
				}},
			},
			"discover_groups": schema.BoolAttribute{Optional: true, MarkdownDescription: discoverGroupsDescription},
			"passed":          schema.BoolAttribute{Computed: true, MarkdownDescription: "Whether `findings` is empty. A finding of low severity counts too."},
			"result":          attribute.ComputedText("`passed`, `failed`, `not_checked`, or `nothing_to_check` where no control covers any policy."),
			"findings":        findingsAttribute("One entry for each rule that fails a control or could not be checked, ordered by control and role."),
			"accepted":        findingsAttribute("The findings that an exception accepts. They fail nothing."),
			"unused_exceptions": schema.ListAttribute{
				Computed: true, ElementType: types.StringType, MarkdownDescription: "The exceptions that have expired or match no finding, each with its line. They can be deleted.",
			},
		},
	}
}

func findingsAttribute(description string) schema.Attribute {
	return schema.ListNestedAttribute{
		Computed: true, MarkdownDescription: description,
		NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
			"control":           attribute.ComputedText("The control's id, such as `MS.AAD.7.6v1`."),
			"role_name":         attribute.ComputedText("The display name of the role whose control it is, or a group's `member` or `owner`."),
			"role_id":           attribute.ComputedText("That role's id."),
			"group_id":          attribute.ComputedText("The group whose policy fails. Null where the role's own policy does."),
			"group_name":        attribute.ComputedText("That group's display name, where it can be read."),
			"rule_id":           attribute.ComputedText("Graph's id of the rule."),
			"message":           attribute.ComputedText("What the rule says, and what the control asks for."),
			"severity":          attribute.ComputedText("`high`, `medium` or `low`."),
			"result":            attribute.ComputedText("`failed` or `not_checked`."),
			"fix":               attribute.ComputedText("The arguments of `pim_role_policy` that meet the control, as HCL. Null where no setting does."),
			"exception_reason":  attribute.ComputedText("The reason of the exception that matches, even one that has expired."),
			"exception_owner":   attribute.ComputedText("That exception's owner."),
			"exception_expires": attribute.ComputedText("Its last day, such as `2027-03-31`. Null where it has no end."),
		}},
	}
}

func (d *baselineDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	var model baselineModel
	if resp.Diagnostics.Append(req.Config.Get(ctx, &model)...); resp.Diagnostics.HasError() || !d.run.connected(&resp.Diagnostics) {
		return
	}
	defer d.run.peers.Busy()()
	standard := d.standardNamed(model.Name, &resp.Diagnostics)
	scope := audit.Scope{Groups: d.namedGroups(ctx, model.RoleGroups, &resp.Diagnostics), DiscoverGroups: model.DiscoverGroups.ValueBool(), Wait: d.run.peers.Applying()}
	if resp.Diagnostics.HasError() {
		return
	}
	audited, err := audit.Run(ctx, d.run.tenant, standard, scope)
	reportListError(cmp.Or(err, audited.HeldRolesErr), &resp.Diagnostics)
	var policies []tenant.Named
	for _, p := range audited.Policies {
		policies = append(policies, p.Named)
	}
	if readable(policies, &resp.Diagnostics); resp.Diagnostics.HasError() {
		return
	}
	if note := audited.IdleNote(); note != "" {
		resp.Diagnostics.AddWarning("Some controls checked nothing", note)
	}
	d.fill(ctx, &model, audited)
	resp.Diagnostics.Append(resp.State.Set(ctx, model)...)
}

// standardNamed returns the provider's standard, or one baseline with that standard's exceptions.
func (d *baselineDataSource) standardNamed(name string, diags *diag.Diagnostics) (s baseline.Standard) {
	if d.run.standard != nil {
		s = *d.run.standard
	}
	switch b, isBuiltIn := baseline.Find(name); {
	case isBuiltIn:
		s.Baselines = []baseline.Baseline{b}
	case d.run.standardUnknown:
		diags.AddAttributeError(path.Root("name"), "Cannot audit by the standard yet", "The provider's standard is not known until apply. Read it from a file, with file().")
	case d.run.standard == nil:
		diags.AddAttributeError(path.Root("name"), "There is no standard", `Give the provider one, such as standard = file("pim-standard.yaml"), or name a built-in baseline.`)
	}
	return s
}

func (d *baselineDataSource) fill(ctx context.Context, model *baselineModel, audited audit.Audit) {
	var groupIDs []string
	for _, p := range audited.Policies {
		if p.Target.IsGroup() && len(p.Findings) > 0 {
			groupIDs = append(groupIDs, p.Target.GroupID)
		}
	}
	groupNames := d.run.tenant.Names(ctx, policy.Approvers{Groups: policy.NewTextSet(groupIDs...)})

	model.Findings, model.Accepted, model.UnusedExceptions = []findingModel{}, []findingModel{}, []string{}
	for _, p := range audited.Policies {
		for _, f := range p.Findings {
			if entry := findingModelOf(p.Named, groupNames[p.Target.GroupID], f); f.IsAccepted() {
				model.Accepted = append(model.Accepted, entry)
			} else {
				model.Findings = append(model.Findings, entry)
			}
		}
	}
	for _, list := range [][]findingModel{model.Findings, model.Accepted} {
		slices.SortStableFunc(list, func(a, b findingModel) int {
			return cmp.Or(cmp.Compare(a.Control, b.Control), cmp.Compare(a.RoleName, b.RoleName))
		})
	}
	for _, e := range audited.Exceptions {
		if e.Use == audit.Unused || e.Use == audit.Expired {
			model.UnusedExceptions = append(model.UnusedExceptions, e.Label())
		}
	}
	model.Passed, model.Result = types.BoolValue(len(model.Findings) == 0), types.StringValue(string(audited.Result()))
}

func findingModelOf(p tenant.Named, groupName string, f baseline.Finding) findingModel {
	entry := findingModel{
		Control: f.Control, RoleID: cmp.Or(f.HeldRoleID, p.Target.RoleID), RoleName: cmp.Or(policy.BuiltInRoleName(f.HeldRoleID), p.RoleName, p.Target.RoleID),
		GroupID: orNull(p.Target.GroupID), GroupName: orNull(groupName), RuleID: f.Keys[0].Rule.String(),
		Message: f.Sentence(p.Title(groupName)), Severity: string(f.Severity), Result: string(f.Result), Fix: orNull(f.Fix.HCL()),
	}
	if e := f.Exception; e != nil {
		entry.Reason, entry.Owner, entry.Expires = &e.Reason, &e.Owner, orNull(e.Until())
	}
	return entry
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
