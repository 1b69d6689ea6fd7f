package review

import (
	"cmp"
	"encoding/json"
	"io"
	"slices"
	"time"

	"terraform-provider-pim/internal/pim/baseline"
)

// Review is what a plan does to security.
type Review struct {
	Counts Counts
	// Notes say why something is not judged, where a row has no room for it.
	Notes []string
	// NotCovered are other providers' resources that change a PIM policy.
	NotCovered      []Resource
	NoLongerManaged []Abandoned

	sources []Source
	rows    []Row
	index   map[Change]int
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
	// Refused is set where the provider has failed the plan for it, and Restored where on_destroy makes the change.
	Refused  bool `json:"refused,omitempty"`
	Restored bool `json:"restored,omitempty"`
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

// AddRow puts a resource in the row of its change.
func (r *Review) AddRow(c Change, at Resource) {
	if r.index == nil {
		r.index = map[Change]int{}
	}
	if _, seen := r.index[c]; !seen {
		r.index[c], r.rows = len(r.rows), append(r.rows, Row{Change: c})
	}
	// The rows of one resource are added together.
	if row := &r.rows[r.index[c]]; len(row.Resources) == 0 || row.Resources[len(row.Resources)-1] != at {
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

// Source is something that the plan was judged against.
type Source struct {
	Kind SourceKind `json:"source"`
	// Name is a recording's folder, or a tenant's id where that is known.
	Name string `json:"name,omitempty"`
	// RecordedAt is zero for a recording that has no date.
	RecordedAt time.Time `json:"recorded_at,omitzero"`
}

type SourceKind string

const (
	PlanState  SourceKind = "plan"
	PlanLog    SourceKind = "log"
	LiveTenant SourceKind = "tenant"
	Recording  SourceKind = "recording"
)

// rely notes a source, once.
func (r *Review) rely(s Source) {
	switch i := slices.IndexFunc(r.sources, func(known Source) bool { return known.Kind == s.Kind }); {
	case i < 0:
		r.sources = append(r.sources, s)
	case r.sources[i].Name == "":
		r.sources[i] = s
	}
}

// formatVersion changes only when a field of the JSON goes, or changes its meaning.
const formatVersion = 1

// WriteJSON writes every row, however many there are.
func (r *Review) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		FormatVersion   int             `json:"format_version"`
		Verdict         Verdict         `json:"verdict"`
		Result          baseline.Result `json:"result"`
		Passed          bool            `json:"passed"`
		Resources       Counts          `json:"resources"`
		Changes         []Row           `json:"changes"`
		Notes           []string        `json:"notes"`
		JudgedAgainst   []Source        `json:"judged_against"`
		NotCovered      []Resource      `json:"not_covered"`
		NoLongerManaged []Abandoned     `json:"no_longer_managed"`
	}{
		formatVersion, r.Verdict(), r.Result(), r.Passed(), r.Counts, orEmpty(r.Rows()), orEmpty(r.Notes),
		orEmpty(r.sources), orEmpty(r.NotCovered), orEmpty(r.NoLongerManaged),
	})
}

// orEmpty spares a reader of the JSON a test for null.
func orEmpty[T any](items []T) []T { return append([]T{}, items...) }
