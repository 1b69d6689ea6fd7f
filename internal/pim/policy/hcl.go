package policy

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
)

// HCL writes the settings as arguments of pim_role_policy, such as
// activation = { expiration = { maximum_duration = "PT4H" } }. Each argument has a line.
func (r Rules) HCL() string { return r.asArguments(Key.Path) }

// RuleHCL writes the settings of one rule as arguments of its own resource.
func (r Rules) RuleHCL() string {
	return r.asArguments(func(k Key) []string { return strings.Split(k.Setting.Name(), ".") })
}

// argument is a name with a value, or with further arguments.
type argument struct {
	name, value string
	inner       []*argument
}

func (r Rules) asArguments(pathOf func(Key) []string) string {
	root := &argument{}
	for k := range r.Keys() {
		at := root
		for _, name := range pathOf(k) {
			i := slices.IndexFunc(at.inner, func(a *argument) bool { return a.name == name })
			if i < 0 {
				i, at.inner = len(at.inner), append(at.inner, &argument{name: name})
			}
			at = at.inner[i]
		}
		at.value = r.valueInHCL(k)
	}
	return root.joinInner("\n")
}

func (a *argument) joinInner(separator string) string {
	parts := make([]string, len(a.inner))
	for i, inner := range a.inner {
		if parts[i] = inner.name + " = " + inner.value; inner.inner != nil {
			parts[i] += "{ " + inner.joinInner(", ") + " }"
		}
	}
	return strings.Join(parts, separator)
}

func (r Rules) valueInHCL(k Key) string {
	switch setting := k.Setting.(type) {
	case *Field[Approvers]:
		approvers := r.ApproversOf(k)
		return "{ user_ids = " + listInHCL(approvers.Users) + ", group_ids = " + listInHCL(approvers.Groups) + " }"
	case *Field[TextSet]:
		return listInHCL(*setting.Get(r[k.Rule]))
	case *Field[string]:
		return textInHCL(*setting.Get(r[k.Rule]))
	}
	return string(r.JSON(k))
}

func listInHCL(items TextSet) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = textInHCL(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// notInHCL replaces what would start a template, and the two escapes that only JSON has.
var notInHCL = strings.NewReplacer("${", "$${", "%{", "%%{", `\\`, `\\`, `\b`, `\u0008`, `\f`, `\u000c`)

func textInHCL(text string) string {
	var quoted bytes.Buffer
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // Any text has a JSON form.
	return notInHCL.Replace(strings.TrimSpace(quoted.String()))
}
