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

// patience spends consistency_timeout in growing waits. It counts its own
// waits alone, so that time lost to throttling does not use it up.
type patience struct {
	t     *Tenant
	spent time.Duration
	next  time.Duration
}

func (t *Tenant) newPatience() *patience { return &patience{t: t, next: firstPoll} }

// arrivalPatience is spent already where another resource has waited in vain
// for the same thing to appear: they take turns, and would each wait in full.
func (t *Tenant) arrivalPatience(target policy.Target) *patience {
	p := t.newPatience()
	if t.gaveUpOn(vainWait{t.familyOf(target).ownerOf(target), toAppear}) {
		p.spent = t.consistencyTimeout
	}
	return p
}

// vainWait is something that has been waited for in vain.
type vainWait struct {
	subject policy.Target
	until   event
}

type event int

const (
	toAppear event = iota
	toShowAWrite
)

func (t *Tenant) giveUpOn(wait vainWait) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.inVain[wait] = true
}

func (t *Tenant) gaveUpOn(wait vainWait) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.inVain[wait]
}

func (p *patience) exhausted() bool { return p.spent >= p.t.consistencyTimeout }

// wait sleeps for the next interval, but not until more than limit is spent.
func (p *patience) wait(ctx context.Context, limit time.Duration, target policy.Target, reason string) error {
	wait := min(p.next, limit-p.spent)
	p.spent, p.next = p.spent+wait, min(2*p.next, maxPoll)
	p.t.log.DebugContext(ctx, "Waiting", "reason", reason, "policy", target.String(), "wait", wait.String())
	return p.t.clock.Sleep(ctx, wait)
}
