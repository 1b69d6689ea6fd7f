package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

// resolve finds what a configuration is about. resolved is false while that
// waits for the apply; about then holds as much as is known.
func (r *policyResource) resolve(ctx context.Context, config, prior tfmap.Attrs, diags *diag.Diagnostics) (about policy.Subject, resolved bool) {
	rule, ruleKnown := r.Rule(config)
	about = policy.Subject{Rule: rule, Role: config.Text("role")}
	if config.Unknown("role", "group_id") {
		if policy.IsGroupRole(about.Role) {
			about.Target = policy.Target{GroupID: policy.NotKnownYet, RoleID: policy.Fold(about.Role)}
		} else if config.Unknown("role") && config["group_id"].IsNull() {
			r.run.noteUnknownRole()
		}
		return about, false
	}

	var err error
	about.Target, resolved = policy.LocalTarget(about.Role, config.Text("group_id"))
	sameAsBefore := prior != nil && policy.SameText(about.Role, prior.Text("role"))
	_, isFormerName := policy.RoleFormerlyNamed(about.Role)
	switch {
	case resolved:
	// Without the list, a custom role would be taken for the built-in one that once had its name.
	case sameAsBefore && (r.run.tenant == nil || (isFormerName && !r.run.tenant.CanListRoles(ctx))):
		about.Target, resolved = r.Subject(prior).Target, true
	case r.run.tenant != nil:
		about.Target, err = r.run.tenant.AwaitRole(ctx, about.Role, r.run.mayHaveCreatedARole())
		resolved = err == nil
	}
	if err != nil {
		diags.AddAttributeError(path.Root("role"), "Cannot find the role "+about.RoleLabel(), tenant.Explain(err))
	}
	return about, resolved && ruleKnown
}

// replacements lists the selectors that choose, or may choose, something else.
func (r *policyResource) replacements(config, prior tfmap.Attrs, about policy.Subject, resolved bool) (paths path.Paths) {
	before := r.Subject(prior)
	differs := map[string]bool{
		"role":           about.Target.RoleID != before.Target.RoleID,
		"group_id":       about.Target.GroupID != before.Target.GroupID,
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
func (r *policyResource) planSelection(config, prior tfmap.Attrs, about policy.Subject, resolved, changing bool) tfmap.Attrs {
	planned := tfmap.Merged(r.SelectorsOf(config), r.Report(about, ""))
	planned["policy_id"] = tfmap.Unknown(tftypes.String)
	if !resolved {
		planned["id"] = tfmap.Unknown(tftypes.String)
	}
	if about.Target.RoleID == "" {
		planned["role_id"] = tfmap.Unknown(tftypes.String)
	}
	if _, known := r.Rule(config); !known {
		planned["rule_id"] = tfmap.Unknown(tftypes.String)
	}

	planned["on_destroy"], planned["weakening_reason"] = config["on_destroy"], config["weakening_reason"]
	if config["on_destroy"].IsNull() {
		planned["on_destroy"] = tfmap.TextValue(onDestroyKeep)
	}
	if prior == nil {
		return planned
	}
	if policy.SameText(planned.Text("on_destroy"), prior.Text("on_destroy")) {
		planned["on_destroy"] = prior["on_destroy"]
	}
	if !changing || !about.Target.IsGroup() { // A write may onboard a group.
		planned["policy_id"] = prior["policy_id"]
	}
	return tfmap.Merged(planned, r.SelectorsOf(prior))
}
