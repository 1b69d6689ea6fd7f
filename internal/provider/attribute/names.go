package attribute

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/outside"
)

// Names lists the attributes of a resource that hold objects, with the names inside.
func (s Shape) Names() outside.Names { return s.Fields.names() }

func (fs fields) names() outside.Names {
	if fs == nil {
		return nil
	}
	names := outside.Names{}
	for _, f := range fs {
		names[f.name] = f.children.names()
	}
	return names
}

// foreignNames holds azuread's and azurerm's names. Each of ours is the end of a path.
var foreignNames = map[string]string{
	"activation_rules":          "activation",
	"eligible_assignment_rules": "eligible_assignment",
	"active_assignment_rules":   "active_assignment",
	"notification_rules":        "notifications",
	"eligible_activations":      "activation.notifications",
	"eligible_assignments":      "eligible_assignment.notifications",
	"active_assignments":        "active_assignment.notifications",

	"expiration_required":                "expiration.required",
	"expire_after":                       "expiration.maximum_duration",
	"require_multifactor_authentication": "enablement.require_mfa",
	"require_ticket_info":                "enablement.require_ticket",
	"require_approval":                   "approval.required",
	"approval_stage":                     "approval.approvers",
	"primary_approver":                   "approval.approvers",
	"object_id":                          "approvers.user_ids",

	"required_conditional_access_authentication_context": "authentication_context.claim_value",

	"admin_notifications":    "notifications.admin",
	"approver_notifications": "notifications.approver",
	"assignee_notifications": "notifications.requestor",
	"notification_level":     "level",
	"additional_recipients":  "recipients",
}

// Advice says what to write in place of a name that the object at path lacks.
func (s Shape) Advice(path []string, name string) string {
	object := s.Fields.at(path)
	plain := strings.ToLower(strings.NewReplacer("-", "_", " ", "_").Replace(strings.TrimSpace(name)))
	ours, isForeign := foreignNames[plain]
	origin := ""
	if isForeign {
		origin = "That is azuread's and azurerm's name. "
	}

	meant := cmp.Or(ours, plain)
	if inside := object.pathsEndingIn(meant, s.lastName(path)); len(inside) > 0 {
		return origin + "Write " + policy.CodeList(inside[:min(len(inside), 3)]) + "."
	}
	for up := len(path) - 1; up >= -1; up-- {
		shape, outer := s, path[:max(up, 0)]
		if up < 0 { // A rule resource may have been given a setting of another rule.
			shape = WholePolicy
		}
		if found := shape.Fields.at(outer).pathsEndingIn(meant, shape.lastName(outer)); len(found) > 0 {
			return fmt.Sprintf("%sIt belongs elsewhere: write `%s` in %s.", origin, strings.Join(append(slices.Clone(outer), found[0]), "."), shape.TypeName)
		}
	}
	return NearestAdvice(plain, object.settable())
}

// NearestAdvice is for a name that has no better clue than its spelling.
func NearestAdvice(name string, names []string) string {
	return fmt.Sprintf("The nearest name is `%s`. It takes %s.", policy.NearestNames(name, names)[0], policy.CodeList(names))
}

// lastName is the name that the object at path has in a whole policy.
func (s Shape) lastName(path []string) string {
	if len(path) == 0 {
		return string(s.Kind)
	}
	return path[len(path)-1]
}

func (fs fields) find(name string) (field, bool) {
	i := slices.IndexFunc(fs, func(f field) bool { return f.name == name })
	if i < 0 {
		return field{}, false
	}
	return fs[i], true
}

func (fs fields) at(path []string) fields {
	for _, name := range path {
		f, _ := fs.find(name)
		fs = f.children
	}
	return fs
}

// pathsEndingIn lists the paths inside an object that end as given, which may be in the object's own name.
func (fs fields) pathsEndingIn(end, ownName string) (paths []string) {
	for _, path := range fs.paths() {
		if strings.HasSuffix("."+ownName+"."+path, "."+end) {
			paths = append(paths, path)
		}
	}
	return paths
}

// paths lists all that can be written, the shallowest first.
func (fs fields) paths() []string {
	paths := fs.settable()
	for _, f := range fs {
		for _, inner := range f.children.paths() {
			paths = append(paths, f.name+"."+inner)
		}
	}
	return paths
}
