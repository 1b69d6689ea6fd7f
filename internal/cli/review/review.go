package review

import (
	"cmp"
	"encoding/json"
	"io"
	"slices"
)

// Review is what a plan does to security.
type Review struct {
	Counts Counts
	// Notes say why something is not judged, where a row has no room for it.
	Notes []string

	rows  []Row
	index map[Change]int
}

// Counts is what the plan does with the provider's resources.
type Counts struct {
	Import  int `json:"import"`
	Create  int `json:"create"`
	Update  int `json:"update"`
	Replace int `json:"replace"`
	// Destroy includes those that are only forgotten.
	Destroy int `json:"destroy"`
}

// Class is what a review makes of a change.
type Class string

const (
	Weakening Class = "weakening"
	NotJudged Class = "not_judged"
	Warning   Class = "warning"
	NoWeaker  Class = "no_weaker"
)

var classes = []Class{Weakening, NotJudged, Warning, NoWeaker}

// Change is one thing that a plan does, to however many policies. It holds nothing sensitive.
type Change struct {
	Class   Class  `json:"class"`
	Setting string `json:"setting"`
	From    string `json:"from"`
	To      string `json:"to"`
	Why     string `json:"why"`
	// Reason is a weakening_reason that has not been spent.
	Reason string `json:"weakening_reason,omitempty"`
}

// Resource is where a change is made.
type Resource struct {
	Address string `json:"address"`
	Role    string `json:"role"`
	// Policy is an import id, or "" where it is sensitive or not known.
	Policy string `json:"policy,omitempty"`
}

// Row is a change with all the resources that make it.
type Row struct {
	Change
	Resources []Resource `json:"resources"`
}

// Add puts a resource in the row of its change.
func (r *Review) Add(c Change, at Resource) {
	if r.index == nil {
		r.index = map[Change]int{}
	}
	if _, seen := r.index[c]; !seen {
		r.index[c], r.rows = len(r.rows), append(r.rows, Row{Change: c})
	}
	if row := &r.rows[r.index[c]]; !slices.Contains(row.Resources, at) {
		row.Resources = append(row.Resources, at)
	}
}

// Note adds a note, once.
func (r *Review) Note(text string) {
	if !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

// Rows has the weakenings first, and in each class those without a reason.
func (r *Review) Rows() []Row {
	return slices.SortedStableFunc(slices.Values(r.rows), func(a, b Row) int {
		return cmp.Or(slices.Index(classes, a.Class)-slices.Index(classes, b.Class), oneIf(a.Reason != "")-oneIf(b.Reason != ""))
	})
}

// Verdict is a review in one word.
type Verdict string

const (
	Weakens     Verdict = "weakens"
	Incomplete  Verdict = "not_judged"
	Excused     Verdict = "excused"
	NoWeakening Verdict = "no_weakening"
	NoChange    Verdict = "no_change"
)

func (r *Review) Verdict() Verdict {
	has := func(class Class, withReason bool) bool {
		return slices.ContainsFunc(r.rows, func(row Row) bool { return row.Class == class && (row.Reason != "") == withReason })
	}
	switch {
	case has(Weakening, false):
		return Weakens
	case has(NotJudged, false):
		return Incomplete
	case has(Weakening, true) || has(NotJudged, true):
		return Excused
	case len(r.rows) > 0:
		return NoWeakening
	}
	return NoChange
}

// Passed lets through what the provider's weakening = "error" is sure to.
func (r *Review) Passed() bool { return r.Verdict() != Weakens && r.Verdict() != Incomplete }

// WriteJSON writes every row, however many there are.
func (r *Review) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		FormatVersion int      `json:"format_version"`
		Verdict       Verdict  `json:"verdict"`
		Passed        bool     `json:"passed"`
		Resources     Counts   `json:"resources"`
		Changes       []Row    `json:"changes"`
		Notes         []string `json:"notes"`
	}{1, r.Verdict(), r.Passed(), r.Counts, orEmpty(r.Rows()), orEmpty(r.Notes)})
}

// orEmpty spares a reader of the JSON a test for null.
func orEmpty[T any](items []T) []T { return append([]T{}, items...) }
