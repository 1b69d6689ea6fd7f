package tenant

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"time"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

// staleListTime is how long a list may go on showing the policy ids from
// before someone else onboarded the group.
const staleListTime = 3 * time.Second

// patch sends a write, through the refusals that come of a group being new or
// having been onboarded since it was read.
func (groups) patch(ctx context.Context, w *writer, want, sending policy.Rules) error {
	mayBeNew := sync.OnceValues(func() (bool, Existence) { return w.t.mayBeNew(ctx, w.Target.GroupID) })
	for idChanges := 0; ; {
		refusal := w.send(ctx, want, sending)
		if !mayPass(refusal) {
			return refusal
		}

		refusedID := w.live.policy.ID
		if err := w.accept(w.t.fetch(ctx, w.Target)); err != nil && asMissing(err) == nil {
			return err
		}
		if w.live.policy.ID != refusedID && idChanges < maxSends {
			idChanges++
			if err := w.approve(); err != nil { // Whoever onboarded it may have changed it too.
				return err
			}
			continue
		}

		limit := w.t.consistencyTimeout
		isNew, existence := mayBeNew()
		switch contentRefused := transport.HasCode(refusal, policy.CodeInvalidPolicyRule); {
		case isNew && (contentRefused || transport.Status(refusal) == http.StatusNotFound):
		case !contentRefused && !w.t.history(w.Target.GroupID).onboarded:
			limit = min(limit, staleListTime)
		default:
			limit = 0
		}
		if w.newGroup.spent >= limit {
			if w.newGroup.exhausted() {
				w.t.giveUpOn(w.t.batchOf(w.Target))
			}
			if existence == Deleted {
				return &MissingError{Target: w.Target, Existence: Deleted, Cause: refusal}
			}
			return refusal
		}
		if err := w.newGroup.wait(ctx, limit, w.Target, "the group may be too new for PIM: "+refusal.Error()); err != nil {
			return err
		}
	}
}

// mayPass reports whether a refusal could be about the group's state, as
// opposed to the tenant or the rule.
func mayPass(refusal error) bool {
	status := transport.Status(refusal)
	lasting := []string{
		policy.CodeNoLicence, policy.CodeUnsupportedGroup, policy.CodeMFAConflict, policy.CodeLocked,
		policy.CodeInvalidRuleID, policy.CodeInvalidRuleProperty,
	}
	return (status == http.StatusBadRequest || status == http.StatusNotFound) &&
		!slices.ContainsFunc(lasting, func(code string) bool { return transport.HasCode(refusal, code) })
}
