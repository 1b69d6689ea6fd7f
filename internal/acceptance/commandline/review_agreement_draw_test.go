package commandline

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

const (
	expirationRule, enablementRule = "Expiration_EndUser_Assignment", "Enablement_EndUser_Assignment"
	contextRule, approvalRule      = "AuthenticationContext_EndUser_Assignment", "Approval_EndUser_Assignment"
	adminMailRule                  = "Notification_Admin_EndUser_Assignment"
)

var (
	durations = []string{"PT1H", "PT4H", "PT8H", "PT12H"}
	mailLists = []string{`["ada@example.com", "adam@example.com"]`, `["ada@example.com"]`, `["adam@example.com"]`, `[]`}
	// guardOrder runs from the strictest to the loosest.
	guardOrder = []string{fixture.PhishingResistantContext, "mfa", fixture.ReportOnlyContext, "none"}
)

// subject is one role, and what the configuration has for it.
type subject struct {
	policy.Role
	// split is set for five rule resources in the place of one pim_role_policy.
	split bool
	// name is "" while the role has no resource.
	name     string
	restores bool
	reason   string

	// The rest is drawn for each round.
	does                 string
	freshReason, unknown bool
}

// arguments holds the arguments of each kind of rule.
type arguments map[string][]string

func drawArguments(random *rand.Rand, hide func(string) string) arguments {
	a, oneOf := arguments{}, func(items []string) string { return items[random.IntN(len(items))] }
	maybe := func(kind string, lines ...string) {
		if random.IntN(2) == 0 {
			a[kind] = append(a[kind], lines...)
		}
	}
	maybe("expiration", "maximum_duration = "+hide(`"`+oneOf(durations)+`"`))
	maybe("enablement", "require_ticket = "+hide(oneOf([]string{"true", "false"})))
	maybe("notification", "recipients = "+hide(oneOf(mailLists)))
	users, groups := fmt.Sprintf("user_ids = [%q]", fixture.UserID), fmt.Sprintf("group_ids = [%q]", fixture.ApproverGroupID)
	switch random.IntN(3) {
	case 0:
		maybe("approval", "required = true", "approvers = { "+users+" }")
	case 1:
		maybe("approval", "required = true", "approvers = { "+users+", "+groups+" }")
	default:
		maybe("approval", "required = "+hide("false"))
	}
	guard := oneOf(guardOrder)
	if isContext := guard != "mfa" && guard != "none"; random.IntN(2) == 0 {
		a["enablement"] = append(a["enablement"], fmt.Sprint("require_mfa = ", guard == "mfa"))
		a["authentication_context"] = []string{fmt.Sprint("enabled = ", isContext)}
		if isContext {
			a["authentication_context"] = append(a["authentication_context"], "claim_value = "+hide(`"`+guard+`"`))
		}
	}
	return a
}

var ruleKinds = []string{"expiration", "enablement", "authentication_context", "approval", "notification"}

// draw moves the role on by one round. It returns its resources, and the flags that replace them.
func (s *subject) draw(random *rand.Rand, round int) (config string, flags []string) {
	s.freshReason, s.unknown = false, false
	s.does = []string{"update", "update", "destroy", "destroy", "replace", "rename"}[random.IntN(6)]
	if s.name == "" {
		s.does, s.split, s.reason = "create", random.IntN(3) == 0, ""
	}
	if s.does != "create" && s.does != "update" && s.restores {
		s.does += " with restore"
	}
	if strings.HasPrefix(s.does, "destroy") {
		s.name = ""
		return "", nil
	}
	if s.does == "create" || strings.HasPrefix(s.does, "rename") {
		s.name = fmt.Sprintf("r%s_%d", s.TemplateID[:8], round)
	}
	switch s.restores = random.IntN(3) > 0; random.IntN(3) {
	case 0:
		s.reason = ""
	case 1:
		s.reason, s.freshReason = fmt.Sprint("CHG ", s.Name, " ", round), true
	} // Otherwise the reason stays, and is spent.

	mayHide := random.IntN(6) == 0
	a := drawArguments(random, func(hcl string) string {
		if !mayHide || random.IntN(2) == 0 {
			return hcl
		}
		s.unknown = true
		return "element([" + hcl + "], length(terraform_data.later.id))"
	})
	resource := func(kind string, lines ...string) {
		lines = append(lines, fmt.Sprintf("role = %q", s.Name))
		if s.restores {
			lines = append(lines, restores)
		}
		if s.reason != "" {
			lines = append(lines, fmt.Sprintf("weakening_reason = %q", s.reason))
		}
		config += fmt.Sprintf("resource %q %q {\n%s\n}\n", kind, s.name, strings.Join(lines, "\n"))
		if strings.HasPrefix(s.does, "replace") {
			flags = append(flags, "-replace="+kind+"."+s.name)
		}
	}
	var objects []string
	for _, kind := range ruleKinds {
		object := "{ " + strings.Join(a[kind], ", ") + " }"
		switch {
		case s.split:
			resource("pim_role_policy_rule_"+kind, append(a[kind], selectors[kind]...)...)
		case a[kind] == nil:
		case kind == "notification":
			objects = append(objects, "notifications = { admin = "+object+" }")
		default:
			objects = append(objects, kind+" = "+object)
		}
	}
	if !s.split && objects == nil {
		resource("pim_role_policy")
	} else if !s.split {
		resource("pim_role_policy", "activation = { "+strings.Join(objects, ", ")+" }")
	}
	return config, flags
}

var selectors = map[string][]string{
	"expiration": {`applies_to = "activation"`}, "enablement": {`applies_to = "activation"`},
	"notification": {`applies_to = "activation"`, `recipient_type = "admin"`},
}
