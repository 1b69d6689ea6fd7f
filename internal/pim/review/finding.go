package review

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
)

// Severity says whether a finding stops the run.
type Severity int

const (
	Warning Severity = iota
	Refusal
)

// Kind is the words that a finding's summary begins with.
type Kind string

const (
	Refused            Kind = "Cannot change"
	Hazard             Kind = "Hazard for"
	Weakening          Kind = "Weakening"
	ApproversRemoved   Kind = "Approvers removed from"
	BaselineBroken     Kind = "Baseline broken by"
	BaselineNotChecked Kind = "Baseline not checked for"
	Accepted           Kind = "Accepted finding for"
	TwoOwners          Kind = "Two resources manage"
	NotJudged          Kind = "Not judged yet for"
	Drifted            Kind = "Drift in"
	Restored           Kind = "Restoring"
	HandedOver         Kind = "Not restored in"
	BadReference       Kind = "Reference in"
	NotChecked         Kind = "References not checked for"
	SideEffect         Kind = "Side effect in"
)

// Finding is something that a review has to say. Its Key is the zero value where it is about no one setting.
type Finding struct {
	Key           policy.Key
	Kind          Kind
	Severity      Severity
	Title, Detail string
	// Old, New and Why are set on a weakening.
	Old, New, Why string
	// LacksPermission is set where that is why a reference is not checked.
	LacksPermission bool
	// Control is set on a finding of the standard, and Fix is then the HCL that meets it, with addresses in full.
	Control *baseline.Finding
	Fix     string
	// FixedBy lists the settings by which another resource could make it go away.
	FixedBy []policy.Key
}

// Summary names the role and the rule, because Terraform folds warnings that share a summary.
func (f Finding) Summary(about policy.Subject) string {
	return fmt.Sprintf("%s %s: %s", f.Kind, about.RoleLabel(), f.Title)
}

func (f Finding) IsError() bool { return f.Severity == Refusal }

// IsFixable reports whether another resource could make the finding go away.
func (f Finding) IsFixable() bool { return len(f.FixedBy) > 0 }

// IsFinalError holds for an error that no other resource can help.
func (f Finding) IsFinalError() bool { return f.IsError() && !f.IsFixable() }

func HasError(findings []Finding) bool { return slices.ContainsFunc(findings, Finding.IsError) }

// ListValues gives one indented line to a setting.
func ListValues(rules policy.Rules) string {
	var lines []string
	for k := range rules.Keys() {
		lines = append(lines, fmt.Sprintf("  %s: %s", k, rules.Format(k)))
	}
	return strings.Join(lines, "\n")
}
