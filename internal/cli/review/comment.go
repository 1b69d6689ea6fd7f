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

var headings = map[Class]string{Weakening: "Weakenings", NotJudged: "Not judged", Warning: "Warnings", NoWeaker: "Other changes"}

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
	b.WriteString("## PIM review: " + r.headline() + "\n\n" + r.summary() + "\n")
	s := shortener{detail: d}
	for _, note := range r.Notes[:min(len(r.Notes), mostNotes)] {
		b.WriteString("\n> " + markdown.Prose(s.clip(note, details[0].characters)) + "\n")
	}

	leftOut := map[Class]int{}
	var class Class
	for _, row := range r.Rows() {
		line := s.row(row)
		if row.Class != class {
			line = "\n### " + headings[row.Class] + "\n\n" + markdown.TableHead("Setting", "From", "To", "Why", "Roles") + line
		}
		if len(leftOut) > 0 || b.Len()+len(line) > CommentLimit-spareRoom {
			leftOut[row.Class]++
			continue
		}
		b.WriteString(line)
		class = row.Class
	}

	var cuts []string
	for _, class := range classes {
		if leftOut[class] > 0 {
			cuts = append(cuts, count(leftOut[class], "row", "rows")+" of "+headings[class])
		}
	}
	if more := len(r.Notes) - mostNotes; more > 0 {
		cuts = append(cuts, count(more, "note", "notes"))
	}
	if s.shortened {
		cuts = append(cuts, "the ends of long lists and values")
	}
	if cuts != nil {
		b.WriteString("\n**Cut to fit a comment:** " + joinAnd(cuts) + ". `tfpim review --format json` has everything.\n")
	}
	return b.String(), len(leftOut) == 0
}

func (r *Review) headline() string {
	switch r.Verdict() {
	case Weakens:
		return "✖ this plan weakens security"
	case Incomplete:
		return "▲ part of this plan could not be judged"
	case Excused:
		return "▲ this plan gives a reason for what it may weaken"
	case NoWeakening:
		return "✔ nothing is weakened"
	}
	return "✔ no setting changes"
}

func (r *Review) summary() string {
	rows := map[Class]int{}
	for _, row := range r.rows {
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
	add(&found, rows[Warning], "warning", "warnings")
	add(&found, rows[NoWeaker], "change that weakens nothing", "changes that weaken nothing")
	add(&planned, r.Counts.Import, "to import", "to import")
	add(&planned, r.Counts.Create, "to add", "to add")
	add(&planned, r.Counts.Update, "to change", "to change")
	add(&planned, r.Counts.Replace, "to replace", "to replace")
	add(&planned, r.Counts.Destroy, "to remove", "to remove")

	text := "The plan shows no change to a PIM resource."
	if planned != nil {
		text = "PIM resources: " + joinAnd(planned) + "."
	}
	if found != nil {
		text = "**" + joinAnd(found) + ".** " + text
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
	if row.Reason != "" {
		why += " **Reason given:** " + markdown.Code(s.clip(row.Reason, s.characters))
	}
	return markdown.TableRow(markdown.Code(row.Setting), markdown.Code(s.clip(row.From, s.characters)), markdown.Code(s.clip(row.To, s.characters)), why, s.rolesOf(row))
}

func (s *shortener) rolesOf(row Row) string {
	var roles []string
	seen := map[Resource]bool{}
	for _, at := range row.Resources {
		if same := (Resource{Role: at.Role, Policy: at.Policy}); !seen[same] {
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
		text = fmt.Sprintf("**%d roles:** %s", len(roles), text)
	}
	return text
}
