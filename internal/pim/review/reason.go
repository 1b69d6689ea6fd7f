package review

import (
	"regexp"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// Reason is a resource's weakening_reason. It covers that resource, and the one that it replaces.
type Reason struct {
	// Text is "" where there is none, or it is not known yet.
	Text          string `json:"text"`
	Unknown       bool   `json:"unknown"`
	Spent         bool   `json:"spent"`
	OfNewResource bool   `json:"of_new_resource"`
	// Mismatches is the reason_pattern that the reason does not match, or "".
	Mismatches string `json:"-"`
}

// ReasonOf says whether a stated reason is spent. A reason works once: it is spent for the
// resource whose state holds it. A new, imported or replaced resource has no state of
// its own to go by, so there it is spent if any state in the plan holds it.
// New spacing or letter case does not make a new reason.
func ReasonOf(stated string, isNewResource bool, inOwnState string, inAnyState policy.TextSet) Reason {
	r := Reason{Text: strings.TrimSpace(stated), OfNewResource: isNewResource}
	r.Spent = r.Text != "" && (policy.SameText(stated, inOwnState) || (isNewResource && inAnyState.Contains(stated)))
	return r
}

// Under holds the reason to a standard's reason_pattern, which may be nil.
func (r Reason) Under(pattern *regexp.Regexp) Reason {
	if r.Text != "" && pattern != nil && !pattern.MatchString(r.Text) {
		r.Mismatches = pattern.String()
	}
	return r
}

// Excuses reports whether the reason lets a weakening through.
func (r Reason) Excuses() bool { return r.Text != "" && !r.Spent && r.Mismatches == "" }
