package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"terraform-provider-pim/internal/cli/markdown"
)

// WriteMarkdown writes the findings, and then the overview of every policy.
func (r Report) WriteMarkdown(w io.Writer) error {
	var b strings.Builder
	totals := r.Totals()
	fmt.Fprintf(&b, "# PIM settings\n\n**%s: %s**\n\n%s, %d of them privileged, from %s, on %s.\n", r.JudgedBy(), r.Verdict(),
		count(totals.Policies, "policy", "policies"), totals.Privileged, markdown.Prose(r.Source), r.MadeAt.UTC().Format("2 January 2006 at 15:04 UTC"))
	for _, note := range slices.Concat(r.Gaps, r.Notes) {
		fmt.Fprintf(&b, "\n> %s\n", markdown.Prose(note))
	}
	if totals.Unreadable > 0 {
		b.WriteString("\n## Could not be read\n\n" + markdown.TableHead("Role", "Why"))
		for _, p := range r.Policies {
			if p.Err != nil {
				b.WriteString(markdown.TableRow(markdown.Name(p.Label()), markdown.Prose(p.Problem())))
			}
		}
	}
	if totals.Findings > 0 {
		b.WriteString("\n## Findings\n\n" + markdown.TableHead("Baseline", "Control", "Finding", "Roles", "Fix"))
		for _, f := range r.sharedFindings() {
			b.WriteString(markdown.TableRow(f.Baseline, markdown.Prose(strings.TrimSuffix(f.Control+": "+f.Title, ": ")), markdown.Prose(f.General), markdown.Names(f.Policies, "; "), markdown.Code(f.Fix)))
		}
	}
	if len(r.Exceptions) > 0 {
		b.WriteString("\n## Exceptions\n\n" + markdown.TableHead("Control", "Role", "Reason", "Owner", "Until", "Status"))
		for _, e := range r.Exceptions {
			b.WriteString(markdown.TableRow(markdown.Prose(e.Control), markdown.Name(strings.TrimSuffix(e.Role+", "+e.Principal, ", ")), markdown.Name(e.Reason), markdown.Name(e.Owner), e.Until(), e.Standing()))
		}
	}

	fmt.Fprintf(&b, "\n## Settings\n\n%s fails a baseline. %s is looser than %s.\n\n", signs[markFinding], signs[markWeak], yardstickInWords)
	titles := []string{"Role", "Privileged"}
	for _, c := range columns {
		titles = append(titles, c.Title)
	}
	b.WriteString(markdown.TableHead(append(titles, "Baseline", "Last changed", "By")...))
	for _, p := range r.Policies {
		b.WriteString(markdown.TableRow(r.markdownCells(p)...))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (r Report) markdownCells(p Policy) []string {
	shown := []string{markdown.Name(p.Label()), ""}
	if p.IsPrivileged() {
		shown[1] = "Yes"
	}
	cells := slices.Repeat([]cell{{Text: "?"}}, len(columns))
	if p.Err == nil {
		cells = r.cells(p)
	}
	for _, c := range append(cells, p.standing()) {
		if c.Mark == "" {
			shown = append(shown, markdown.Prose(c.Text))
		} else {
			shown = append(shown, c.Sign()+" "+markdown.Prose(c.Text))
		}
	}
	return append(shown, markdown.Prose(p.changedOn()), markdown.Name(p.ModifiedBy))
}
