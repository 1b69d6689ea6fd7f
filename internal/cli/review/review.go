package review

import (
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

	Unmanaged []Unmanaged

	plans    int
	sources  []Source
	changes  table[Change]
	drift    table[Drift]
	driftHCL table[string]
	findings table[Finding]

	// standard has no baselines unless one was asked for. controlsApply is set once one of them bears on a resource.
	standard      baseline.Standard
	controlsApply bool
	// These say which other checks count in the result.
	failsOnDrift, failsOnUnmanaged bool
	// hasState is set once a plan has a resource that could drift, and driftUnread where one may not have been refreshed.
	hasState, driftUnread bool
	unmanagedUnread       bool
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
	// Plan is the name of the file, where there are several.
	Plan    string `json:"plan,omitempty"`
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
func (r *Review) AddRow(c Change, at Resource) { r.changes.add(c, at) }

// Note adds a note, once.
func (r *Review) Note(text string) {
	if !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

// Rows has the weakenings first, and in each class those without a reason.
func (r *Review) Rows() []Row {
	rank := func(c Change) int { return 2*slices.Index(classes, c.Class) + oneIf(c.Reason != "") }
	return rowsOf(r.changes, rank, func(c Change, at []Resource) Row { return Row{c, at} })
}

type DriftRow struct {
	Drift
	Resources []Resource `json:"resources"`
}

func (r *Review) driftRows() []DriftRow {
	rank := func(d Drift) int { return slices.Index(directions, d.Direction) }
	return rowsOf(r.drift, rank, func(d Drift, at []Resource) DriftRow { return DriftRow{d, at} })
}

// HCLRow is the arguments that keep the drift of some resources.
type HCLRow struct {
	HCL       string     `json:"hcl"`
	Resources []Resource `json:"resources"`
}

func (r *Review) hclRows() []HCLRow {
	return rowsOf(r.driftHCL, func(string) int { return 0 }, func(hcl string, at []Resource) HCLRow { return HCLRow{hcl, at} })
}

type FindingRow struct {
	Finding
	Resources []Resource `json:"resources"`
}

func (r *Review) findingRows() []FindingRow {
	rank := func(f Finding) int {
		return slices.Index([]baseline.Result{baseline.Failed, baseline.NotChecked, baseline.Passed}, f.counts())
	}
	return rowsOf(r.findings, rank, func(f Finding, at []Resource) FindingRow { return FindingRow{f, at} })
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
		Drift           []DriftRow      `json:"drift"`
		DriftHCL        []HCLRow        `json:"drift_hcl"`
		Findings        []FindingRow    `json:"findings"`
		Unmanaged       []Unmanaged     `json:"unmanaged"`
		Results         checkResults    `json:"results"`
	}{
		formatVersion, r.Verdict(), r.Result(), r.Passed(), r.Counts, r.Rows(), orEmpty(r.Notes),
		orEmpty(r.sources), orEmpty(r.NotCovered), orEmpty(r.NoLongerManaged),
		r.driftRows(), r.hclRows(), r.findingRows(), orEmpty(r.Unmanaged), r.results(),
	})
}

// orEmpty spares a reader of the JSON a test for null.
func orEmpty[T any](items []T) []T { return append([]T{}, items...) }
