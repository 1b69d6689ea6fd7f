package provider

import (
	"cmp"
	"context"
	"errors"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tenant"
)

// resolve finds what a configuration is about. resolved is false while that
// waits for the apply; about then holds as much as is known.
func (r *policyResource) resolve(ctx context.Context, config, prior attribute.Attrs, diags *diag.Diagnostics) (about policy.Subject, resolved bool) {
	rule, ruleKnown := r.Rule(config)
	choice := attribute.ChoiceOf(config)
	about = policy.Subject{Rule: rule, Role: choice.Role}
	if config.Unknown("role", "group_id", "scope") {
		about.Target = partlyKnown(config)
		r.run.noteUnknownObject()
		return about, false
	}

	var err error
	about.Target, resolved = choice.Local()
	sameAsBefore := prior != nil && policy.SameText(about.Role, prior.Text("role")) && about.Target.Scope == r.Subject(prior).Target.Scope
	_, isFormerName := policy.RoleFormerlyNamed(about.Role)
	switch {
	case resolved:
	// Without the list, a custom role would be taken for the built-in one that once had its name.
	case sameAsBefore && (r.run.tenant == nil || (isFormerName && about.Target.IsDirectory() && !r.run.tenant.CanListRoles(ctx))):
		about.Target, resolved = r.Subject(prior).Target, true
	case r.run.tenant != nil:
		about.Target, err = r.run.tenant.AwaitRole(ctx, choice, r.run.mayHaveCreatedObjects())
		resolved = err == nil
	}
	if missing, ok := errors.AsType[*tenant.MissingError](err); ok && missing.MayBeCreated() && !r.run.mayHaveCreatedObjects() {
		r.run.noteUnknownObject() // The name is looked up once its scope is there.
	} else if err != nil {
		diags.AddAttributeError(path.Root("role"), "Cannot find the role "+about.RoleLabel(), tenant.Explain(err))
	}
	return about, resolved && ruleKnown
}

// partlyKnown is as much of a target as its known arguments are sure to give.
func partlyKnown(config attribute.Attrs) policy.Target {
	choice := attribute.ChoiceOf(config)
	mayBeGroup, mayBeAzure := !config["group_id"].IsNull(), !config["scope"].IsNull()
	switch {
	case mayBeGroup && !mayBeAzure && policy.IsGroupRole(choice.Role):
		return policy.Target{GroupID: policy.NotKnownYet, RoleID: policy.Fold(choice.Role)}
	case mayBeAzure && !mayBeGroup:
		// An unknown scope may turn out null, and the same name then be a directory role's.
		choice.Scope = cmp.Or(choice.Scope, policy.NotKnownYet)
		target, _ := choice.Local()
		if other, isEither := (policy.Choice{Role: choice.Role}).Local(); isEither && other.RoleID != target.RoleID {
			target.RoleID = ""
		}
		return target
	}
	return policy.Target{}
}

// replacements lists the selectors that choose, or may choose, something else.
func (r *policyResource) replacements(config, prior attribute.Attrs, about policy.Subject, resolved bool) (paths path.Paths) {
	if prior == nil {
		return nil
	}
	before := r.Subject(prior)
	differs := map[string]bool{
		"role":           about.Target.RoleID != before.Target.RoleID,
		"group_id":       about.Target.GroupID != before.Target.GroupID,
		"scope":          about.Target.Scope != before.Target.Scope,
		"stage":          resolved && about.Rule.Stage != before.Rule.Stage,
		"applies_to":     resolved && about.Rule.AppliesTo != before.Rule.AppliesTo,
		"recipient_type": resolved && about.Rule.Recipient != before.Rule.Recipient,
	}
	for _, s := range r.Selectors {
		if differs[s.Name] || config.Unknown(s.Name) {
			paths.Append(path.Root(s.Name))
		}
	}
	if differs["role"] && config["role"].Equal(prior["role"]) {
		// Terraform heeds only paths that differ, and the name may have moved to another role.
		paths.Append(path.Root("role_id"))
	}
	return paths
}

// planSelection plans every attribute that is not a setting. prior is nil for
// a new resource; otherwise it chooses the same as config, in whatever words.
func (r *policyResource) planSelection(config, prior attribute.Attrs, about policy.Subject, resolved, changing bool) attribute.Attrs {
	planned := attribute.Merged(r.SelectorsOf(config), r.Report(about, ""))
	planned["policy_id"] = attribute.Unknown(tftypes.String)
	if !resolved {
		planned["id"] = attribute.Unknown(tftypes.String)
	}
	if about.Target.RoleID == "" {
		planned["role_id"] = attribute.Unknown(tftypes.String)
	}
	if _, known := r.Rule(config); !known {
		planned["rule_id"] = attribute.Unknown(tftypes.String)
	}

	planned[attribute.Pending] = r.Fields.PlanPending(config, prior, about.Rule)
	planned["on_destroy"], planned["weakening_reason"] = config["on_destroy"], config["weakening_reason"]
	if config["on_destroy"].IsNull() {
		planned["on_destroy"] = attribute.TextValue(onDestroyKeep)
	}
	if prior == nil {
		return planned
	}
	if policy.SameText(planned.Text("on_destroy"), prior.Text("on_destroy")) {
		planned["on_destroy"] = prior["on_destroy"]
	}
	if !changing || about.Target.KeepsItsPolicyID() {
		planned["policy_id"] = prior["policy_id"]
	}
	return attribute.Merged(planned, r.SelectorsOf(prior))
}
