package provider

import (
	"context"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
)

const (
	azureadPolicyType = "azuread_group_role_management_policy"
	azurermPolicyType = "azurerm_role_management_policy"
)

// wholePolicyResource is pim_role_policy, which can also take over from azuread and azurerm.
type wholePolicyResource struct{ policyResource }

var _ resource.ResourceWithMoveState = (*wholePolicyResource)(nil)

func (r *wholePolicyResource) MoveState(context.Context) []resource.StateMover {
	return []resource.StateMover{{
		// The other attributes differ between azuread's releases, and can be read.
		SourceSchema: &schema.Schema{Attributes: map[string]schema.Attribute{
			"group_id": schema.StringAttribute{Required: true},
			"role_id":  schema.StringAttribute{Required: true},
		}},
		StateMover: r.moveFromAzuread,
	}, {
		SourceSchema: &schema.Schema{Attributes: map[string]schema.Attribute{
			"scope":              schema.StringAttribute{Required: true},
			"role_definition_id": schema.StringAttribute{Required: true},
		}},
		StateMover: r.moveFromAzurerm,
	}}
}

// moveFromAzuread does not look at the source's address, which a mirror or a
// fork changes.
func (r *wholePolicyResource) moveFromAzuread(ctx context.Context, req resource.MoveStateRequest, resp *resource.MoveStateResponse) {
	if req.SourceTypeName != azureadPolicyType {
		return
	}
	source := sourceOf(req)
	groupID, err := policy.ParseID(source.Text("group_id"))
	if err != nil || !policy.IsGroupRole(source.Text("role_id")) {
		resp.Diagnostics.AddError("Cannot move "+azureadPolicyType, fmt.Sprintf(
			"Its state has group_id %q and role_id %q, where an object id and \"member\" or \"owner\" are needed. "+
				"Use a removed block with destroy = false instead, and import \"group/<group id>/<member or owner>\".",
			source.Text("group_id"), source.Text("role_id")))
		return
	}
	role := policy.Fold(source.Text("role_id"))
	r.takeOver(ctx, policy.Subject{Target: policy.Target{GroupID: groupID, RoleID: role}, Role: role}, resp)
}

func (r *wholePolicyResource) moveFromAzurerm(ctx context.Context, req resource.MoveStateRequest, resp *resource.MoveStateResponse) {
	if req.SourceTypeName != azurermPolicyType {
		return
	}
	source := sourceOf(req)
	scope, err := policy.ParseScope(source.Text("scope"))
	guid, isRole := policy.AzureRoleGUID(source.Text("role_definition_id"))
	if err != nil || !isRole {
		resp.Diagnostics.AddError("Cannot move "+azurermPolicyType, fmt.Sprintf(
			"Its state has scope %q and role_definition_id %q, where the ids of a scope and of a role are needed. "+
				"Use a removed block with destroy = false instead, and import \"azure<scope>|<role>\".",
			source.Text("scope"), source.Text("role_definition_id")))
		return
	}
	r.takeOver(ctx, policy.Subject{Target: policy.Target{Scope: scope, RoleID: guid}}, resp)
}

func sourceOf(req resource.MoveStateRequest) attribute.Attrs {
	if req.SourceState == nil {
		return nil
	}
	return attribute.AttrsOf(req.SourceState.Raw)
}

func (r *wholePolicyResource) takeOver(ctx context.Context, about policy.Subject, resp *resource.MoveStateResponse) {
	resp.TargetState.Raw = adopted(r.Shape, about, policy.Live{}, resp.TargetState.Raw.Type())
	r.newCall(resp.TargetPrivate, &resp.Diagnostics).saveHistory(ctx)
	setIdentity(r.Shape, resp.TargetIdentity, about)
}
