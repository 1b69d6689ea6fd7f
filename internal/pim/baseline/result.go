package baseline

import "slices"

// Result is how a check came out. Every format of every command takes its verdict from here.
type Result string

const (
	// NothingToCheck is the result where no control applies. It is no pass.
	NothingToCheck Result = "nothing_to_check"
	Passed         Result = "passed"
	// NotChecked is the result where a control applies, and what it needs could not be read.
	NotChecked Result = "not_checked"
	Failed     Result = "failed"
)

var bestToWorst = []Result{NothingToCheck, Passed, NotChecked, Failed}

// Worst is the result of several checks together. With none, there was nothing to check.
func Worst(results ...Result) Result {
	worst := 0
	for _, r := range results {
		worst = max(worst, slices.Index(bestToWorst, r))
	}
	return bestToWorst[worst]
}

// Fails reports whether a run that must pass its checks is to stop.
func (r Result) Fails() bool { return r == Failed || r == NotChecked }
