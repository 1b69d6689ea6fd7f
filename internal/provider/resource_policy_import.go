package provider

import (
	"context"
	"fmt"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/identityschema"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/policy"
)

// IdentitySchema leaves out the policy id, because an identity must never change.
func (r *policyResource) IdentitySchema(_ context.Context, _ resource.IdentitySchemaRequest, resp *resource.IdentitySchemaResponse) {
	attributes := map[string]identityschema.Attribute{
		"role_id":  identityschema.StringAttribute{RequiredForImport: true, Description: "The role's template id, or `member` or `owner`."},
		"group_id": identityschema.StringAttribute{OptionalForImport: true, Description: groupSelector.description},
	}
	if r.isRule() {
		only := len(r.kind.RuleIDs()) == 1
		attributes["rule_id"] = identityschema.StringAttribute{
			RequiredForImport: !only, OptionalForImport: only,
			Description: fmt.Sprintf("Graph's id of the rule, such as `%s`.", r.kind.RuleIDs()[0]),
		}
	}
	resp.IdentitySchema = identityschema.Schema{Attributes: attributes}
}

func (s shape) setIdentity(identity *tfsdk.ResourceIdentity, about subject) {
	values := attrs{"role_id": textValue(about.target.RoleID), "group_id": optionalText(about.target.GroupID)}
	if s.isRule() {
		values["rule_id"] = textValue(about.rule.String())
	}
	identity.Raw = values.object(identity.Raw.Type())
}

func (r *policyResource) ImportState(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse) {
	text := req.ID
	if text == "" && req.Identity != nil {
		text = importIDOf(attrsOf(req.Identity.Raw))
	}
	id, err := policy.ParseImportID(text)
	if err == nil {
		id.Rule, err = r.importedRule(id.Rule)
	}
	if err != nil {
		resp.Diagnostics.AddError("Invalid import id for "+r.typeName, sentence(err))
		return
	}
	if !r.run.connected(&resp.Diagnostics) {
		return
	}
	target, err := r.run.tenant.ResolveImport(ctx, id)
	if err != nil {
		resp.Diagnostics.AddError(fmt.Sprintf("Cannot import %q", text), explain(err))
		return
	}
	about := subject{target: target, rule: id.Rule, role: id.Role}
	resp.State.Raw = r.adopted(about, policy.Live{}, resp.State.Raw.Type())
	resp.Diagnostics.Append(originalRecord.save(ctx, resp.Private, nil)...)
	r.setIdentity(resp.Identity, about)
}

func importIDOf(identity attrs) string {
	id := policy.Target{GroupID: identity.text("group_id"), RoleID: identity.text("role_id")}.String()
	return strings.TrimSuffix(id+"/"+identity.text("rule_id"), "/")
}

// importedRule checks that an import id names a rule of this resource type.
func (s shape) importedRule(id policy.RuleID) (policy.RuleID, error) {
	choices := s.kind.RuleIDs()
	switch {
	case id.Kind == s.kind:
		return id, nil
	case id.Kind != "":
		return id, fmt.Errorf("the id names the rule %s, which is not what %s manages. Import it as %s", id, s.typeName, ruleTypeName(id.Kind))
	case len(choices) == 1:
		return choices[0], nil
	}
	return id, fmt.Errorf("the id names a policy and no rule. End it with %s", joinOr(choices, func(id policy.RuleID) string { return "/" + id.String() }))
}

// adopted is the state of a resource that has not changed anything yet. With
// the zero policy, the next refresh fills in the settings.
func (s shape) adopted(about subject, live policy.Live, stateType tftypes.Type) tftypes.Value {
	settings := attrs{}
	for _, f := range s.fields {
		settings[f.name] = null(f.valueType)
	}
	if live.Rules != nil {
		settings = s.fields.render(live.Rules, about.rule, nil)
	}
	return merged(settings, s.selection(about), s.report(about, live.ID), attrs{"on_destroy": textValue(onDestroyKeep)}).object(stateType)
}
