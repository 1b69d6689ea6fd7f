package tenant

import (
	"context"
	"math/bits"
	"slices"
	"sync"
	"time"

	"terraform-provider-pim/internal/microsoft/graph"
)

// Terraform plans ten resources at a time, and each asks for its group's name just after it has read its policy.
// So that one request serves them all, a caller waits a moment for the others.
const (
	// enoughForALookUp is how many groups end the wait. It leaves room for resources of other types.
	enoughForALookUp = 8
	// nameLinger ends the wait when no other group comes. That is a wait for Terraform, so it goes by real time.
	nameLinger = 500 * time.Millisecond
	// lookUpsBeforeWaiting spares a small plan the wait.
	lookUpsBeforeWaiting = 3
)

// unnamedGroups is the groups whose policies the run has read, and whose names it has not asked for.
type unnamedGroups struct {
	mu   sync.Mutex
	ids  []string // the latest last
	seen map[string]bool
	// changed is closed, and replaced, when ids changes.
	changed chan struct{}
	// smallLookUps counts those since the last that had enough groups.
	lookUps, smallLookUps int
}

func newUnnamedGroups() *unnamedGroups {
	return &unnamedGroups{seen: map[string]bool{}, changed: make(chan struct{})}
}

func (u *unnamedGroups) add(id string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if !u.seen[id] {
		u.seen[id], u.ids = true, append(u.ids, id)
		u.announce()
	}
}

// remove is for groups whose names have been asked for.
func (u *unnamedGroups) remove(ids []string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, id := range ids {
		u.seen[id] = true
	}
	u.ids = slices.DeleteFunc(u.ids, func(id string) bool { return slices.Contains(ids, id) })
	u.announce()
}

// takeAlongWith returns as many of the latest groups as fit into the requests for ids.
func (u *unnamedGroups) takeAlongWith(ids []string) (others []string) {
	u.remove(ids)
	u.mu.Lock()
	defer u.mu.Unlock()
	room := (graph.MostInAFilter - len(ids)%graph.MostInAFilter) % graph.MostInAFilter
	stay := max(0, len(u.ids)-room)
	others, u.ids = slices.Clone(u.ids[stay:]), u.ids[:stay]
	u.lookUps++
	if u.smallLookUps++; len(ids)+len(others) >= enoughForALookUp {
		u.smallLookUps = 0
	}
	u.announce()
	return others
}

func (u *unnamedGroups) announce() {
	close(u.changed)
	u.changed = make(chan struct{})
}

// awaitOthers returns once a look-up of ids is worth its request, or another caller's has taken them along.
func (u *unnamedGroups) awaitOthers(ctx context.Context, ids []string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	for goOn := true; goOn && u.isWorthAWait(ids); {
		changed := u.changed
		u.mu.Unlock()
		select {
		case <-changed:
		case <-time.After(nameLinger):
			goOn = false
		case <-ctx.Done():
			goOn = false
		}
		u.mu.Lock()
	}
}

func (u *unnamedGroups) isWorthAWait(ids []string) bool {
	// Where resources come a few at a time, waiting is of no use. It is tried again after 1, 2, 4, 8 ... small look-ups.
	isTimeToTry := bits.OnesCount(uint(u.smallLookUps)) <= 1
	return u.lookUps >= lookUpsBeforeWaiting && isTimeToTry && len(u.ids) < enoughForALookUp &&
		slices.ContainsFunc(ids, func(id string) bool { return slices.Contains(u.ids, id) })
}
