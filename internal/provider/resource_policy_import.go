package provider

import (
	"context"
	"fmt"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/identityschema"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tenant"
)

// IdentitySchema leaves out the policy id, because an identity must never change.
func (r *policyResource) IdentitySchema(_ context.Context, _ resource.IdentitySchemaRequest, resp *resource.IdentitySchemaResponse) {
	attributes := map[string]identityschema.Attribute{
		"role_id":  identityschema.StringAttribute{RequiredForImport: true, Description: attribute.RoleIDDescription},
		"scope":    identityschema.StringAttribute{OptionalForImport: true, Description: attribute.ScopeSelector.Description},
		"group_id": identityschema.StringAttribute{OptionalForImport: true, Description: attribute.GroupSelector.Description},
	}
	if r.IsRule() {
		only := len(r.Kind.RuleIDs()) == 1
		attributes["rule_id"] = identityschema.StringAttribute{
			RequiredForImport: !only, OptionalForImport: only,
			Description: fmt.Sprintf("Graph's id of the rule, such as `%s`.", r.Kind.RuleIDs()[0]),
		}
	}
	resp.IdentitySchema = identityschema.Schema{Attributes: attributes}
}

func setIdentity(s attribute.Shape, identity *tfsdk.ResourceIdentity, about policy.Subject) {
	values := attribute.Attrs{
		"role_id": attribute.TextValue(about.Target.RoleID), "group_id": attribute.OptionalText(about.Target.GroupID), "scope": attribute.OptionalText(about.Target.Scope),
	}
	if s.IsRule() {
		values["rule_id"] = attribute.TextValue(about.Rule.String())
	}
	identity.Raw = values.Object(identity.Raw.Type())
}

func (r *policyResource) ImportState(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse) {
	text := req.ID
	if text == "" && req.Identity != nil {
		text = importIDOf(attribute.AttrsOf(req.Identity.Raw))
	}
	id, err := policy.ParseImportID(text)
	if err == nil {
		id.Rule, err = importedRule(r.Shape, id.Rule)
	}
	if err != nil {
		resp.Diagnostics.AddError("Invalid import id for "+r.TypeName, policy.Sentence(err))
		return
	}
	if !r.run.connected(&resp.Diagnostics) {
		return
	}
	target, err := r.run.tenant.ResolveImport(ctx, id)
	if err != nil {
		resp.Diagnostics.AddError(fmt.Sprintf("Cannot import %q", text), tenant.Explain(err))
		return
	}
	about := policy.Subject{Target: target, Rule: id.Rule, Role: id.Role}
	resp.State.Raw = adopted(r.Shape, about, policy.Live{}, resp.State.Raw.Type())
	r.newCall(resp.Private, &resp.Diagnostics).saveHistory(ctx)
	r.run.imported.Store(about.ID(), true)
	setIdentity(r.Shape, resp.Identity, about)
}

func importIDOf(identity attribute.Attrs) string {
	id := policy.Target{GroupID: identity.Text("group_id"), RoleID: identity.Text("role_id"), Scope: identity.Text("scope")}.String()
	return strings.TrimSuffix(id+"/"+identity.Text("rule_id"), "/")
}

// importedRule checks that an import id names a rule of this resource type.
func importedRule(s attribute.Shape, id policy.RuleID) (policy.RuleID, error) {
	choices := s.Kind.RuleIDs()
	switch {
	case id.Kind == s.Kind:
		return id, nil
	case id.Kind != "":
		return id, fmt.Errorf("the id names the rule %s, which is not what %s manages. Import it as %s", id, s.TypeName, id.Kind.ResourceType())
	case len(choices) == 1:
		return choices[0], nil
	}
	return id, fmt.Errorf("the id names a policy and no rule. End it with %s", policy.JoinOr(choices, func(id policy.RuleID) string { return "/" + id.String() }))
}

// adopted is the state of a resource that has not changed anything yet. With
// the zero policy, the next refresh fills in the settings.
func adopted(s attribute.Shape, about policy.Subject, live policy.Live, stateType tftypes.Type) tftypes.Value {
	settings := s.Fields.Nulls()
	if live.Rules != nil {
		settings = s.Fields.Render(live.Rules, about.Rule, nil)
	}
	return attribute.Merged(settings, s.Selection(about), s.Report(about, live.ID), attribute.Attrs{
		"on_destroy": attribute.TextValue(onDestroyKeep), "weakening_reason": attribute.OptionalText(""), attribute.Pending: attribute.Null(tftypes.Bool),
	}).Object(stateType)
}
