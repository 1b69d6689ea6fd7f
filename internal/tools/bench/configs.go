package main

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tools/tfrun"
)

func groupID(n int) string { return fmt.Sprintf("be7c0000-0000-4000-8000-%012d", n) }

// tier changes four rules of an untouched policy.
const tier = `
  activation = {
    expiration    = { maximum_duration = "PT2H" }
    enablement    = { require_ticket = true }
    notifications = { admin = { recipients = ["soc@example.com"] } }
  }
  eligible_assignment = { expiration = { required = true, maximum_duration = "P180D" } }
`

func roleNames(count int) string {
	names := make([]string, count)
	// A role with no label is one that Microsoft has withdrawn, and the fixture lacks.
	current := slices.DeleteFunc(policy.BuiltInRoles(), func(role policy.Role) bool { return role.Privileged == nil })
	for i, role := range current[:count] {
		names[i] = role.Name
	}
	return "toset(" + policy.TextSet(names).String() + ")"
}

func rolePolicies(count int) string {
	return tfrun.Requirement + fmt.Sprintf("resource \"pim_role_policy\" \"p\" {\n  for_each = %s\n  role = each.key\n%s}\n", roleNames(count), tier)
}

// groupPolicies manages the given roles of each group.
func groupPolicies(groups int, roles ...string) string {
	ids := make(policy.TextSet, groups)
	for i := range ids {
		ids[i] = groupID(i)
	}
	config := tfrun.Requirement
	for _, role := range roles {
		config += fmt.Sprintf("resource \"pim_role_policy\" %q {\n  for_each = toset(%s)\n  group_id = each.key\n  role = %[1]q\n%[3]s}\n", role, ids, tier)
	}
	return config
}

var commonRules = slices.DeleteFunc(slices.Clone(policy.RuleIDs), func(id policy.RuleID) bool { return id.Kind == policy.KindExtension })

// ruleResources writes all 17 rules of some roles, and as many terraform_data
// that hold the same arguments.
func ruleResources(roles int) (ours, theirs string) {
	settings := map[policy.Kind]string{
		policy.KindExpiration: `maximum_duration = "PT2H"`, policy.KindEnablement: "require_ticket = true", policy.KindApproval: "timeout_days = 2",
		policy.KindContext: "enabled = false", policy.KindNotification: "default_recipients = true",
	}
	ours = tfrun.Requirement
	for _, id := range commonRules {
		arguments := []string{"role = each.key", settings[id.Kind]}
		if len(id.Kind.RuleIDs()) > 1 {
			arguments = append(arguments, fmt.Sprintf("applies_to = %q", id.AppliesTo))
		}
		if id.Recipient != "" {
			arguments = append(arguments, fmt.Sprintf("recipient_type = %q", id.Recipient))
		}
		body := strings.Join(arguments, "\n")
		ours += fmt.Sprintf("resource \"pim_role_policy_rule_%s\" %q {\nfor_each = %s\n%s\n}\n", id.Kind, id, roleNames(roles), body)
		theirs += fmt.Sprintf("resource \"terraform_data\" %q {\nfor_each = %s\ninput = {\n%s\n}\n}\n", id, roleNames(roles), body)
	}
	return ours, theirs
}
