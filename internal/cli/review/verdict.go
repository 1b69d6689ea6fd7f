package review

import (
	"slices"

	"terraform-provider-pim/internal/pim/baseline"
)

// Verdict says in one word what the plan's PIM resources weaken.
type Verdict string

const (
	Weakens     Verdict = "weakens"
	Incomplete  Verdict = "not_judged"
	Excused     Verdict = "excused"
	NoWeakening Verdict = "no_weakening"
	NoChange    Verdict = "no_change"
)

func (r *Review) has(class Class, withReason bool) bool {
	return slices.ContainsFunc(r.changes.things, func(row Change) bool { return row.Class == class && (row.Reason != "") == withReason })
}

func (r *Review) Verdict() Verdict {
	switch {
	case r.has(Weakening, false):
		return Weakens
	case r.has(NotJudged, false):
		return Incomplete
	case r.has(Weakening, true) || r.has(NotJudged, true):
		return Excused
	case len(r.changes.things) > 0:
		return NoWeakening
	}
	return NoChange
}

// Passed lets through what the provider's weakening = "error" is sure to.
func (r *Review) Passed() bool { return r.Verdict() != Weakens && r.Verdict() != Incomplete }

// checkResults holds the results of the checks beside that for weakenings. One that was not asked for is "".
type checkResults struct {
	Standard  baseline.Result `json:"standard,omitempty"`
	Drift     baseline.Result `json:"drift,omitempty"`
	Unmanaged baseline.Result `json:"unmanaged,omitempty"`
}

func (r *Review) results() (all checkResults) {
	resultOf := func(fails, isUnread, applies bool) baseline.Result {
		switch {
		case fails:
			return baseline.Failed
		case isUnread:
			return baseline.NotChecked
		case applies:
			return baseline.Passed
		}
		return baseline.NothingToCheck
	}
	if len(r.standard.Baselines) > 0 {
		all.Standard = resultOf(false, false, r.controlsApply)
		for _, f := range r.findings.things {
			all.Standard = baseline.Worst(all.Standard, f.counts())
		}
	}
	if r.failsOnDrift {
		all.Drift = resultOf(len(r.drift.things) > 0, r.driftUnread, r.hasState)
	}
	if r.failsOnUnmanaged {
		all.Unmanaged = resultOf(len(r.Unmanaged) > 0, r.unmanagedUnread, true)
	}
	return all
}

// outcome is one thing that can be said of a whole review.
type outcome struct {
	result   baseline.Result
	headline string
}

// outcomes lists all that hold, those to be told first at the front.
func (r *Review) outcomes() (all []outcome) {
	add := func(holds bool, result baseline.Result, headline string) {
		if holds {
			all = append(all, outcome{result, headline})
		}
	}
	const reasonGiven = "▲ this plan gives a reason for what it may weaken"
	others := r.results()
	// The provider may have refused the plan by a standard that the review was not given.
	breaksControl := slices.ContainsFunc(r.findings.things, func(f Finding) bool { return f.counts() == baseline.Failed })
	recording := slices.IndexFunc(r.sources, func(s Source) bool { return s.Kind == Recording })

	add(r.has(Weakening, false), baseline.Failed, "✖ this plan weakens security")
	add(breaksControl, baseline.Failed, "✖ this plan breaks the standard")
	add(others.Drift == baseline.Failed, baseline.Failed, "✖ settings were changed outside Terraform")
	add(others.Unmanaged == baseline.Failed, baseline.Failed, "✖ some roles or groups are not managed")
	add(r.has(NotJudged, false), baseline.NotChecked, "▲ part of this plan could not be judged")
	add(others.Standard == baseline.NotChecked, baseline.NotChecked, "▲ part of this plan could not be checked against the standard")
	add(others.Drift == baseline.NotChecked, baseline.NotChecked, "▲ not every resource was checked for drift")
	add(others.Unmanaged == baseline.NotChecked, baseline.NotChecked, "▲ what nobody manages could not be listed")
	add(len(r.NotCovered) > 0, baseline.NotChecked, "▲ this plan changes PIM through resources that are not covered")
	add(r.has(NotJudged, true), baseline.NotChecked, reasonGiven)
	if recording >= 0 {
		add(r.has(Weakening, true), baseline.NotChecked, reasonGiven)
		add(true, baseline.NotChecked, "▲ compared with "+r.sources[recording].inMarkdown()+" only, this plan weakens nothing")
	}
	add(r.has(Weakening, true), baseline.Passed, reasonGiven)
	add(len(r.changes.things) > 0, baseline.Passed, "✔ nothing is weakened")
	add(slices.Contains([]baseline.Result{others.Standard, others.Drift, others.Unmanaged}, baseline.Passed), baseline.Passed, "✔ no setting changes, and the checks pass")
	add(len(r.drift.things) > 0, baseline.NothingToCheck, "this plan changes no setting, but some were changed outside Terraform")
	add(true, baseline.NothingToCheck, "no setting changes")
	return all
}

// outcome is the worst of them. Every format takes its result from here.
func (r *Review) outcome() outcome {
	all := r.outcomes()
	results := make([]baseline.Result, len(all))
	for i, o := range all {
		results[i] = o.result
	}
	return all[slices.Index(results, baseline.Worst(results...))]
}

// Result is how the review came out. Unlike Passed, it counts what a reason or a recording leaves unchecked.
func (r *Review) Result() baseline.Result { return r.outcome().result }
