package review

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"terraform-provider-pim/internal/cli/markdown"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
)

// section is left out of a comment where it has no rows.
type section struct {
	title, head string
	rows        []string
}

// sections has the gravest first, since a long comment is cut from its end.
func (r *Review) sections(s *shortener) []section {
	byClass := map[Class][]string{}
	for _, row := range r.Rows() {
		byClass[row.Class] = append(byClass[row.Class], s.row(row))
	}
	head := markdown.TableHead("Setting", "From", "To", "Why", "Roles")
	return []section{
		{"Weakenings", head, byClass[Weakening]},
		{"Not judged", head, byClass[NotJudged]},
		s.findings(r.findingRows()),
		s.notCovered(r.NotCovered),
		s.drift(r.driftRows()),
		s.unmanaged(r.Unmanaged),
		s.noLongerManaged(r.NoLongerManaged),
		{"Warnings", head, byClass[Warning]},
		s.hclToKeep(r.hclRows()),
		{"Other changes", head, byClass[NoWeaker]},
	}
}

func (s *shortener) notCovered(resources []Resource) section {
	list := section{title: "Not covered", head: "These resources of other providers change PIM settings. The review does not judge them.\n\n"}
	if len(resources) > 0 {
		list.rows = []string{"- " + s.list(resources, "resources") + "\n"}
	}
	return list
}

func (s *shortener) noLongerManaged(abandoned []Abandoned) section {
	table := section{title: "No longer managed", head: "No later plan will notice a change to these.\n\n" + markdown.TableHead("Rules", "Roles")}
	byRule := map[string][]Resource{}
	for _, a := range abandoned {
		byRule[a.Rule] = append(byRule[a.Rule], a.Resource)
	}
	for _, rule := range slices.Sorted(maps.Keys(byRule)) {
		table.rows = append(table.rows, markdown.TableRow(policy.Capitalised(cmp.Or(rule, "all")), s.list(byRule[rule], "roles")))
	}
	return table
}

func (s *shortener) findings(rows []FindingRow) section {
	table := section{title: "The standard", head: markdown.TableHead("Control", "Result", "Finding", "Fix", "Roles")}
	for _, f := range rows {
		result := "✖ Fails"
		switch {
		case f.Accepted:
			result = "Accepted"
		case f.Result == baseline.NotChecked:
			result = "▲ Not checked"
		case f.counts() == baseline.Passed:
			result = "Low severity"
		}
		control := markdown.Prose(s.clip(strings.TrimSuffix(f.Control+": "+f.Title, ": "), s.characters))
		var fix []string
		for line := range strings.Lines(s.clip(f.Fix, s.characters)) {
			fix = append(fix, markdown.Code(strings.TrimSpace(line)))
		}
		table.rows = append(table.rows, markdown.TableRow(control, result, markdown.Prose(s.clip(f.Message, s.characters)), strings.Join(fix, " and "), s.list(f.Resources, "roles")))
	}
	return table
}

var directionInWords = map[Direction]string{Weaker: "**Weaker**", Unclear: "Not judged", Stricter: "Stricter", Neither: "Neither"}

func (s *shortener) drift(rows []DriftRow) section {
	table := section{title: "Drift", head: markdown.TableHead("Setting", "From", "To", "Now", "Policy last changed by", "This plan", "Roles")}
	for _, d := range rows {
		author, outlook := "Not known", "Leaves it"
		if d.ChangedBy != "" {
			author = markdown.Name(s.clip(d.ChangedBy, s.characters)) + " at " + markdown.Code(s.clip(d.ChangedAt, s.characters))
		}
		if d.Overwritten {
			outlook = "Overwrites it"
		}
		table.rows = append(table.rows, markdown.TableRow(markdown.Code(d.Setting), markdown.Code(s.clip(d.From, s.characters)), markdown.Code(s.clip(d.To, s.characters)),
			directionInWords[d.Direction], author, outlook, s.list(d.Resources, "roles")))
	}
	return table
}

// hclToKeep uses indented code, which no text can close. HCL is given whole or not at all.
func (s *shortener) hclToKeep(rows []HCLRow) section {
	list := section{title: "To keep the drift", head: "Merge these arguments into the resources that are named.\n"}
	for _, row := range rows {
		addresses := slices.Clone(row.Resources)
		for i, at := range addresses {
			addresses[i] = Resource{Plan: at.Plan, Role: at.Address}
		}
		text := "\n" + s.list(addresses, "resources") + ":\n\n"
		for line := range strings.SplitSeq(row.HCL, "\n") {
			text += "    " + markdown.Visible(line) + "\n"
		}
		list.rows = append(list.rows, text)
	}
	return list
}

func (s *shortener) unmanaged(all []Unmanaged) section {
	list := section{title: "Not managed", head: "No plan has a resource for these.\n\n"}
	for _, u := range all {
		list.rows = append(list.rows, fmt.Sprintf("- %s (%s %s)\n", markdown.Name(s.clip(u.Name, s.characters)), strings.Replace(u.Kind, "directory", "role", 1), markdown.Code(u.ID)))
	}
	return list
}
