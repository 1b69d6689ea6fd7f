package tenant

import (
	"context"
	"time"

	"terraform-provider-pim/internal/policy"
)

// family is one kind of policy: those of directory roles, or those of groups.
// The rest of the package treats all kinds alike.
type family interface {
	// batchOf names the policies that one request reads along with target.
	batchOf(target policy.Target) policy.Target
	// prefetch reads many policies at once, where that is cheaper.
	prefetch(ctx context.Context, maxAge time.Duration) error
	// fetch always asks the service, in one request.
	fetch(ctx context.Context, target policy.Target) entry
	// existence asks whether what a policy belongs to is there.
	existence(ctx context.Context, target policy.Target) (Existence, error)
	// comesLate reports whether a policy that is missing may be on its way.
	comesLate() bool

	// sharesTurn reports whether a write to target disturbs its whole batch.
	sharesTurn(target policy.Target) bool
	// patch sends a write, through the refusals that pass.
	patch(ctx context.Context, w *writer, want, sending policy.Rules) error
	readBack(ctx context.Context, w *writer, ids []policy.RuleID) error
}

func (t *Tenant) familyOf(target policy.Target) family {
	if target.IsGroup() {
		return groups{t}
	}
	return directory{t}
}

func (t *Tenant) batchOf(target policy.Target) policy.Target {
	return t.familyOf(target).batchOf(target)
}

func (t *Tenant) fetch(ctx context.Context, target policy.Target) entry {
	return t.familyOf(target).fetch(ctx, target)
}
