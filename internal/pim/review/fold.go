package review

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

const foldedPolicies = " more policies"

// Folded words a finding so that Terraform shows one of many, and counts the rest. It does that
// for warnings that share a summary. Printing each of a thousand would take it longer than the plan.
func Folded(f Finding, about policy.Subject) (summary, detail string) {
	summary = string(f.Kind) + foldedPolicies
	if f.Key.Setting != nil {
		summary += ": " + f.Key.String()
	}
	return summary, fmt.Sprintf("%s\n\n%s\n\nThe plan has many such warnings, so the rest are counted here. tfpim review lists each change.", f.Summary(about), f.Detail)
}

// Unfold returns the summary and detail that a warning had before Folded. It leaves any other as it is.
func Unfold(summary, detail string) (string, string) {
	kind, _, isFolded := strings.Cut(summary, foldedPolicies)
	original, rest, _ := strings.Cut(detail, "\n\n")
	end := strings.LastIndex(rest, "\n\n")
	if !isFolded || end < 0 || !strings.HasPrefix(original, kind+" ") {
		return summary, detail
	}
	return original, rest[:end]
}
