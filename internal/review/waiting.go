package review

import (
	"context"
	"sync"
	"time"
)

const (
	// briefWait is for a resource that is unlikely to come, or would only spare a warning.
	briefWait = 500 * time.Millisecond
	// mostVainForWarnings keeps a plan with many warnings from waiting over each.
	mostVainForWarnings = 9
	// aliasPoll is how often to look for the notes of other processes.
	aliasPoll = 25 * time.Millisecond
)

// waitingRoom lets a resource wait for another that Terraform is visiting at
// the same time. That is a wait for goroutines, so it goes by real time.
type waitingRoom struct {
	options Options

	mu sync.Mutex
	// changed is closed, and replaced, whenever a waiter should look again.
	changed       chan struct{}
	busy, waiting int
	// stalls counts the times that long waits have been in vain.
	stalls int
	// ranOut counts the waits that have reached their limit.
	ranOut int
}

func newWaitingRoom(o Options) *waitingRoom {
	return &waitingRoom{options: o, changed: make(chan struct{})}
}

func (w *waitingRoom) update(change func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change()
	close(w.changed)
	w.changed = make(chan struct{})
}

func (w *waitingRoom) wake() { w.update(func() {}) }

func (w *waitingRoom) enter() (leave func()) {
	w.update(func() { w.busy++ })
	return func() { w.update(func() { w.busy-- }) }
}

// wait says how long to wait: for a quiet spell in the provider, and in all.
type wait struct{ quiet, limit time.Duration }

// waitFor says what a cure is worth. The zero wait is none.
func (w *waitingRoom) waitFor(curesAnError, peersLikely bool) wait {
	w.mu.Lock()
	defer w.mu.Unlock()
	brief := min(w.options.Patience, briefWait)
	switch {
	case w.options.Parallelism == 1:
		return wait{} // Nothing else runs meanwhile.
	case curesAnError && peersLikely && w.stalls == 0: // After a stall the run is failing, and need not drag on.
		return wait{w.options.Patience, w.options.WaitLimit}
	case curesAnError: // A resource that is being destroyed is not in the source.
		return wait{brief, w.options.WaitLimit}
	case peersLikely && w.waiting+1 != w.options.Parallelism && w.ranOut < mostVainForWarnings:
		return wait{brief, brief}
	}
	return wait{}
}

// await returns when done holds, or the peer is taken not to come: it may not
// exist, or be ordered after the waiter.
func (w *waitingRoom) await(ctx context.Context, how wait, done func() bool) {
	if how == (wait{}) || done() {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, how.limit)
	defer cancel()
	var stallsBefore int
	w.update(func() { w.busy, w.waiting, stallsBefore = w.busy-1, w.waiting+1, w.stalls })
	defer w.update(func() { w.busy, w.waiting = w.busy+1, w.waiting-1 })
	var poll <-chan time.Time
	if w.options.HasAliases {
		poll = time.Tick(aliasPoll)
	}

	quiet := time.NewTimer(how.quiet)
	defer quiet.Stop()
	for {
		w.mu.Lock()
		changed, idle, stalled := w.changed, w.busy == 0, w.stalls > stallsBefore
		w.mu.Unlock()
		if stalled || done() {
			return
		}
		select {
		case <-poll:
		case <-changed:
			quiet.Reset(how.quiet)
		case <-quiet.C:
			if idle {
				w.giveUp(how)
				return
			}
		case <-ctx.Done():
			w.update(func() { w.ranOut++ })
			return
		}
	}
}

func (w *waitingRoom) giveUp(how wait) {
	if how.quiet > briefWait {
		w.update(func() { w.stalls++ })
	}
}
