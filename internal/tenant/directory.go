package tenant

import (
	"context"
	"net/http"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// directory is the family of the directory roles' policies.
type directory struct{ graphPatcher }

// DirectoryRoles lists the directory roles that have a policy, in no order.
func (t *Tenant) DirectoryRoles(ctx context.Context) ([]policy.Target, error) {
	policyIDs, err := t.readBatch(ctx, policy.Target{}, anyMoment)
	targets := make([]policy.Target, 0, len(policyIDs))
	if BlamesAPolicy(err) { // Even the list without rules is refused, so the definitions must tell which roles there are.
		if listing := t.listDefinitions(ctx, anyAge); listing.err == nil {
			for id := range listing.names {
				targets = append(targets, policy.Target{RoleID: id})
			}
			return targets, nil
		}
	}
	for target := range policyIDs {
		targets = append(targets, policy.Target{RoleID: t.templateID(ctx, target.RoleID)})
	}
	if err != nil {
		return nil, &ListError{"the policies of the directory roles", err}
	}
	return targets, nil
}

func (directory) batchOf(policy.Target) policy.Target        { return policy.Target{} }
func (directory) ownerOf(target policy.Target) policy.Target { return target }
func (directory) disturbsOwner(policy.Target) bool           { return false }

func (directory) comesLate(target policy.Target) bool {
	return policy.BuiltInRoleName(target.RoleID) == ""
}

// worthABatch spares a role that is written alone the list of all the others.
func (d directory) worthABatch(_ policy.Target, first bool, writers int) bool {
	d.t.mu.Lock()
	defer d.t.mu.Unlock()
	return first || (writers > 1 && !d.t.roleByRole)
}

func (d directory) readBatch(ctx context.Context, _ policy.Target) ([]policy.Live, error) {
	policies, err := d.t.client.DirectoryPolicies(ctx)
	if !transport.KeptFailing(err) && !MayBeOfOnePolicy(err) {
		return policies, err
	}
	// The list without rules tells one broken role from an outage, in which
	// case every role would otherwise be retried in turn.
	d.t.log.DebugContext(ctx, "Reading role by role, because the list of all roles fails", "error", err.Error())
	mayHavePassed := transport.KeptFailing(err) && transport.Status(err) != http.StatusInternalServerError
	if policies, err = d.t.client.DirectoryPolicyIDs(ctx); err == nil && mayHavePassed {
		if whole, err := d.t.client.DirectoryPolicies(ctx); err == nil { // One more try may spare a request for each role.
			return whole, nil
		}
	}
	d.t.mu.Lock()
	defer d.t.mu.Unlock()
	d.t.roleByRole = err == nil
	return policies, err
}

func (d directory) readAlone(ctx context.Context, target policy.Target) policy.Live {
	policies, err := d.t.client.RolePolicies(ctx, target.RoleID)
	if err == nil && len(policies) == 0 {
		policies, err = d.t.policiesByObjectID(ctx, target)
	}
	return pick(target, policies, err)
}

func (d directory) existence(ctx context.Context, target policy.Target) (Existence, error) {
	return d.t.roleExistence(ctx, target.RoleID)
}

func (directory) outlast(_ context.Context, _ *writer, send func() error) error { return send() }
