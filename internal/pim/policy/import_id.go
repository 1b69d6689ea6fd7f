package policy

import (
	"fmt"
	"regexp"
	"strings"
)

// ImportID is a parsed import id. It names its policy by Role, or by PolicyID.
type ImportID struct {
	Choice
	PolicyID string
	Rule     RuleID // the zero value where the id names no rule
}

var (
	policyIDPattern = regexp.MustCompile(`(?i)^(Directory|DirectoryRole|Group)_([0-9a-f-]{36})_[0-9a-f-]{36}$`)
	// Text of this shape is a rule id, even a mistyped one, and not the end
	// of a role name that has a slash in it.
	ruleIDShape = regexp.MustCompile(`^[A-Za-z]+(_[A-Za-z]+)+$`)
)

// ParseImportID reads "directory/<role>", "group/<group id>/<member or owner>"
// or "azure<scope>|<role>" or Graph's policy id, then optionally "/<rule id>" or "/rules/<rule id>".
func ParseImportID(text string) (ImportID, error) {
	if before, after, found := strings.Cut(strings.TrimSpace(text), "|"); found && !strings.HasPrefix(Fold(strings.TrimLeft(before, "/ ")), "directory") {
		return parseAzureImportID(before, after)
	}
	var id ImportID
	trimmed := strings.Trim(strings.TrimSpace(text), "/")
	parts := strings.Split(trimmed, "/")
	head := strings.TrimSpace(parts[0])
	ownParts := map[string]int{"directory": 2, "group": 3}[Fold(head)]

	if last := strings.TrimSpace(parts[len(parts)-1]); len(parts) > max(ownParts, 1) && ruleIDShape.MatchString(last) {
		rule, ok := ParseRuleID(last)
		if !ok {
			return id, unknownRuleError(last)
		}
		id.Rule, parts = rule, parts[:len(parts)-1]
		if len(parts) > max(ownParts, 1) && SameText(parts[len(parts)-1], "rules") {
			parts = parts[:len(parts)-1]
		}
	}

	var err error
	policyID := policyIDPattern.FindStringSubmatch(head)
	switch {
	case SameText(head, "directory") && len(parts) >= 2:
		id.Role = strings.TrimSpace(strings.Join(parts[1:], "/"))
		if IsGroupRole(id.Role) {
			return id, fmt.Errorf("%q is a role of a group. Write \"group/<group id>/%s\"", id.Role, Fold(id.Role))
		}
		err = id.Check()
	case SameText(head, "group") && len(parts) == 3:
		if id.Role = Fold(parts[2]); !IsGroupRole(id.Role) {
			return id, fmt.Errorf("%q is not a role of a group. Write \"member\" or \"owner\"", parts[2])
		}
		id.GroupID, err = ParseID(parts[1])
	case policyID != nil && len(parts) == 1:
		id.PolicyID = head
		if SameText(policyID[1], "group") {
			id.GroupID, err = ParseID(policyID[2])
		}
	default:
		if target, ok := (Choice{Role: head}).Local(); ok && len(parts) == 1 && BuiltInRoleName(target.RoleID) != "" {
			return id, fmt.Errorf("%q is not an import id. Write %q", text, "directory/"+trimmed)
		}
		err = fmt.Errorf("%q is not an import id. Write \"directory/<role name or template id>\", "+
			"\"group/<group id>/<member or owner>\", \"azure<scope>|<role>\" or Graph's policy id, and for a rule add \"/<rule id>\"", text)
	}
	return id, err
}

// parseAzureImportID also reads azurerm's "<role definition id>|<scope>".
func parseAzureImportID(before, after string) (id ImportID, err error) {
	_, isAzurerms := AzureRoleGUID(before)
	after = strings.TrimRight(after, "/ ")
	if slash := strings.LastIndex(after, "/"); slash >= 0 {
		last := after[slash+1:]
		switch rule, isRule := ParseRuleID(last); {
		case isRule:
			id.Rule, after = rule, strings.TrimSuffix(after[:slash], "/rules")
		case !isAzurerms && ruleIDShape.MatchString(last): // A resource's name can have that shape.
			return id, unknownRuleError(last)
		}
	}
	role, scope := after, strings.TrimPrefix(strings.ToLower(before), "azure")
	if isAzurerms {
		role, scope = before, after
	}
	if id.Scope, err = ParseScope(scope); err != nil {
		return id, err
	}
	id.Role = strings.TrimSpace(role)
	return id, id.Check()
}

func unknownRuleError(typed string) error {
	names := make([]string, len(RuleIDs))
	for i, id := range RuleIDs {
		names[i] = id.String()
	}
	return fmt.Errorf("%q is not a rule that this provider manages. The nearest are %s", typed, TextSet(NearestNames(typed, names)))
}

// SamePolicyID reports whether two ids name one policy. Graph spells a
// directory role's with either of two prefixes.
func SamePolicyID(a, b string) bool {
	canonical := func(id string) string { return strings.Replace(Fold(id), "directoryrole_", "directory_", 1) }
	return canonical(a) == canonical(b)
}
