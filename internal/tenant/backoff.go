package tenant

import (
	"context"
	"time"

	"terraform-provider-pim/internal/pim/policy"
)

const (
	firstPoll = 250 * time.Millisecond
	maxPoll   = 30 * time.Second
)

// backoff spends consistency_timeout in growing waits. It counts its own
// waits alone, so that time lost to throttling does not use it up.
type backoff struct {
	t     *Tenant
	spent time.Duration
	next  time.Duration
}

func (t *Tenant) newBackoff() *backoff { return &backoff{t: t, next: firstPoll} }

// arrivalBackoff is spent already where another resource has timed out waiting
// for the same thing to appear: they write one at a time, and would each wait in full.
func (t *Tenant) arrivalBackoff(target policy.Target) *backoff {
	p := t.newBackoff()
	if t.hasTimedOut(awaited{t.familyOf(target).ownerOf(target), toAppear}) {
		p.spent = t.consistencyTimeout
	}
	return p
}

// awaited is something that a resource can wait for.
type awaited struct {
	subject policy.Target
	until   event
}

type event int

const (
	toAppear event = iota
	toShowAWrite
)

func (t *Tenant) noteTimeout(wait awaited) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.timedOut[wait] = true
}

func (t *Tenant) hasTimedOut(wait awaited) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.timedOut[wait]
}

func (p *backoff) exhausted() bool { return p.spent >= p.t.consistencyTimeout }

// wait sleeps for the next interval, but not until more than limit is spent.
func (p *backoff) wait(ctx context.Context, limit time.Duration, target policy.Target, reason string) error {
	wait := min(p.next, limit-p.spent)
	p.spent, p.next = p.spent+wait, min(2*p.next, maxPoll)
	p.t.log.DebugContext(ctx, "Waiting", "reason", reason, "policy", target.String(), "wait", wait.String())
	return p.t.clock.Sleep(ctx, wait)
}
