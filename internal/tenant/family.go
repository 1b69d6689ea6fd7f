package tenant

import (
	"context"
	"errors"

	"terraform-provider-pim/internal/pim/policy"
)

// family is one kind of policy: those of directory roles, of groups, or of Azure roles.
// The rest of the package treats all kinds alike.
type family interface {
	// batchOf names the policies that one request can read along with target.
	batchOf(target policy.Target) policy.Target
	// worthABatch reports whether to read the whole batch for one of its
	// policies. first is set where a read of any age would do.
	worthABatch(batch policy.Target, first bool, writers int) bool
	// readBatch gives a policy that cannot be read with its Err. What it leaves
	// out, or gives without rules, is then read alone.
	readBatch(ctx context.Context, batch policy.Target) ([]policy.Live, error)
	readAlone(ctx context.Context, target policy.Target) policy.Live

	// roleName returns "" where the name of a role that is not built in cannot be told.
	roleName(ctx context.Context, target policy.Target) (string, error)

	// ownerOf names what a policy belongs to, whose other policies a write can disturb.
	ownerOf(target policy.Target) policy.Target
	// existence asks whether that is there.
	existence(ctx context.Context, target policy.Target) (Existence, error)
	// comesLate reports whether a policy that is missing may be on its way.
	comesLate(target policy.Target) bool

	// disturbsOwner reports whether the next write to target would.
	disturbsOwner(target policy.Target) bool
	// patch sends the rules with the given ids, once.
	patch(ctx context.Context, w *writer, ids []policy.RuleID, want policy.Rules) error
	// outlast calls send until it succeeds or its refusal is one that will not pass.
	outlast(ctx context.Context, w *writer, send func() error) error
}

func (t *Tenant) familyOf(target policy.Target) family {
	switch {
	case target.IsAzure():
		return azure{t}
	case target.IsGroup():
		return groups{graphPatcher{t}}
	}
	return directory{graphPatcher{t}}
}

// graphPatcher is what the two families that Graph serves have in common.
type graphPatcher struct{ t *Tenant }

func (g graphPatcher) patch(ctx context.Context, w *writer, ids []policy.RuleID, want policy.Rules) error {
	// Only a PATCH of the policy can unlock it.
	if w.WholePolicy || len(ids) > 1 || (w.rules().Locked() && want.States(policy.ApproverMailList)) {
		return g.t.client.PatchPolicy(ctx, w, ids, want)
	}
	return g.t.client.PatchRule(ctx, w, ids[0], want)
}

// pick finds target in the answer to a request that should hold it.
func pick(target policy.Target, policies []policy.Live, err error) policy.Live {
	if err != nil {
		return policy.Live{Target: target, Err: err}
	}
	for _, p := range policies {
		if p.Target == target && !errors.Is(p.Err, policy.ErrNoRules) {
			return p
		}
	}
	return policy.Live{Target: target, Err: &MissingError{Target: target, Partial: len(policies) > 0}}
}
