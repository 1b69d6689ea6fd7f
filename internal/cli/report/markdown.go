package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// WriteMarkdown writes the findings, and then the overview of every policy.
func (r Report) WriteMarkdown(w io.Writer) error {
	var b strings.Builder
	totals := r.Totals()
	fmt.Fprintf(&b, "# PIM settings\n\n**%s: %s**\n\n%s, %d of them privileged, from %s, on %s.\n", strings.Join(r.Baselines, ", "), r.Verdict(),
		count(totals.Policies, "policy", "policies"), totals.Privileged, prose(r.Source), r.MadeAt.UTC().Format("2 January 2006 at 15:04 UTC"))
	for _, note := range slices.Concat(r.Gaps, r.Notes) {
		fmt.Fprintf(&b, "\n> %s\n", prose(note))
	}
	if totals.Unreadable > 0 {
		b.WriteString("\n## Could not be read\n\n" + tableHead("Role", "Why"))
		for _, p := range r.Policies {
			if p.Err != nil {
				b.WriteString(tableRow(name(p.Label()), prose(p.Problem())))
			}
		}
	}
	if totals.Findings > 0 {
		b.WriteString("\n## Findings\n\n" + tableHead("Baseline", "Control", "Finding", "Roles", "Fix"))
		for _, f := range r.sharedFindings() {
			b.WriteString(tableRow(f.Baseline, prose(strings.TrimSuffix(f.Control+": "+f.Title, ": ")), prose(f.General), names(f.Policies, "; "), code(f.Fix)))
		}
	}
	if len(r.Exceptions) > 0 {
		b.WriteString("\n## Exceptions\n\n" + tableHead("Control", "Role", "Reason", "Owner", "Until", "Status"))
		for _, e := range r.Exceptions {
			b.WriteString(tableRow(prose(e.Control), name(strings.TrimSuffix(e.Role+", "+e.Principal, ", ")), name(e.Reason), name(e.Owner), e.Until(), e.Standing()))
		}
	}

	fmt.Fprintf(&b, "\n## Settings\n\n%s fails a baseline. %s is looser than %s.\n\n", signs[markFinding], signs[markWeak], yardstickInWords)
	titles := []string{"Role", "Privileged"}
	for _, c := range columns {
		titles = append(titles, c.Title)
	}
	b.WriteString(tableHead(append(titles, "Baseline", "Last changed", "By")...))
	for _, p := range r.Policies {
		b.WriteString(tableRow(r.markdownCells(p)...))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (r Report) markdownCells(p Policy) []string {
	shown := []string{name(p.Label()), ""}
	if p.IsPrivileged() {
		shown[1] = "Yes"
	}
	cells := slices.Repeat([]cell{{Text: "?"}}, len(columns))
	if p.Err == nil {
		cells = r.cells(p)
	}
	for _, c := range append(cells, p.standing()) {
		if c.Mark == "" {
			shown = append(shown, prose(c.Text))
		} else {
			shown = append(shown, c.Sign()+" "+prose(c.Text))
		}
	}
	return append(shown, prose(p.changedOn()), name(p.ModifiedBy))
}
