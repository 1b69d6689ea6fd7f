package adopt

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/baseline"
)

// sharedFinding is a finding with the keys of the policies that have it.
type sharedFinding struct {
	baseline.Finding
	keys []string
}

// share joins the findings that read alike.
func share(members []*member, findingsOf func(*member) []baseline.Finding) (shared []sharedFinding) {
	position := map[[3]string]int{}
	for _, m := range members {
		for _, f := range findingsOf(m) {
			wording := [3]string{f.Control, f.Sentence(""), f.Fix.HCL()}
			if f.IsAccepted() {
				wording[2] = f.Exception.Sentence()
			}
			i, seen := position[wording]
			if !seen {
				i, position[wording], shared = len(shared), len(shared), append(shared, sharedFinding{Finding: f})
			}
			// A group has a finding once for each role that it holds.
			if !slices.Contains(shared[i].keys, m.key) {
				shared[i].keys = append(shared[i].keys, m.key)
			}
		}
	}
	return shared
}

func (f sharedFinding) policies() string {
	quoted := make([]string, len(f.keys))
	for i, key := range f.keys {
		quoted[i] = fmt.Sprintf("%q", key)
	}
	return strings.Join(quoted, ", ")
}

// lines gives the finding as an item of a list.
func (f sharedFinding) lines() []string {
	lines := []string{"- " + f.Sentence(f.policies())}
	if len(f.keys) > 1 || !strings.Contains(f.Text, baseline.Policy) {
		lines = []string{"- " + f.Sentence("these policies"), "  Policies: " + f.policies()}
	}
	if f.Title != "" {
		lines = append(lines, fmt.Sprintf("  Control: %q, of %s severity", f.Title, f.Severity))
	}
	if f.IsAccepted() {
		return append(lines, "  "+f.Exception.Sentence())
	}
	for argument := range strings.Lines(f.Fix.HCL()) {
		lines = append(lines, "  Fix: "+argument)
	}
	for i, line := range lines {
		lines[i] = plainLine(line)
	}
	return lines
}

// standardFindings lists the findings that are accepted, or those that are not.
func standardFindings(members []*member, accepted bool) []sharedFinding {
	return share(members, func(m *member) []baseline.Finding {
		return slices.DeleteFunc(slices.Clone(m.findings), func(f baseline.Finding) bool { return f.IsAccepted() != accepted })
	})
}

// leftToDecide words what the standard asks and the module does not do, for the module and for standard error.
func leftToDecide(members []*member, gaps []string) (lines []string) {
	for _, gap := range gaps {
		lines = append(lines, plainLine("NOT CHECKED: "+gap), "")
	}
	left := standardFindings(members, false)
	if len(left) == 0 {
		return lines
	}
	lines = append(lines, "LEFT FOR YOU TO DECIDE. The module does not meet the standard in these points.",
		"Put a fix in settings.tf, in the policy's override or its tier. Or accept the finding, with an exception in the standard.",
		"A fix that exchanges approvers, MFA or a context may count as a weakening.", "")
	for _, f := range left {
		lines = append(append(lines, f.lines()...), "")
	}
	return lines
}

// standardFile holds only comments.
func standardFile(members []*member, a Assessment) []byte {
	lines := slices.Concat([]string{
		"The settings in this module were tightened to a standard. This file holds only comments. Delete it once you have dealt with them.", "",
	}, howToEnforce(a.standardPath), []string{""}, leftToDecide(members, a.gaps))
	if accepted := standardFindings(members, true); len(accepted) > 0 {
		lines = append(lines, "ACCEPTED. The standard has an exception for each of these, so none was fixed.", "")
		for _, f := range accepted {
			lines = append(append(lines, f.lines()...), "")
		}
	}
	return comment(lines[:len(lines)-1]...).Bytes()
}

func howToEnforce(standardPath string) []string {
	return []string{
		"To hold every plan to the same standard, add this to the provider block in versions.tf:", "",
		"  standard = file(" + string(text(standardPath).literal.Bytes()) + ")", "",
		"A plan then fails on each finding of high or medium severity that is neither fixed nor accepted.",
	}
}

// caveats words what the tier's name does not tell. It leaves out why a check was not made,
// as the request ids would differ from run to run.
func (t *tier) caveats() (lines []string) {
	if t.broken() != 0 {
		lines = append(lines, "NOT AS STRICT AS IT LOOKS. This tier is named and ranked by the guards that work.")
	}
	for _, f := range share(t.members, func(m *member) []baseline.Finding { return withoutCauses(m.caveats) }) {
		line := f.Text
		if len(f.keys) < len(t.members) {
			line = "For " + f.policies() + ": " + line
		}
		lines = append(lines, line)
	}
	return lines
}

func withoutCauses(caveats []baseline.Finding) (short []baseline.Finding) {
	for _, f := range caveats {
		switch {
		case f.Result != baseline.NotChecked:
		case f.Control == baseline.ContextEnforced:
			f.Text = "NOT CHECKED: whether Conditional Access enforces the context."
		default:
			f.Text = "NOT CHECKED: whether the approvers can approve."
		}
		short = append(short, baseline.Finding{Text: f.Text})
	}
	return short
}

// guardWarnings words the caveats for standard error, with their causes. It leaves out those that the standard lists.
func guardWarnings(members []*member) (warnings []string) {
	for _, f := range share(members, func(m *member) []baseline.Finding {
		return slices.DeleteFunc(slices.Clone(m.caveats), func(f baseline.Finding) bool {
			return slices.ContainsFunc(m.findings, func(listed baseline.Finding) bool { return listed.Control == f.Control })
		})
	}) {
		who := f.policies()
		if len(f.keys) > mostNamedInAWarning {
			who = fmt.Sprintf("%q and %d other policies", f.keys[0], len(f.keys)-1)
		}
		warnings = append(warnings, plainText("for "+who+": "+f.Text))
	}
	return warnings
}

const mostNamedInAWarning = 3
