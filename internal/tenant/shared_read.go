package tenant

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"terraform-provider-pim/internal/pim/policy"
)

// moment puts the events of a run in order, which a clock is too coarse to do.
type moment uint64

// anyMoment suits a plan, which is a snapshot however long it takes.
const anyMoment moment = 0

// patchLinger is how long a read waits for the writes that are in flight, so
// that it serves as their read-back too. That is a wait for the network, so it
// goes by real time.
const patchLinger = time.Second

// entry is the outcome of reading one policy. Failures are kept too, so that
// the resources of one role fail together instead of retrying in turn.
type entry struct {
	policy.Live
	began moment
}

// batch is the policies that one request can read. Tenant.mu guards it.
type batch struct {
	began     moment // of the latest read
	err       error
	policyIDs map[policy.Target]string

	writers  int
	inFlight map[*writer]chan struct{}
}

func (t *Tenant) now() moment {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.latest++
	return t.latest
}

// withBatch calls use with target's batch, under the lock.
func (t *Tenant) withBatch(target policy.Target, use func(*batch)) {
	key := t.familyOf(target).batchOf(target)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.batches[key] == nil {
		t.batches[key] = &batch{inFlight: map[*writer]chan struct{}{}}
	}
	use(t.batches[key])
}

func (t *Tenant) cached(target policy.Target, since moment) (entry, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	e, ok := t.entries[target]
	return e, ok && e.began > since
}

// store keeps a read, unless one that began later is there already.
func (t *Tenant) store(e entry) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if e.began >= t.entries[e.Target].began {
		t.entries[e.Target] = e
	}
}

// read returns a policy from a read that began after since. Callers that wait
// together share one request.
func (t *Tenant) read(ctx context.Context, target policy.Target, since moment) entry {
	if e, ok := t.cached(target, since); ok {
		return e
	}
	var writers int
	t.withBatch(target, func(b *batch) { writers = b.writers })
	if f := t.familyOf(target); f.worthABatch(f.batchOf(target), since == anyMoment, writers) {
		_, err := t.readBatch(ctx, target, since)
		if missing := asMissing(err); missing != nil {
			return entry{Live: policy.Live{Target: target, Err: &MissingError{Target: target, Cause: missing.Cause}}}
		}
		if err != nil && !MayBeOfOnePolicy(err) {
			return entry{Live: policy.Live{Target: target, Err: err}}
		}
	}
	return t.readAlone(ctx, target, since)
}

// readBatch reads the policies of target's batch, unless that began after since.
func (t *Tenant) readBatch(ctx context.Context, target policy.Target, since moment) (policyIDs map[policy.Target]string, err error) {
	f := t.familyOf(target)
	unlock, err := t.reading.lock(ctx, f.batchOf(target))
	if err != nil {
		return nil, err
	}
	defer unlock()
	var last batch
	t.withBatch(target, func(b *batch) { last = *b })
	if last.began > since {
		return last.policyIDs, last.err
	}

	t.awaitPatches(ctx, target)
	began := t.now()
	policies, err := f.readBatch(ctx, f.batchOf(target))
	if ctx.Err() != nil {
		return nil, ctx.Err() // This caller's cancellation says nothing of the policies.
	}
	policyIDs = make(map[policy.Target]string, len(policies))
	for _, p := range policies {
		policyIDs[p.Target] = p.ID
		held, isHeld := t.cached(p.Target, anyMoment)
		// A flap does not take away another policy's good read.
		flap := p.Err != nil && p.Target != target && isHeld && held.Err == nil
		if !flap && !errors.Is(p.Err, policy.ErrNoRules) {
			t.store(entry{p, began})
		}
	}
	t.withBatch(target, func(b *batch) { b.began, b.err, b.policyIDs = began, err, policyIDs })
	return policyIDs, err
}

func (t *Tenant) readAlone(ctx context.Context, target policy.Target, since moment) entry {
	unlock, err := t.reading.lock(ctx, target)
	if err != nil {
		return entry{Live: policy.Live{Target: target, Err: err}}
	}
	defer unlock()
	if e, ok := t.cached(target, since); ok {
		return e
	}
	began := t.now()
	e := entry{t.familyOf(target).readAlone(ctx, target), began}
	if e.Err == nil || ctx.Err() == nil {
		t.store(e)
	}
	return e
}

func (t *Tenant) awaitPatches(ctx context.Context, target policy.Target) {
	var flights []chan struct{}
	t.withBatch(target, func(b *batch) { flights = slices.Collect(maps.Values(b.inFlight)) })
	ctx, cancel := context.WithTimeout(ctx, patchLinger)
	defer cancel()
	for _, landed := range flights {
		select {
		case <-landed:
		case <-ctx.Done():
		}
	}
}

// setInFlight says whether w has a PATCH on its way.
func (t *Tenant) setInFlight(w *writer, flying bool) {
	t.withBatch(w.Target, func(b *batch) {
		if landed, ok := b.inFlight[w]; ok {
			close(landed)
			delete(b.inFlight, w)
		}
		if flying {
			b.inFlight[w] = make(chan struct{})
		}
	})
}
