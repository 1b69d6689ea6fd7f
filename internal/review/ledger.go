package review

import (
	"fmt"
	"slices"
	"sync"

	"terraform-provider-pim/internal/board"
	"terraform-provider-pim/internal/policy"
)

// ledger is how the resources of a run learn of each other. Terraform shows a
// provider one resource at a time, in no fixed order.
type ledger struct {
	options Options

	mu      sync.Mutex
	changes map[policy.Target]changes
	// added counts the changes that each policy has had, superseded ones too.
	added map[policy.Target]int
	// published holds the policies whose changes go on the board.
	published map[policy.Target]bool
	// unoffered holds the settings that a resource has applied without being offered their earlier values.
	unoffered map[policy.Target]policy.Rules
	// leaning holds the pairs of settings for which one resource needs another.
	leaning map[string]bool
}

func newLedger(o Options) *ledger {
	return &ledger{
		options: o, changes: map[policy.Target]changes{}, added: map[policy.Target]int{}, published: map[policy.Target]bool{}, leaning: map[string]bool{},
		unoffered: map[policy.Target]policy.Rules{},
	}
}

func (l *ledger) topic(c Change) string {
	return fmt.Sprint("changes ", c.Endpoint, c.Tenant, c.Target)
}

func (l *ledger) add(c Change) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.changes[c.Target] = l.changes[c.Target].with(c)
	l.added[c.Target]++
	if l.options.HasAliases || l.published[c.Target] {
		l.post(c)
	}
}

// publish lets the apply know of all the changes to c's policy from its start.
func (l *ledger) publish(c Change) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.options.HasAliases || l.published[c.Target] {
		return
	}
	l.published[c.Target] = true
	for _, each := range l.changes[c.Target] {
		l.post(each)
	}
}

func (l *ledger) post(c Change) { leaveNote(l.options, l.topic(c), c) }

// leaveNote may fail: every write is judged on what it really sends, with or without notes.
func leaveNote[T any](o Options, topic string, note T) {
	if err := board.Post(o.Notes, topic, note); err != nil {
		o.Logger.Debug("Cannot leave a note for the run's other processes", "error", err.Error())
	}
}

// others lists the changes to c's policy, but for c. In an apply, c's own plan can be among them.
func (l *ledger) others(c Change) changes {
	var noted changes
	for _, note := range board.Read[Change](l.options.Notes, l.topic(c)) {
		note.Subject, note.noted = c.Subject, true
		noted = noted.with(note)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.DeleteFunc(append(noted, l.changes[c.Target]...), c.supersedes)
}

// version grows whenever there is news of c's policy.
func (l *ledger) version(c Change) int {
	noted := len(board.Read[Change](l.options.Notes, l.topic(c)))
	l.mu.Lock()
	defer l.mu.Unlock()
	return noted + l.added[c.Target]
}

// noteUnoffered adds settings, and returns all of the policy's.
func (l *ledger) noteUnoffered(target policy.Target, settings policy.Rules) policy.Rules {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.unoffered[target] = l.unoffered[target].Merge(settings)
	return l.unoffered[target]
}

// lean counts the pairs of settings, f's among them, for which a resource may have to wait.
func (l *ledger) lean(c Change, f Finding) int {
	pair := []string{f.Key.String(), f.curedBy[0].String()}
	slices.Sort(pair)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.leaning[fmt.Sprint(c.Target, pair)] = true
	return len(l.leaning)
}
