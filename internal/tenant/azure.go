package tenant

import (
	"context"
	"net/http"
	"slices"
	"time"

	"terraform-provider-pim/internal/microsoft/arm"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// mostReadSingly is how many of a scope's policies are read one by one, before
// its list of megabytes is the cheaper way.
const mostReadSingly = 7

// azure is the family of the Azure roles' policies.
type azure struct{ t *Tenant }

// azureHistory is what this run has seen of ARM. Tenant.mu guards it.
type azureHistory struct {
	readSingly map[string]int // by scope
	roleNames  map[policy.Target]string
	// noFilter is set once ARM has refused or ignored the filter for one role.
	noFilter, written bool
}

func (a azure) seen(use func(*azureHistory)) {
	a.t.mu.Lock()
	defer a.t.mu.Unlock()
	use(&a.t.azure)
}

func (azure) batchOf(target policy.Target) policy.Target { return policy.Target{Scope: target.Scope} }
func (azure) ownerOf(target policy.Target) policy.Target { return target }
func (azure) disturbsOwner(policy.Target) bool           { return false }
func (azure) comesLate(policy.Target) bool               { return true }

// worthABatch never holds for a write, which the list is too slow to be a fresh read for.
func (a azure) worthABatch(batch policy.Target, first bool, _ int) (worth bool) {
	a.seen(func(h *azureHistory) {
		if first && !h.written {
			h.readSingly[batch.Scope]++
			worth = h.readSingly[batch.Scope] > mostReadSingly
		}
		worth = worth || h.noFilter
	})
	return worth
}

func (a azure) readBatch(ctx context.Context, batch policy.Target) ([]policy.Live, error) {
	policies, err := a.read(ctx, batch)
	return policies, ScopeError(batch.Scope, err)
}

// ScopeError turns a refusal to list a scope's policies into a *MissingError, where the scope may be the cause.
func ScopeError(scope string, err error) error {
	if mayHideAScope(err) {
		return &MissingError{Target: policy.Target{Scope: scope}, Cause: err}
	}
	return err
}

func (a azure) read(ctx context.Context, of policy.Target) (policies []policy.Live, _ error) {
	listed, err := a.t.arm.Policies(ctx, of)
	if err != nil {
		return nil, err
	}
	a.seen(func(h *azureHistory) {
		for _, p := range listed {
			h.roleNames[p.Target], policies = p.RoleName, append(policies, p.Live)
		}
	})
	return policies, nil
}

func (a azure) readAlone(ctx context.Context, target policy.Target) policy.Live {
	policies, err := a.read(ctx, target)
	refused := transport.Status(err) == http.StatusBadRequest && mayHideAScope(err)
	if refused {
		policies, err = a.read(ctx, a.batchOf(target))
	}
	switch {
	case mayHideAScope(err):
		return policy.Live{Target: target, Err: &MissingError{Target: target, Cause: err}}
	case err == nil && (refused || len(policies) > 1):
		a.seen(func(h *azureHistory) { h.noFilter = true })
	}
	p := pick(target, policies, err)
	if missing := asMissing(p.Err); missing != nil {
		missing.Partial = true // The scope has answered.
	}
	return p
}

// mayHideAScope holds for what a scope that is new, or deleted, can answer.
func mayHideAScope(err error) bool {
	otherCauses := []string{policy.CodeNoLicence, policy.CodeNotOnboarded, policy.CodeRefusedByPIM, policy.CodeNoSuchVersion, policy.CodeNoRoleSetting}
	return slices.Contains([]int{http.StatusBadRequest, http.StatusForbidden, http.StatusNotFound}, transport.Status(err)) &&
		!slices.ContainsFunc(otherCauses, func(code string) bool { return transport.HasCode(err, code) })
}

func (a azure) existence(ctx context.Context, target policy.Target) (Existence, error) {
	switch err := a.t.arm.ReadScope(ctx, target.Scope); {
	case arm.SaysDeleted(err):
		return Deleted, nil
	case slices.Contains([]int{http.StatusBadRequest, http.StatusForbidden, http.StatusNotFound}, transport.Status(err)):
		return Hidden, nil
	case err != nil || target.BuiltInName() != "":
		return Exists, err
	}
	if listing := a.t.listAzureRoles(ctx, target.Scope, missAge); listing.err == nil && listing.names[target.RoleID] == "" {
		return Deleted, nil
	}
	return Exists, nil
}

// patch sends the changed rules alone, as is documented. Some report that being
// refused on an untouched policy, and some ignored; then it sends them all.
func (a azure) patch(ctx context.Context, w *writer, ids []policy.RuleID, want policy.Rules) error {
	a.seen(func(h *azureHistory) { h.written = true })
	if !w.sendsAll {
		answered, err := a.t.arm.Patch(ctx, w, ids, want, false)
		refused := transport.HasCode(err, policy.CodeInvalidPolicy) && w.live.ModifiedAt == ""
		ignored := err == nil && answered != nil && len(w.sending.Except(w.sending.Unmet(answered))) == 0
		if !refused && !ignored {
			return err
		}
		w.t.setInFlight(w, false)
		if err := w.startOver(ctx); err != nil {
			return err
		}
		w.sendsAll = true
	}
	_, err := a.t.arm.Patch(ctx, w, ids, want, true)
	return err
}

// outlast tries again where the policy has been renamed since it was read.
func (azure) outlast(ctx context.Context, w *writer, send func() error) error {
	showing := w.t.newBackoff()
	for {
		refusedID, refusal := w.live.ID, send()
		if !transport.HasCode(refusal, policy.CodePolicyNotFound) || showing.spent >= staleListTime {
			return refusal
		}
		if err := w.startOver(ctx); err != nil {
			return err
		}
		if w.live.ID == refusedID { // The read may be stale.
			if err := showing.wait(ctx, staleListTime, w.Target, "the policy has a new name"); err != nil {
				return err
			}
		}
	}
}

func (a azure) roleName(ctx context.Context, target policy.Target) (name string, _ error) {
	a.seen(func(h *azureHistory) { name = h.roleNames[target] })
	if name == "" { // The id serves where the roles cannot be listed.
		name = a.t.listAzureRoles(ctx, target.Scope, anyAge).names[target.RoleID]
	}
	return name, nil
}

func (t *Tenant) listAzureRoles(ctx context.Context, scope string, maxAge time.Duration) definitionListing {
	return t.listRoles(ctx, scope, maxAge, func(listing *definitionListing) error {
		definitions, err := t.arm.RoleDefinitions(ctx, scope)
		for _, d := range definitions {
			if role := (policy.Target{Scope: scope, RoleID: policy.Fold(d.GUID)}); !policy.SameText(role.BuiltInName(), d.Properties.RoleName) {
				listing.add(role.RoleID, d.Properties.RoleName) // The table has the rest, for every scope.
			}
		}
		if transport.Status(err) != http.StatusForbidden {
			return err
		}
		// The policies name their roles too.
		policyIDs, errPolicies := t.readBatch(ctx, policy.Target{Scope: scope}, t.now())
		if errPolicies != nil {
			return err
		}
		azure{t}.seen(func(h *azureHistory) {
			for role := range policyIDs {
				listing.add(role.RoleID, h.roleNames[role])
			}
		})
		return nil
	})
}

// editedAt lists the roles at a scope whose policy has ever been changed.
func (t *Tenant) editedAt(ctx context.Context, scope string) (targets []policy.Target, _ error) {
	policyIDs, err := t.readBatch(ctx, policy.Target{Scope: scope}, anyMoment)
	for target := range policyIDs {
		if e, ok := t.cached(target, anyMoment); ok && e.ModifiedAt != "" {
			targets = append(targets, target)
		}
	}
	return targets, err
}
