package tenant

import (
	"context"
	"net/http"
	"slices"
	"time"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// newGroupAge is how long a group may be excused for being new. Reports speak
// of minutes.
const newGroupAge = time.Hour

// groupHistory is what this run has seen of a group.
type groupHistory struct {
	// onboarded is set once a policy shows a change. The policy ids are final then.
	onboarded bool
	// seenUntouched is set where the run saw the group before that.
	seenUntouched bool
}

func (t *Tenant) history(groupID string) groupHistory {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.groups[groupID]
}

// groups is the family of the groups' policies.
type groups struct{ graphPatcher }

func (groups) batchOf(target policy.Target) policy.Target {
	return policy.Target{GroupID: target.GroupID}
}
func (g groups) ownerOf(target policy.Target) policy.Target { return g.batchOf(target) }
func (groups) worthABatch(policy.Target, bool, int) bool    { return true }
func (groups) comesLate(policy.Target) bool                 { return true }

func (groups) roleName(_ context.Context, target policy.Target) (string, error) {
	return target.RoleID, nil
}

// disturbsOwner holds until the first write, which replaces both of a group's policies.
func (g groups) disturbsOwner(target policy.Target) bool {
	return !g.t.history(target.GroupID).onboarded
}

func (g groups) existence(ctx context.Context, target policy.Target) (Existence, error) {
	_, existence, err := g.t.group(ctx, target.GroupID)
	return existence, err
}

func (g groups) readBatch(ctx context.Context, batch policy.Target) ([]policy.Live, error) {
	listed, err := g.t.client.GroupPolicies(ctx, batch.GroupID)
	notFound := transport.Status(err) == http.StatusNotFound
	if err == nil || notFound {
		g.t.noteListing(batch.GroupID, listed)
	}
	if len(listed) > 0 {
		g.t.unnamed.add(batch.GroupID)
	}
	var both []policy.Live
	for _, role := range []string{policy.Member, policy.Owner} {
		target := policy.Target{GroupID: batch.GroupID, RoleID: role}
		p := pick(target, listed, err)
		if notFound {
			p.Err = &MissingError{Target: target, Cause: err}
		}
		both = append(both, p)
	}
	return both, nil
}

func (g groups) readAlone(ctx context.Context, target policy.Target) policy.Live {
	both, err := g.readBatch(ctx, g.batchOf(target))
	return pick(target, both, err)
}

func (t *Tenant) noteListing(groupID string, listed []policy.Live) {
	modified := slices.ContainsFunc(listed, func(p policy.Live) bool { return p.ModifiedAt != "" })
	t.mu.Lock()
	defer t.mu.Unlock()
	seen := t.groups[groupID]
	t.groups[groupID] = groupHistory{onboarded: seen.onboarded || modified, seenUntouched: seen.seenUntouched || !modified}
}

// group asks the directory for a group.
func (t *Tenant) group(ctx context.Context, id string) (graph.Group, Existence, error) {
	group, err := t.client.Group(ctx, id)
	switch {
	case err == nil:
		return group, Exists, nil
	case transport.Status(err) == http.StatusNotFound:
		return group, Deleted, nil
	case transport.Status(err) == http.StatusForbidden:
		return group, Hidden, nil
	}
	return group, NotAsked, err
}

// mayBeNew reports whether a refusal may come from the group being too new,
// and so be worth waiting out.
func (t *Tenant) mayBeNew(ctx context.Context, id string) (bool, Existence) {
	group, existence, _ := t.group(ctx, id) // Without an answer, the policies' history decides.
	if !group.Created.IsZero() {
		return t.clock.Now().Sub(group.Created) < newGroupAge, existence
	}
	return t.history(id).seenUntouched, existence
}
