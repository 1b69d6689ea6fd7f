package peers

import (
	"context"
	"sync"
	"time"

	"terraform-provider-pim/internal/provider/outside"
)

const (
	// maxOptionalTimeouts keeps a plan with many warnings from waiting over each.
	maxOptionalTimeouts = 9
	// aliasPoll is how often to look for the notes of other processes.
	aliasPoll = 25 * time.Millisecond
)

// timeout is how long to wait. The zero value is not at all.
type timeout struct {
	// idle counts from when the provider last had anything to do. total is 0 for no further limit.
	idle, total time.Duration
	// required is set where the resource is refused without its partner.
	required bool
}

// waitingRoom lets a resource wait for another that Terraform is visiting at
// the same time. That is a wait for goroutines, so it goes by real time.
type waitingRoom struct {
	// slots is how many resources Terraform visits at once, or 0 where that is not known.
	slots      int
	hasAliases bool

	mu sync.Mutex
	// changed is closed, and replaced, whenever a waiter should look again.
	changed chan struct{}
	// busy counts the calls that are under way and not waiting.
	busy, waiting, waitingRequired int
	optionalTimeouts               int
	// longestTimeout is the longest required wait that has timed out. The run
	// is failing then, so later waits of that length end at the first idle moment.
	longestTimeout time.Duration
}

func newWaitingRoom(view outside.View) *waitingRoom {
	return &waitingRoom{slots: view.Command().Parallelism, hasAliases: view.Files().HasAliases(), changed: make(chan struct{})}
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

// optional returns the timeout for a partner that would only spare a warning.
func (w *waitingRoom) optional(idle time.Duration) timeout {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.optionalTimeouts >= maxOptionalTimeouts {
		return timeout{}
	}
	return timeout{idle: idle, total: 4 * idle}
}

// takeSlot refuses the last of Terraform's slots: with all of them waiting, no partner could start.
// A required wait may take it from optional ones, which soon end.
func (w *waitingRoom) takeSlot(t timeout) (release func(), taken bool) {
	required := 0
	w.update(func() {
		others := w.waiting
		if t.required {
			others, required = w.waitingRequired, 1
		}
		if taken = others+1 != w.slots; taken {
			w.busy, w.waiting, w.waitingRequired = w.busy-1, w.waiting+1, w.waitingRequired+required
		}
	})
	return func() {
		w.update(func() { w.busy, w.waiting, w.waitingRequired = w.busy+1, w.waiting-1, w.waitingRequired-required })
	}, taken
}

// wait returns true once done holds, and false when the partner is taken not to come:
// it may not exist, or be ordered after the waiter.
func (w *waitingRoom) wait(ctx context.Context, t timeout, done func() bool) bool {
	if isDone := done(); isDone || t.idle == 0 {
		return isDone
	}
	release, taken := w.takeSlot(t)
	if !taken {
		return false
	}
	defer release()

	var poll, total <-chan time.Time
	if w.hasAliases {
		poll = time.Tick(aliasPoll)
	}
	if t.total > 0 {
		total = time.After(t.total)
	}
	idle := time.NewTimer(t.idle)
	defer idle.Stop()
	for {
		w.mu.Lock()
		changed, isIdle, hopeless := w.changed, w.busy <= 0, t.required && w.longestTimeout >= t.idle
		w.mu.Unlock()
		if isDone := done(); isDone || (hopeless && isIdle) {
			return isDone
		}
		select {
		case <-poll:
		case <-changed:
			idle.Reset(t.idle)
		case <-idle.C:
			if isIdle {
				return w.giveUp(t)
			}
		case <-total:
			return w.giveUp(t)
		case <-ctx.Done():
			return false
		}
	}
}

func (w *waitingRoom) giveUp(t timeout) (done bool) {
	w.update(func() {
		if t.required {
			w.longestTimeout = max(w.longestTimeout, t.idle)
		} else {
			w.optionalTimeouts++
		}
	})
	return false
}
