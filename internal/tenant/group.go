package tenant

import (
	"context"
	"net/http"
	"slices"
	"time"

	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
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
type groups struct{ t *Tenant }

func (groups) batchOf(target policy.Target) policy.Target {
	return policy.Target{GroupID: target.GroupID}
}
func (groups) prefetch(context.Context, time.Duration) error { return nil }
func (groups) comesLate() bool                               { return true }

// sharesTurn holds until the first write, which replaces both of a group's policies.
func (g groups) sharesTurn(target policy.Target) bool { return !g.t.history(target.GroupID).onboarded }

func (g groups) existence(ctx context.Context, target policy.Target) (Existence, error) {
	_, existence, err := g.t.group(ctx, target.GroupID)
	return existence, err
}

// readBack lists the group again, because the write may have changed its ids.
func (g groups) readBack(ctx context.Context, w *writer, _ []policy.RuleID) error {
	return w.accept(g.t.awaitGroup(ctx, w.Target, g.fetch(ctx, w.Target), w.newGroup))
}

// fetch reads both of a group's policies and returns target's.
func (g groups) fetch(ctx context.Context, target policy.Target) (wanted entry) {
	t := g.t
	started := t.clock.Now()
	policies, err := t.client.GroupPolicies(ctx, target.GroupID)

	answered := err == nil || transport.Status(err) == http.StatusNotFound
	modified := slices.ContainsFunc(policies, func(p policy.Live) bool { return p.ModifiedAt != "" })
	t.mu.Lock()
	seen := t.groups[target.GroupID]
	t.groups[target.GroupID] = groupHistory{onboarded: seen.onboarded || modified, seenUntouched: seen.seenUntouched || (answered && !modified)}
	t.mu.Unlock()

	for _, role := range []string{policy.Member, policy.Owner} {
		each := policy.Target{GroupID: target.GroupID, RoleID: role}
		e := t.pick(each, policies, err)
		if each == target {
			wanted = t.store(ctx, each, e, started)
		} else if held, ok := t.cached(each, anyAge); e.err == nil || !ok || held.err != nil {
			// A flap does not take away the other policy's good read.
			t.store(ctx, each, e, started)
		}
	}
	return wanted
}

// awaitGroup reads again for as long as e is a group's missing policy.
func (t *Tenant) awaitGroup(ctx context.Context, target policy.Target, e entry, p *patience) entry {
	for t.familyOf(target).comesLate() && asMissing(e.err) != nil {
		if p.exhausted() {
			t.giveUpOn(t.batchOf(target))
			missing := *asMissing(e.err)
			missing.Waited = p.spent
			missing.Existence, _ = t.familyOf(target).existence(ctx, target) // It only sharpens the message.
			return entry{err: &missing}
		}
		if err := p.wait(ctx, t.consistencyTimeout, target, "PIM does not list the group's policy yet"); err != nil {
			return entry{err: err}
		}
		e = t.fetch(ctx, target)
	}
	return e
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
