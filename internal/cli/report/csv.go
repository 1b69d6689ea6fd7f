package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"terraform-provider-pim/internal/cli/markdown"
	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/pim/policy"
)

// WriteCSV writes a line for each policy, with a column for every setting.
func (r Report) WriteCSV(w io.Writer) error {
	titles := []string{
		"id", "kind", "role_name", "role_id", "group_id", "group_name", "scope", "privileged",
		"status", "error", "findings", "weak", "last_modified_at", "last_modified_by",
	}
	var keys []policy.Key
	for _, id := range policy.RuleIDs {
		for _, setting := range id.Kind.Settings() {
			k := policy.Key{Rule: id, Setting: setting}
			keys, titles = append(keys, k), append(titles, SettingName(k))
		}
	}
	titles = append(titles, "fix", "exceptions", "not_managed")
	exceptions := map[string][]string{}
	for _, e := range r.Exceptions {
		exceptions[e.Policy] = append(exceptions[e.Policy], fmt.Sprintf("%s: %s. Owner: %s. Until: %s. Reason: %s", e.Control, e.Standing(), e.Owner, e.Until(), e.Reason))
	}
	lines := [][]string{titles}
	for _, p := range r.Policies {
		cells := p.csvSummary()
		for _, k := range keys {
			cells = append(cells, r.plainValue(p.Rules, k))
		}
		cells = append(cells, p.fix(), strings.Join(exceptions[p.Target.String()], " | "), strings.Join(rulejson.Kept(p.Live), ", "))
		for i, text := range cells {
			cells[i] = inert(text)
		}
		lines = append(lines, cells)
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// fix meets all of a policy's findings, as one HCL object. That fits on a line, and provider::pim::merge takes it.
func (p Policy) fix() string {
	var all policy.Rules
	for _, f := range p.Findings {
		all = f.fix.Merge(all).Merge(all.AtLeast(f.fix)) // Of two fixes for one setting, the stricter wins.
	}
	if len(all) == 0 {
		return ""
	}
	return "{ " + strings.ReplaceAll(all.HCL(), "\n", ", ") + " }"
}

func (p Policy) csvSummary() []string {
	var privileged string
	if p.Privileged != nil {
		privileged = strconv.FormatBool(*p.Privileged)
	}
	var findings, weak []string
	for _, f := range p.Findings {
		findings = append(findings, f.Baseline+" "+f.Control)
	}
	for _, l := range p.Weak {
		weak = append(weak, SettingName(l.Key))
	}
	return []string{
		p.Target.String(), p.Kind(), p.RoleName, p.Target.RoleID, p.Target.GroupID, p.GroupName, p.Target.Scope, privileged,
		string(p.Status()), p.Problem(), strings.Join(policy.NewTextSet(findings...), ", "), strings.Join(weak, ", "), p.ModifiedAt, p.ModifiedBy,
	}
}

// formula also looks after a semicolon, at which a spreadsheet in much of Europe begins a new cell.
var formula = regexp.MustCompile(`(^|;)([\pZ"]*[-=+@＝＋－＠])`)

// inert keeps a spreadsheet from running a cell, and keeps each policy on one line.
func inert(text string) string { return formula.ReplaceAllString(markdown.Visible(text), "$1'$2") }
