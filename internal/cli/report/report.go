// Package report is tfpim report. It writes a tenant's settings with their
// findings, and also the review of a plan. Every name in them stays text.
package report

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// Report is a tenant's policies, privileged roles first.
type Report struct {
	MadeAt time.Time
	// Source says what was read, such as "tenant 0f8c…".
	Source     string
	Baselines  []string
	Policies   []Policy
	Exceptions []Exception
	// Gaps says what could not be checked, beside the policies that could not be read.
	Gaps []string
	// Notes limit what the report says, and do not fail it.
	Notes []string
	// Names holds the display names of users and groups that could be read, by id.
	Names map[string]string
}

// Policy is one role's settings, or the reason that they cannot be read.
type Policy struct {
	tenant.Named
	GroupName string
	Result    baseline.Result
	// Findings count against the policy. Accepted holds those that an exception accepts.
	Findings, Accepted []Finding
	Weak               []policy.Loosening
}

// Status is how a policy stands with the baselines.
type Status string

const (
	Unreadable Status = "unreadable"
	Fails      Status = "fails"
	NotChecked Status = "not_checked"
	Passes     Status = "passes"
	NoControl  Status = "no_control"
)

var statuses = map[baseline.Result]Status{baseline.Failed: Fails, baseline.NotChecked: NotChecked, baseline.Passed: Passes, baseline.NothingToCheck: NoControl}

func (p Policy) Status() Status {
	if p.Err != nil {
		return Unreadable
	}
	return statuses[p.Result]
}

func (p Policy) IsPrivileged() bool { return policy.IsOn(p.Privileged) }

func (p Policy) Kind() string { return p.Target.Kind() }

// Title tells the policy from the others of its group too.
func (p Policy) Title() string { return p.Named.Title(p.GroupName) }

// Label is Title with an Azure role's scope.
func (p Policy) Label() string {
	if p.Target.IsAzure() {
		return p.Title() + " at " + p.Target.Scope
	}
	return p.Title()
}

// Problem says why the policy cannot be read, or gives "".
func (p Policy) Problem() string {
	if p.Err == nil {
		return ""
	}
	return Explain(p.Err)
}

// Totals counts a report's policies.
type Totals struct {
	Policies   int `json:"policies"`
	Privileged int `json:"privileged"`
	Failing    int `json:"failing"`
	Weak       int `json:"weak"`
	Unreadable int `json:"unreadable"`
	Findings   int `json:"findings"`
	Accepted   int `json:"accepted"`
}

func (r Report) Totals() Totals {
	t := Totals{Policies: len(r.Policies)}
	for _, p := range r.Policies {
		t.Privileged += oneIf(p.IsPrivileged())
		t.Failing += oneIf(len(p.Findings) > 0)
		t.Weak += oneIf(len(p.Weak) > 0)
		t.Unreadable += oneIf(p.Status() == Unreadable)
		t.Findings += len(p.Findings)
		t.Accepted += len(p.Accepted)
	}
	return t
}

// Result is not checked where any policy could not be read, whether or not a control covers it.
func (r Report) Result() baseline.Result {
	result := baseline.NothingToCheck
	for _, p := range r.Policies {
		result = baseline.Worst(result, p.Result)
	}
	if len(r.Gaps) > 0 || r.Totals().Unreadable > 0 {
		return baseline.Worst(result, baseline.NotChecked)
	}
	return result
}

// Passed reports whether --fail-on-findings lets the report through.
func (r Report) Passed() bool { return !r.Result().Fails() }

var resultSigns = map[baseline.Result]string{baseline.Failed: "✖", baseline.NotChecked: "▲", baseline.Passed: "✔", baseline.NothingToCheck: "○"}

// Sign goes before the verdict.
func (r Report) Sign() string { return resultSigns[r.Result()] }

// JudgedBy names the baselines.
func (r Report) JudgedBy() string { return cmp.Or(strings.Join(r.Baselines, ", "), "No baseline") }

// Verdict is the report in one sentence.
func (r Report) Verdict() string {
	t := r.Totals()
	var parts []string
	if t.Findings > 0 {
		parts = append(parts, count(t.Findings, "finding", "findings")+" in "+count(t.Failing, "policy", "policies"))
	}
	if t.Unreadable > 0 {
		parts = append(parts, count(t.Unreadable, "policy", "policies")+" could not be read")
	}
	if len(r.Gaps) > 0 {
		parts = append(parts, count(len(r.Gaps), "check", "checks")+" could not be made")
	}
	switch {
	case r.Result() == baseline.NothingToCheck:
		return "Nothing was checked: no control covers any of these policies."
	case parts == nil:
		parts = append(parts, "No findings")
	}
	if t.Accepted > 0 {
		parts = append(parts, fmt.Sprint(t.Accepted, " accepted"))
	}
	return strings.Join(parts, "; ") + "."
}
