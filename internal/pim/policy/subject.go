package policy

import (
	"fmt"
	"strings"
)

// NotKnownYet stands in for a value that waits for the apply.
const NotKnownYet = "(known after apply)"

// Subject is the policy, or the rule, that a resource or data source is about.
type Subject struct {
	Target Target
	Rule   RuleID // the zero value for a whole policy
	Role   string // as the user wrote it
	// GroupName is set where it has been looked up.
	GroupName string
}

func (s Subject) ID() string {
	if s.IsRule() {
		return s.Target.String() + "/" + s.Rule.String()
	}
	return s.Target.String()
}

func (s Subject) IsRule() bool { return s.Rule != RuleID{} }

// RoleName is the best name to be had without a request, or "".
func (s Subject) RoleName() string {
	if name := s.Target.BuiltInName(); name != "" {
		return name
	}
	if _, isID := AzureRoleGUID(s.Role); isID {
		return ""
	}
	return strings.TrimSpace(s.Role)
}

func (s Subject) RoleLabel() string {
	if s.GroupName != "" {
		return fmt.Sprintf("%s (%q)", s.Target.Label(""), s.GroupName)
	}
	return s.Target.Label(s.RoleName())
}

// Label completes "Cannot update ...".
func (s Subject) Label() string {
	if s.IsRule() {
		return "the " + s.Rule.Label() + " of " + s.RoleLabel()
	}
	return "the policy of " + s.RoleLabel()
}
