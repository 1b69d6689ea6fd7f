package tenant

import (
	"context"
	"errors"
	"net/http"
	"time"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

// directoryListing is the outcome of listing the directory roles' policies.
type directoryListing struct {
	policyIDs map[policy.Target]string
	err       error
	readAt    time.Time
	// roleByRole is set once the list with rules has proved to fail.
	roleByRole bool
}

// DirectoryRoles lists the directory roles that have a policy, in no order.
func (t *Tenant) DirectoryRoles(ctx context.Context) ([]policy.Target, error) {
	policyIDs, err := t.listDirectory(ctx, anyAge)
	targets := make([]policy.Target, 0, len(policyIDs))
	for target := range policyIDs {
		targets = append(targets, policy.Target{RoleID: t.templateID(ctx, target.RoleID)})
	}
	return targets, err
}

// listDirectory reads every directory role's policy in one request, unless
// that was done within maxAge.
func (t *Tenant) listDirectory(ctx context.Context, maxAge time.Duration) (map[policy.Target]string, error) {
	unlock, err := t.reading.lock(ctx, policy.Target{})
	if err != nil {
		return nil, err
	}
	defer unlock()
	t.mu.Lock()
	listing := t.directory
	t.mu.Unlock()
	if t.younger(listing.readAt, maxAge) || (listing.roleByRole && listing.err == nil) {
		return listing.policyIDs, listing.err
	}

	started := t.clock.Now()
	policies, err := t.client.DirectoryPolicies(ctx)
	var gaveUp *transport.GaveUpError
	listing.roleByRole = errors.As(err, &gaveUp) && transport.Status(err) != http.StatusTooManyRequests
	if listing.roleByRole {
		// The list without rules tells one broken role from an outage, in
		// which case every role would otherwise be retried in turn.
		t.log.DebugContext(ctx, "Reading role by role, because the list of all roles fails", "error", err.Error())
		policies, err = t.client.DirectoryPolicyIDs(ctx)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}

	listing.policyIDs, listing.err, listing.readAt = make(map[policy.Target]string, len(policies)), err, t.clock.Now()
	for _, p := range policies {
		listing.policyIDs[p.Target] = p.ID
		if !errors.Is(p.Err, policy.ErrNoRules) {
			t.store(ctx, p.Target, entry{policy: p, err: p.Err, readAt: listing.readAt}, started)
		}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.directory = listing
	return listing.policyIDs, err
}

// expireDirectory has the next read of target list all roles again, which
// also serves every other role that has been written.
func (t *Tenant) expireDirectory(target policy.Target) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.entries, target)
	t.directory.readAt = time.Time{}
}

// directory is the family of the directory roles' policies.
type directory struct{ t *Tenant }

func (directory) batchOf(target policy.Target) policy.Target { return target }
func (directory) comesLate() bool                            { return false }
func (directory) sharesTurn(policy.Target) bool              { return false }

func (d directory) prefetch(ctx context.Context, maxAge time.Duration) error {
	_, err := d.t.listDirectory(ctx, maxAge)
	return err
}

func (d directory) fetch(ctx context.Context, target policy.Target) entry {
	started := d.t.clock.Now()
	policies, err := d.t.client.RolePolicies(ctx, target.RoleID)
	if err == nil && len(policies) == 0 {
		policies, err = d.t.policiesByObjectID(ctx, target)
	}
	return d.t.store(ctx, target, d.t.pick(target, policies, err), started)
}

func (d directory) existence(ctx context.Context, target policy.Target) (Existence, error) {
	return d.t.roleExistence(ctx, target.RoleID)
}

func (directory) patch(ctx context.Context, w *writer, want, sending policy.Rules) error {
	return w.send(ctx, want, sending)
}

func (directory) readBack(ctx context.Context, w *writer, ids []policy.RuleID) error {
	if w.WholePolicy {
		return w.accept(w.t.awaitGroup(ctx, w.Target, w.t.fetch(ctx, w.Target), w.newGroup))
	}
	started := w.t.clock.Now()
	reread, err := w.t.client.RereadRule(ctx, w.live.policy, ids[0])
	if err != nil {
		return err
	}
	return w.accept(w.t.store(ctx, w.Target, entry{policy: reread, readAt: w.live.readAt, authorStale: true}, started))
}
