// Package review judges what a run would do to a policy, all its resources
// together, and words the findings.
package review

import (
	"cmp"
	"log/slog"
	"time"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/board"
	"terraform-provider-pim/internal/reference"
)

// What a kind of finding does to a run.
const (
	Warn   = "warn"
	Error  = "error"
	Ignore = "ignore"
)

const (
	defaultPatience  = 10 * time.Second
	defaultWaitLimit = 5 * time.Minute
)

// Options configures a Reviewer. Zero values are the defaults.
type Options struct {
	Weakening  string
	Baselines  []baseline.Baseline
	References string
	// WeakeningUnknown is set where only the apply will know Weakening.
	WeakeningUnknown bool
	// Directory is nil where what rules point at cannot be asked for yet.
	Directory reference.Directory

	// Parallelism is how many resources Terraform visits at once, or 0 where that is not known.
	Parallelism int
	// AppliesSavedPlan is set where the plan has been reviewed by an earlier command.
	AppliesSavedPlan bool
	// Patience is how long a resource waits for another while nothing else is
	// going on, and WaitLimit how long at the most.
	Patience, WaitLimit time.Duration

	// Notes carries changes from the plan to the apply. With HasAliases it also
	// carries them between provider configurations.
	Notes      *board.Board
	HasAliases bool
	Logger     *slog.Logger
}

// Reviewer judges the changes of one run. It is safe for concurrent use.
type Reviewer struct {
	options Options
	ledger  *ledger
	reasons *reasonBook
	room    *waitingRoom
}

func New(o Options) *Reviewer {
	o.Weakening, o.References = cmp.Or(o.Weakening, Warn), cmp.Or(o.References, Warn)
	if o.References == Ignore {
		o.Directory = nil
	}
	o.Patience, o.WaitLimit = cmp.Or(o.Patience, defaultPatience), cmp.Or(o.WaitLimit, defaultWaitLimit)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	return &Reviewer{options: o, ledger: newLedger(o), reasons: &reasonBook{options: o, places: map[string][]place{}}, room: newWaitingRoom(o)}
}

// Enter marks an operation as under way until leave is called. Plan and Await are called inside one.
func (r *Reviewer) Enter() (leave func()) { return r.room.enter() }

// Announce tells the policy's other resources of a change.
func (r *Reviewer) Announce(c Change) {
	if !c.Unresolved {
		r.ledger.add(c)
		r.room.wake()
	}
}
