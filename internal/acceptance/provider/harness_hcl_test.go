package provider_test

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

// choose writes the arguments that choose a policy.
func choose(ref fixture.Ref) string {
	if ref.Scope != "" {
		return fmt.Sprintf("role = %q\nscope = %q", ref.RoleID, ref.Scope)
	}
	if ref.GroupID == "" {
		return fmt.Sprintf("role = %q", ref.RoleID)
	}
	return fmt.Sprintf("role = %q\ngroup_id = %q", ref.RoleID, ref.GroupID)
}

// named chooses a role by text as it stands. It does not find the policy in the fixture.
func named(role string) fixture.Ref { return fixture.Ref{RoleID: role} }

func importID(ref fixture.Ref) string {
	if ref.Scope != "" {
		return "azure" + policy.CanonicalScope(ref.Scope) + "|" + ref.RoleID
	}
	if ref.GroupID == "" {
		return "directory/" + ref.RoleID
	}
	return "group/" + ref.GroupID + "/" + ref.RoleID
}

func block(mode, typeName, name string, lines ...string) string {
	return fmt.Sprintf("%s %q %q {\n%s\n}\n", mode, typeName, name, strings.Join(lines, "\n"))
}

func importBlock(address, id string) string {
	return fmt.Sprintf("import {\nto = %s\nid = %q\n}\n", address, id)
}

func output(name, expression string) string {
	return fmt.Sprintf("output %q {\nvalue = %s\n}\n", name, expression)
}

// later makes a value unknown until the apply: terraform_data.<name>.output.
func later(name, value string) string {
	return block("resource", "terraform_data", name, "input = "+value)
}

// ruleName is one of the 17 rules in the words of the configuration.
type ruleName struct{ kind, appliesTo, recipient string }

func nameOf(ruleID string) ruleName {
	words := strings.Split(ruleID, "_")
	name := ruleName{kind: strings.Replace(strings.ToLower(words[0]), "ncontext", "n_context", 1), appliesTo: map[string]string{
		"EndUser_Assignment": "activation", "Admin_Eligibility": "eligible_assignment", "Admin_Assignment": "active_assignment",
	}[strings.Join(words[len(words)-2:], "_")]}
	if len(words) == 4 {
		name.recipient = strings.ToLower(words[1])
	}
	return name
}

func ruleType(ruleID string) string { return "pim_role_policy_rule_" + nameOf(ruleID).kind }

func chooseRule(ruleID string) (lines string) {
	name := nameOf(ruleID)
	if ruleID != approvalRule && ruleID != contextRule {
		lines = fmt.Sprintf("applies_to = %q", name.appliesTo)
	}
	if name.recipient != "" {
		lines += fmt.Sprintf("\nrecipient_type = %q", name.recipient)
	}
	return lines
}

// rule writes a rule resource. Its address is ruleType(ruleID) and the name.
func rule(name string, ref fixture.Ref, ruleID string, settings ...string) string {
	return block("resource", ruleType(ruleID), name, append([]string{choose(ref), chooseRule(ruleID)}, settings...)...)
}

// rules holds settings, as lines of HCL, by rule id.
type rules map[string]string

// wholePolicy writes the pim_role_policy that says the same as rule resources would.
func wholePolicy(name string, ref fixture.Ref, settings rules, lines ...string) string {
	lines = append(lines, choose(ref))
	for _, appliesTo := range []string{"activation", "eligible_assignment", "active_assignment"} {
		var objects, notifications string
		for _, ruleID := range allRuleIDs {
			body, stated := settings[ruleID]
			switch n := nameOf(ruleID); {
			case !stated || n.appliesTo != appliesTo:
			case n.recipient != "":
				notifications += n.recipient + " = {\n" + body + "\n}\n"
			default:
				objects += n.kind + " = {\n" + body + "\n}\n"
			}
		}
		if notifications != "" {
			objects += "notifications = {\n" + notifications + "}\n"
		}
		if objects != "" {
			lines = append(lines, appliesTo+" = {\n"+objects+"}")
		}
	}
	return block("resource", "pim_role_policy", name, lines...)
}

// ruleResources is wholePolicy in the other style.
func ruleResources(name string, ref fixture.Ref, settings rules, lines ...string) (config string) {
	for _, ruleID := range allRuleIDs {
		if body, stated := settings[ruleID]; stated {
			config += rule(name+"_"+ruleID, ref, ruleID, append([]string{body}, lines...)...)
		}
	}
	return config
}

type style func(name string, ref fixture.Ref, settings rules, lines ...string) string

var styles = map[string]style{"rule resources": ruleResources, "whole policy": wholePolicy}

func limit(duration string) rules {
	return rules{expirationRule: fmt.Sprintf("maximum_duration = %q", duration)}
}

var allRuleIDs = func() []string {
	var ids []string
	for _, end := range []string{"_EndUser_Assignment", "_Admin_Eligibility", "_Admin_Assignment"} {
		for _, start := range []string{"Expiration", "Enablement", "Notification_Admin", "Notification_Approver", "Notification_Requestor"} {
			ids = append(ids, start+end)
		}
	}
	return append(ids, approvalRule, contextRule)
}()

// unknown hides an expression until the apply of a configuration that has curtain in it.
func unknown(expression string) string {
	return "[" + expression + "][terraform_data.curtain.output.zero]"
}

// curtain is unknown again whenever round changes.
func curtain(round int) string {
	return block("resource", "terraform_data", "curtain", fmt.Sprintf("input = { zero = 0, round = %d }", round))
}

func after(addresses ...string) string { return "depends_on = [" + strings.Join(addresses, ", ") + "]" }

func ignoring(attributes ...string) string {
	return "lifecycle {\nignore_changes = [" + strings.Join(attributes, ", ") + "]\n}"
}

func because(reason string) string { return fmt.Sprintf("weakening_reason = %q", reason) }

func approvedBy(userIDs ...string) string {
	return "approvers = { user_ids = " + encode(userIDs) + " }"
}

const viaAlias = "provider = pim.second"

// alias is a second provider block with the same arguments.
func (w *world) alias() string {
	return "provider \"pim\" {\nalias = \"second\"\n" + w.providerArguments() + "\n}\n"
}
