package report

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// SettingName is where a setting is in pim_role_policy.
func SettingName(k policy.Key) string { return strings.Join(k.Path(), ".") }

// plainValue shows a setting without quotes or brackets, and approvers with their names.
func (r Report) plainValue(rules policy.Rules, k policy.Key) string {
	if !rules.States(k) {
		return ""
	}
	switch setting := k.Setting.(type) {
	case *policy.Field[string]:
		return *setting.Get(rules[k.Rule])
	case *policy.Field[policy.TextSet]:
		return strings.Join(*setting.Get(rules[k.Rule]), ", ")
	case *policy.Field[policy.Approvers]:
		approvers := rules.ApproversOf(k)
		return strings.Join(append(r.principals("user", approvers.Users), r.principals("group", approvers.Groups)...), ", ")
	}
	return rules.Format(k)
}

// principals keeps the id beside the name, since anyone can name a group alike.
func (r Report) principals(noun string, ids policy.TextSet) (shown []string) {
	for _, id := range ids {
		if name := r.Names[id]; name != "" {
			id = name + " (" + id + ")"
		}
		shown = append(shown, noun+" "+id)
	}
	return shown
}
