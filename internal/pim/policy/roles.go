package policy

import (
	"cmp"
	_ "embed"
	"slices"
	"strings"
	"sync"

	"github.com/agext/levenshtein"
)

// Role is a directory role, or an Azure role with its GUID as TemplateID.
type Role struct {
	TemplateID string
	Name       string
	// Privileged is Microsoft's label, or nil where it is not known.
	Privileged *bool
}

// The table spares a pipeline the permission to list role definitions. A role
// that Microsoft adds later resolves through Graph, as a custom role does.
//
//go:embed builtin_roles.tsv
var builtInRolesTSV string

type roleTable struct {
	all                        []Role
	byName, byFormerName, byID map[string]Role
}

var builtInRoles = sync.OnceValue(func() roleTable { return parseRoles(builtInRolesTSV) })

// parseRoles reads name and id, then optionally the privileged label and former names.
func parseRoles(tsv string) roleTable {
	table := roleTable{byName: map[string]Role{}, byFormerName: map[string]Role{}, byID: map[string]Role{}}
	for _, line := range strings.Split(strings.TrimSpace(tsv), "\n")[1:] {
		columns := append(strings.Split(strings.TrimSpace(line), "\t"), "", "")
		role := Role{Name: columns[0], TemplateID: columns[1], Privileged: map[string]*bool{"yes": new(true), "no": new(false)}[columns[2]]}
		table.all = append(table.all, role)
		table.byName[Fold(role.Name)], table.byID[role.TemplateID] = role, role
		for name := range strings.FieldsFuncSeq(columns[3], func(r rune) bool { return r == ';' }) {
			table.byFormerName[Fold(name)] = role
		}
	}
	return table
}

// BuiltInRoles lists the roles that every tenant has.
func BuiltInRoles() []Role { return slices.Clone(builtInRoles().all) }

// BuiltInRoleName returns "" for a role that is not in the table.
func BuiltInRoleName(templateID string) string { return builtInRoles().byID[templateID].Name }

// IsPrivileged returns Microsoft's label, or nil for a role that the table has none for.
func IsPrivileged(templateID string) *bool { return builtInRoles().byID[templateID].Privileged }

// RoleFormerlyNamed finds a built-in role by a name that it once had. Such a
// name is free, so a tenant may have given it to a custom role.
func RoleFormerlyNamed(name string) (Role, bool) {
	role, ok := builtInRoles().byFormerName[Fold(name)]
	return role, ok
}

// NearestNames returns up to three of the names, the closest to typed first.
func NearestNames(typed string, names []string) []string {
	typed = Fold(typed)
	likeness := map[string]float64{}
	for _, name := range names {
		folded := Fold(name)
		likeness[name] = levenshtein.Match(typed, folded, nil)
		if strings.Contains(folded, typed) { // People shorten names: "Global Admin".
			likeness[name] += 0.5
		}
	}
	nearest := slices.SortedFunc(slices.Values(names), func(a, b string) int {
		return cmp.Or(cmp.Compare(likeness[b], likeness[a]), cmp.Compare(a, b))
	})
	nearest = slices.Compact(nearest)
	return nearest[:min(3, len(nearest))]
}
