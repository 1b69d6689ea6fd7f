package adopt

import (
	"cmp"
	"strings"
	"unicode"

	"github.com/zclconf/go-cty/cty"

	"terraform-provider-pim/internal/pim/policy"
)

// giveKeys names each policy as a person would, and adds its id where that name is taken.
// A key is only a label: the provider is given a name for built-in roles alone.
func giveKeys(members []*member, names Names) {
	var unsure []*member
	for _, m := range members {
		if m.key = plainText(label(m, names)); !m.keyIsItsRole() {
			unsure = append(unsure, m)
		}
	}
	// A key with an id added can in turn be another role's name.
	for clashed := true; clashed; {
		uses := map[string]int{}
		for _, m := range members {
			uses[policy.Fold(m.key)]++
		}
		var plain []*member
		for _, m := range unsure {
			// Whoever reads a built-in role's name or id must be right to think of that role.
			other, isAnothers := policy.Choice{Role: m.key}.Local()
			if uses[policy.Fold(m.key)] > 1 || (isAnothers && other != m.target) {
				m.key += " [" + plainText(m.target.String()) + "]"
			} else {
				plain = append(plain, m)
			}
		}
		clashed, unsure = len(plain) < len(unsure), plain
	}
}

func label(m *member, names Names) string {
	role := cmp.Or(m.target.BuiltInName(), plainText(m.roleName), m.target.RoleID)
	switch {
	case m.target.IsGroup():
		return cmp.Or(plainText(names[m.target.GroupID]), m.target.GroupID) + " (" + m.target.RoleID + ")"
	case m.target.IsAzure():
		return role + " at " + m.target.Scope
	}
	return role
}

// role is the resource's argument. A name is used only where it resolves with no request: any
// other needs a further permission, and can be changed, or given to a second role.
func (m *member) role() string {
	name := m.target.BuiltInName()
	if found, _ := (policy.Choice{Role: name, Scope: m.target.Scope}).Local(); name != "" && found == m.target {
		return name
	}
	return m.target.RoleID
}

// keyIsItsRole holds where the key says all that the resource needs to find the policy.
func (m *member) keyIsItsRole() bool { return m.target.IsDirectory() && m.key == m.role() }

// plainText keeps a name on one line, with nothing in it that cannot be seen, and spells it as Terraform will.
func plainText(name string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, name)
	return cty.NormalizeString(strings.Join(strings.Fields(visible), " "))
}
