package review

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"terraform-provider-pim/internal/cli/markdown"
)

const (
	// CommentLimit is GitHub's, in characters. Counting bytes errs on the safe side.
	CommentLimit = 65536
	// spareRoom is for the notice of what was cut, and for a line that a workflow adds.
	spareRoom = 1024
	mostNotes = 5
)

// detail is how much of a row is shown.
type detail struct{ roles, characters int }

// details runs from the fullest to the briefest. Rows are left out only once the briefest is too long.
var details = []detail{{roles: 30, characters: 1000}, {roles: 8, characters: 400}, {roles: 2, characters: 160}}

// WriteMarkdown writes a pull request's comment.
func (r *Review) WriteMarkdown(w io.Writer) error {
	var comment string
	for _, d := range details {
		var whole bool
		if comment, whole = r.comment(d); whole {
			break
		}
	}
	_, err := io.WriteString(w, comment)
	return err
}

func (r *Review) comment(d detail) (_ string, hasEveryRow bool) {
	var b strings.Builder
	b.WriteString("## PIM review: " + r.outcome().headline + "\n\n" + r.summary() + "\n")
	s := &shortener{detail: d}
	for _, note := range r.Notes[:min(len(r.Notes), mostNotes)] {
		b.WriteString("\n> " + markdown.Prose(s.clip(note, details[0].characters)) + "\n")
	}

	var cuts []string
	for _, section := range r.sections(s) {
		head, leftOut := "\n### "+section.title+"\n\n"+section.head, 0
		for _, row := range section.rows {
			if cuts != nil || leftOut > 0 || b.Len()+len(head)+len(row) > CommentLimit-spareRoom {
				leftOut++
				continue
			}
			b.WriteString(head + row)
			head = ""
		}
		if leftOut > 0 {
			cuts = append(cuts, count(leftOut, "row", "rows")+" of "+section.title)
		}
	}
	hasEveryRow = cuts == nil

	if more := len(r.Notes) - mostNotes; more > 0 {
		cuts = append(cuts, count(more, "note", "notes"))
	}
	if s.shortened {
		cuts = append(cuts, "the ends of long lists and values")
	}
	if cuts != nil {
		b.WriteString("\n**Cut to fit a comment:** " + joinAnd(cuts) + ". `tfpim review --format json` has everything.\n")
	}
	return b.String(), hasEveryRow
}

func (s Source) inMarkdown() string {
	switch {
	case s.Kind == PlanState:
		return "the state in the plan"
	case s.Kind == PlanLog:
		return "the provider's messages in the log"
	case s.Kind == LiveTenant:
		return strings.TrimSpace("the live tenant " + s.Name)
	case s.RecordedAt.IsZero():
		return "the undated recording " + markdown.Code(s.Name)
	}
	return "the recording " + markdown.Code(s.Name) + " of " + s.RecordedAt.UTC().Format("2 January 2006")
}

func (r *Review) summary() string {
	rows := map[Class]int{}
	for _, row := range r.changes.things {
		rows[row.Class]++
	}
	var found, planned []string
	add := func(parts *[]string, n int, one, many string) {
		if n > 0 {
			*parts = append(*parts, count(n, one, many))
		}
	}
	add(&found, rows[Weakening], "weakening", "weakenings")
	add(&found, rows[NotJudged], "change not judged", "changes not judged")
	add(&found, len(r.findings.things), "finding", "findings")
	add(&found, len(r.drift.things), "change outside Terraform", "changes outside Terraform")
	add(&found, len(r.Unmanaged), "unmanaged role or group", "unmanaged roles or groups")
	add(&found, rows[Warning], "warning", "warnings")
	add(&found, rows[NoWeaker], "change that weakens nothing", "changes that weaken nothing")
	add(&planned, r.Counts.Import, "to import", "to import")
	add(&planned, r.Counts.Create, "to add", "to add")
	add(&planned, r.Counts.Update, "to change", "to change")
	add(&planned, r.Counts.Replace, "to replace", "to replace")
	add(&planned, r.Counts.Destroy, "to remove", "to remove")

	text := "The plan shows no change to a PIM resource."
	if len(r.NotCovered) > 0 {
		text = "The plan shows no change to a resource of this provider."
	}
	if planned != nil {
		text = "PIM resources: " + joinAnd(planned) + "."
	}
	if r.plans > 1 {
		text = fmt.Sprintf("This covers %d plans. %s", r.plans, text)
	}
	if found != nil {
		text = "**" + joinAnd(found) + ".** " + text
	}
	var sources []string
	for _, s := range r.sources {
		sources = append(sources, s.inMarkdown())
	}
	for _, b := range r.standard.Baselines {
		if !b.AuditOnly {
			sources = append(sources, "the controls of "+markdown.Code(b.Name))
		}
	}
	if sources != nil {
		text += " Judged against " + joinAnd(sources) + "."
	}
	return text
}

// shortener remembers whether it has left anything out.
type shortener struct {
	detail
	shortened bool
}

func (s *shortener) clip(text string, characters int) string {
	if runes := []rune(text); len(runes) > characters {
		s.shortened = true
		return string(runes[:characters]) + "…"
	}
	return text
}

func (s *shortener) row(row Row) string {
	why := markdown.Prose(s.clip(row.Why, s.characters))
	if row.Restored {
		why = strings.TrimSpace(why + " This comes of `on_destroy = \"restore\"`.")
	}
	if row.Refused {
		why += " **The provider refused this.**"
	}
	if row.Reason != "" {
		why += " **Reason given:** " + markdown.Code(s.clip(row.Reason, s.characters))
	}
	return markdown.TableRow(markdown.Code(row.Setting), markdown.Code(s.clip(row.From, s.characters)), markdown.Code(s.clip(row.To, s.characters)), why, s.list(row.Resources, "roles"))
}

// list names each role once.
func (s *shortener) list(resources []Resource, plural string) string {
	var roles []string
	seen := map[Resource]bool{}
	for _, at := range resources {
		if same := (Resource{Plan: at.Plan, Role: at.Role, Policy: at.Policy}); !seen[same] {
			if at.Plan != "" {
				at.Role += " in " + at.Plan
			}
			seen[same], roles = true, append(roles, at.Role)
		}
	}
	shown := slices.Clone(roles[:min(len(roles), s.roles)])
	for i, role := range shown {
		shown[i] = s.clip(role, s.characters)
	}
	text := markdown.Names(shown, ", ")
	if more := len(roles) - len(shown); more > 0 {
		text, s.shortened = fmt.Sprintf("%s and %d more", text, more), true
	}
	if len(roles) > 2 {
		text = fmt.Sprintf("**%d %s:** %s", len(roles), plural, text)
	}
	return text
}
