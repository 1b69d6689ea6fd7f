// Package report is tfpim report. It writes a tenant's settings with their
// findings, and also the review of a plan. Every name in them stays text.
package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// Report is a tenant's policies, privileged roles first.
type Report struct {
	MadeAt time.Time
	// Source says what was read, such as "tenant 0f8c…".
	Source    string
	Baselines []string
	Policies  []Policy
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
	// Judged is set where a baseline has a control for the policy.
	Judged   bool
	Findings []Finding
	Weak     []policy.Loosening
}

// Finding is one rule that fails a control.
type Finding struct {
	Baseline string `json:"baseline"`
	Control  string `json:"control"`
	RuleID   string `json:"rule_id"`
	Message  string `json:"message"`
	// HeldRole is set where the control is that of a role which the group holds.
	HeldRole string `json:"held_role,omitempty"`
	keys     []policy.Key
}

// Status is how a policy stands with the baselines.
type Status string

const (
	Unreadable Status = "unreadable"
	Fails      Status = "fails"
	Passes     Status = "passes"
	NoControl  Status = "no_control"
)

func (p Policy) Status() Status {
	switch {
	case p.Err != nil:
		return Unreadable
	case len(p.Findings) > 0:
		return Fails
	case p.Judged:
		return Passes
	}
	return NoControl
}

func (p Policy) IsPrivileged() bool { return policy.IsOn(p.Privileged) }

// Kind is "directory", "group" or "azure", as an import id begins.
func (p Policy) Kind() string {
	switch {
	case p.Target.IsAzure():
		return "azure"
	case p.Target.IsGroup():
		return "group"
	}
	return "directory"
}

// Title tells the policy from the others of its group or scope too.
func (p Policy) Title() string {
	if p.Target.IsGroup() {
		return cmp.Or(p.GroupName, p.Target.GroupID) + " (" + p.Target.RoleID + ")"
	}
	return cmp.Or(p.RoleName, p.Target.RoleID)
}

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
}

func (r Report) Totals() Totals {
	t := Totals{Policies: len(r.Policies)}
	for _, p := range r.Policies {
		t.Privileged += oneIf(p.IsPrivileged())
		t.Failing += oneIf(p.Status() == Fails)
		t.Weak += oneIf(len(p.Weak) > 0)
		t.Unreadable += oneIf(p.Status() == Unreadable)
		t.Findings += len(p.Findings)
	}
	return t
}

// Passed holds only where all could be read and checked.
func (r Report) Passed() bool {
	t := r.Totals()
	return t.Findings == 0 && t.Unreadable == 0 && len(r.Gaps) == 0
}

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
	if parts == nil {
		return "No findings."
	}
	return strings.Join(parts, "; ") + "."
}

// sharedFinding is one finding with all the policies that have it.
type sharedFinding struct {
	Finding
	Policies []string
}

func (r Report) sharedFindings() (shared []sharedFinding) {
	index := map[[3]string]int{}
	for _, p := range r.Policies {
		for _, f := range p.Findings {
			key := [3]string{f.Baseline, f.Control, f.Message}
			if _, seen := index[key]; !seen {
				index[key], shared = len(shared), append(shared, sharedFinding{Finding: f})
			}
			label := p.Label()
			if f.HeldRole != "" {
				label += ", which holds " + f.HeldRole
			}
			shared[index[key]].Policies = append(shared[index[key]].Policies, label)
		}
	}
	slices.SortStableFunc(shared, func(a, b sharedFinding) int {
		return cmp.Or(cmp.Compare(a.Baseline, b.Baseline), cmp.Compare(a.Control, b.Control))
	})
	return shared
}
