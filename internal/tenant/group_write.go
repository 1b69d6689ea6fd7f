package tenant

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"sync"
	"time"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// staleListTime is how long a list may go on showing the policy ids from
// before someone else onboarded the group.
const staleListTime = 3 * time.Second

// outlast sends a write, through the refusals that come of a group being new or
// having been onboarded since it was read.
func (groups) outlast(ctx context.Context, w *writer, send func() error) error {
	mayBeNew := sync.OnceValues(func() (bool, Existence) { return w.t.mayBeNew(ctx, w.Target.GroupID) })
	for idChanges := 0; ; {
		refusal := send()
		if !mayPass(refusal) {
			return refusal
		}

		refusedID := w.live.ID
		if e := w.t.read(ctx, w.Target, w.t.now()); asMissing(e.Err) == nil {
			// Whoever onboarded the group may have changed it too.
			if err := cmp.Or(w.accept(ctx, e), w.decide()); err != nil {
				return err
			}
		}
		if w.live.ID != refusedID && idChanges < maxSends {
			idChanges++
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
		if w.arrival.spent >= limit {
			if w.arrival.exhausted() {
				w.t.noteTimeout(awaited{w.family.ownerOf(w.Target), toAppear})
			}
			if existence == Deleted {
				return &MissingError{Target: w.Target, Existence: Deleted, Cause: refusal}
			}
			return refusal
		}
		if err := w.arrival.wait(ctx, limit, w.Target, "the group may be too new for PIM: "+refusal.Error()); err != nil {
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
