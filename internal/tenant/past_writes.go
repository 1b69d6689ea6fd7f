package tenant

import (
	"context"
	"fmt"
	"slices"
	"time"

	"terraform-provider-pim/internal/pim/policy"
)

// settleTime is how long after a write a read may still come from a replica
// that lacks it.
const settleTime = 30 * time.Second

// pastWrite is what one write of this run did to a policy, through this
// provider configuration or another.
type pastWrite struct {
	Earlier policy.Rules `json:"earlier"`
	Written policy.Rules `json:"written"`
	// Confirmed is set where Written was read back. The stamp is that read's.
	Confirmed  bool      `json:"confirmed"`
	ModifiedAt string    `json:"modified_at"`
	ModifiedBy string    `json:"modified_by"`
	At         time.Time `json:"at"`
}

func (t *Tenant) writesTopic(live policy.Live) string {
	return fmt.Sprint("writes ", t.Endpoint(live.Target), t.ID(context.Background(), live.Target, live.ID), live.Target) // The read has signed in.
}

func (t *Tenant) noteWrite(live policy.Live, write pastWrite) {
	t.mu.Lock()
	t.written[live.Target] = append(t.written[live.Target], write)
	t.mu.Unlock()
	if t.aliases != nil {
		t.aliases.Post(t.writesTopic(live), write)
	}
}

// pastWrites lists the run's writes to a policy, oldest first.
func (t *Tenant) pastWrites(live policy.Live) []pastWrite {
	t.mu.Lock()
	writes := slices.Clone(t.written[live.Target])
	t.mu.Unlock()
	if ofAliases := []pastWrite{}; t.aliases != nil && t.aliases.Read(t.writesTopic(live), &ofAliases) {
		writes = append(ofAliases, writes...)
		slices.SortStableFunc(writes, func(a, b pastWrite) int { return a.At.Compare(b.At) })
	}
	return writes
}

func (t *Tenant) snapshot(e entry) (policy.Snapshot, error) {
	if e.Err != nil {
		return policy.Snapshot{}, e.Err
	}
	return t.inLightOfWrites(e.Live, nil), nil
}

// inLightOfWrites adds to a read what the run has done. Confirmed writes are
// laid over a read that may lack them, which would have the next write undo
// them. The settings of asRead are left as they were read.
func (t *Tenant) inLightOfWrites(live policy.Live, asRead policy.Rules) policy.Snapshot {
	writes := t.pastWrites(live)
	var lagging policy.Rules
	for _, write := range writes {
		lagging = lagging.Except(write.Written)
		if write.Confirmed && write.mayBeLackedBy(live) {
			lagging = lagging.Merge(write.Written)
		}
	}
	if len(lagging) > 0 {
		live.Rules = live.Rules.Merge(lagging.Except(asRead))
	}

	found := live.Rules
	for _, write := range slices.Backward(writes) {
		// What someone has changed since is theirs, and stays.
		found = found.Merge(write.Earlier.Filter(func(k policy.Key) bool { return found.Agrees(write.Written, k) }))
	}
	return policy.Snapshot{Live: live, Found: found}
}

// mayBeLackedBy holds for a read soon after the write, unless that shows a later change.
func (w pastWrite) mayBeLackedBy(live policy.Live) bool {
	ours, errOurs := time.Parse(time.RFC3339, w.ModifiedAt)
	theirs, errTheirs := time.Parse(time.RFC3339, live.ModifiedAt)
	showsLater := errOurs == nil && errTheirs == nil && (theirs.After(ours) || (theirs.Equal(ours) && live.ModifiedBy != w.ModifiedBy))
	return live.ReadAt.Sub(w.At) < settleTime && !showsLater
}

func (t *Tenant) aliasMayHaveWritten(target policy.Target) bool {
	if t.aliases == nil {
		return false
	}
	e, ok := t.cached(target, anyMoment)
	var writes []pastWrite
	return !ok || !t.aliases.Read(t.writesTopic(e.Live), &writes) || len(writes) > 0
}
