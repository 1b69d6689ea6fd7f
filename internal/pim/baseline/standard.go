package baseline

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// Standard is all that policies are held to, and what has been accepted. The zero value demands nothing.
type Standard struct {
	// Baselines has the standard's own controls last, under the name Own.
	Baselines  []Baseline
	Exceptions []*Exception
	// EmergencyAccounts holds sign-in names and object ids.
	EmergencyAccounts policy.TextSet
	// ReasonPattern is nil where any weakening_reason will do.
	ReasonPattern *regexp.Regexp
}

// Exception accepts the findings of one control for one policy.
type Exception struct {
	// Line is where the standard's file has it.
	Line    int
	Control string
	Target  policy.Target
	// Principal is a holder's sign-in name or object id, or "" for the policy and all its holders.
	Principal     string
	Reason, Owner string
	// Expires is the last day on which it holds, in UTC, or the zero time. Expired says whether that had passed when the file was read.
	Expires time.Time
	Expired bool
}

// Until is the last day, as 2027-03-31, or "".
func (e *Exception) Until() string {
	if e.Expires.IsZero() {
		return ""
	}
	return e.Expires.Format(time.DateOnly)
}

// Sentence says who accepted a finding, why, and for how long.
func (e *Exception) Sentence() string {
	switch {
	case e.Expired:
		return fmt.Sprintf("The exception of %q expired after %s, and counts for nothing. Its reason was %q.", e.Owner, e.Until(), e.Reason)
	case e.Until() == "":
		return fmt.Sprintf("%q has accepted this, with no end date: %q.", e.Owner, e.Reason)
	}
	return fmt.Sprintf("%q has accepted this through %s: %q.", e.Owner, e.Until(), e.Reason)
}

// Label names the exception, so that it can be found in the file.
func (e *Exception) Label() string {
	label := fmt.Sprintf("line %d: %s for %s", e.Line, e.Control, e.Target.Label(e.Target.BuiltInName()))
	if e.Principal != "" {
		label += fmt.Sprintf(", held by %q", e.Principal)
	}
	return label
}

// With adds the built-in baselines that the standard lacks.
func (s Standard) With(baselines ...Baseline) Standard {
	for _, b := range baselines {
		if _, has := find(s.Baselines, b.Name); !has {
			s.Baselines = append(slices.Clip(s.Baselines), b)
		}
	}
	return s
}

// HasControl reports whether one of the standard's baselines has a control.
func (s Standard) HasControl(id string) bool {
	return slices.ContainsFunc(s.Baselines, func(b Baseline) bool {
		return slices.ContainsFunc(b.Controls, func(c Control) bool { return c.ID == id })
	})
}

// ExceptionFor returns the exception that holds for a finding, or else one that has expired, or nil.
// holder has the id and the sign-in name of the holder that the finding is about, if any.
func (s Standard) ExceptionFor(control string, target policy.Target, holder ...string) (found *Exception) {
	for _, e := range s.Exceptions {
		matches := e.Target == target && e.Control == control && (e.Principal == "" || policy.TextSet(holder).Contains(e.Principal))
		if matches && (found == nil || found.Expired) {
			found = e
		}
	}
	return found
}

// Claims lists the contexts that Judge needs facts about.
func (s Standard) Claims(subject Subject, rules policy.Rules) (claims []string) {
	for _, b := range s.Baselines {
		for _, c := range b.applying(subject) {
			for _, r := range c.Requirements {
				claims = append(claims, r.claims(rules)...)
			}
		}
	}
	slices.Sort(claims)
	return slices.Compact(claims)
}

// Judge holds a whole policy to the standard. A setting that the policy lacks fails.
// facts is nil where Conditional Access is not read.
func (s Standard) Judge(subject Subject, rules policy.Rules, facts *reference.Facts) (Result, []Finding) {
	return s.judge(subject, rules, facts, func(Requirement) bool { return true })
}

// Gate judges what a policy will be, as far as that is known, where managed has a part in it.
func (s Standard) Gate(subject Subject, managed, after policy.Rules, facts *reference.Facts) []Finding {
	_, findings := s.judge(subject, after, facts, func(r Requirement) bool {
		return r.isDecided(after) && slices.ContainsFunc(r.Keys, managed.States)
	})
	return findings
}

func (s Standard) judge(subject Subject, rules policy.Rules, facts *reference.Facts, counts func(Requirement) bool) (worst Result, findings []Finding) {
	worst = NothingToCheck
	for _, b := range s.Baselines {
		for _, c := range b.applying(subject) {
			for _, r := range c.Requirements {
				if !counts(r) {
					continue
				}
				result, why := r.check(rules, facts)
				if result != Passed {
					f := s.findingOf(b, c.Control, subject.Target)
					f.HeldRoleID = c.heldRoleID
					f.describe(r, rules, result, why)
					result, findings = f.Counts(), append(slices.DeleteFunc(findings, f.isStricterThan), f)
				}
				worst = Worst(worst, result)
			}
		}
	}
	completeFixes(findings, rules)
	return worst, findings
}

// NewFinding begins a finding of a control that the audit judges. holder is as for ExceptionFor.
func (s Standard) NewFinding(baselineName, controlID string, target policy.Target, holder ...string) Finding {
	b, _ := find(s.Baselines, baselineName)
	return s.findingOf(b, &b.Controls[slices.IndexFunc(b.Controls, func(c Control) bool { return c.ID == controlID })], target, holder...)
}

func (s Standard) findingOf(b Baseline, c *Control, target policy.Target, holder ...string) Finding {
	return Finding{Baseline: b.Name, Control: c.ID, Title: c.Title, Severity: c.Severity, Exception: s.ExceptionFor(c.ID, target, holder...)}
}

func (f *Finding) describe(r Requirement, rules policy.Rules, result Result, why string) {
	f.Result, f.Keys, f.floor = result, r.Keys, r.floor
	f.Text = found(rules, r.key()) + ". The control " + f.Control + " asks for " + r.Wants + "."
	if result == NotChecked {
		f.Text += " That could not be checked."
	} else {
		f.Fix, f.NeedsChoice = r.fixFor(rules)
	}
	if why != "" {
		f.Text += " " + why
	}
}

func (f Finding) isStricterThan(earlier Finding) bool {
	return f.Baseline == earlier.Baseline && f.Control == earlier.Control && f.Keys[0] == earlier.Keys[0] && f.HeldRoleID == earlier.HeldRoleID
}

// Tighten returns the changes that bring a live policy up to the standard and weaken nothing,
// and the findings that are left for a person. An accepted finding is left as it is.
func (s Standard) Tighten(subject Subject, live policy.Rules, facts *reference.Facts) (changes policy.Rules, left []Finding) {
	for {
		tightened := live.Merge(changes)
		_, left = s.Judge(subject, tightened, facts)
		left = slices.DeleteFunc(left, Finding.IsAccepted)
		// One fix at a time, since each can make another possible or needless.
		i := slices.IndexFunc(left, func(f Finding) bool {
			return !f.NeedsChoice && len(f.Fix.Unmet(tightened)) > 0 && isSafe(subject.Target, live, tightened, f.Fix)
		})
		if i < 0 {
			return changes.Unmet(live), left
		}
		changes = changes.Merge(left[i].Fix)
	}
}

// isSafe reports whether a fix loosens neither the live policy nor an earlier fix, and leaves a policy that PIM takes.
func isSafe(target policy.Target, live, tightened, fix policy.Rules) bool {
	after := tightened.Merge(fix)
	return len(fix.Except(live)) == 0 &&
		len(policy.Loosenings(live, after))+len(policy.Loosenings(tightened, after))+len(policy.Refusals(target, live, after)) == 0
}
