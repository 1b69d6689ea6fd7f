package policy

import "fmt"

// Loosening is one setting that a change makes weaker.
type Loosening struct {
	Key
	Old, New string
	Reason   string
}

// Loosenings lists what applying want to live would weaken.
func Loosenings(live, want Rules) []Loosening {
	var found []Loosening
	after := live.Merge(want)
	for k := range want.Unmet(live).Keys() {
		if !live.States(k) || harmless(k, live, after) {
			continue
		}
		reason := k.Setting.loosening(live[k.Rule], after[k.Rule])
		if k.Setting == PrimaryApprovers && approvalByNobody(after) {
			reason = "any active Global or Privileged Role Administrator can approve"
		}
		if reason != "" {
			found = append(found, Loosening{Key: k, Old: live.Format(k), New: after.Format(k), Reason: reason})
		}
	}
	return found
}

// harmless holds the cases in which the rest of the policy takes the weight
// off a setting.
func harmless(k Key, before, after Rules) bool {
	switch k {
	case ActivationExpiry:
		return true // An activation always ends; the portal itself writes false here.
	case ActivationMFA, ActivationContextSwitch:
		return tradedAway(k, before, after)
	case Key{ActivationContext, ClaimValue}:
		return !before.ContextOn() || !after.ContextOn()
	case Key{ActivationApproval, PrimaryApprovers}, Key{ActivationApproval, EscalationApprovers}, Key{ActivationApproval, EscalationEnabled}:
		return !IsOn(before[ActivationApproval].Approval.Required)
	}
	// Any limit is stricter than a permanent assignment.
	return k.Setting == MaximumDuration && k.Rule != ActivationExpiration &&
		IsOff(before[k.Rule].Expiration.Required) && IsOn(after[k.Rule].Expiration.Required)
}

func reasonIf(weaker bool, reason string) string {
	if weaker {
		return reason
	}
	return ""
}

func longer(before, after Duration) string {
	return reasonIf(after > before, "the role can be held for longer")
}

func escalated(before, after bool) string {
	return reasonIf(!before && after, "the escalation approvers can approve too")
}

func approversAdded(before, after Approvers) string {
	added := after.Without(before)
	return reasonIf(added.Count() > 0, fmt.Sprintf("%s can approve too", added))
}

// otherContext reports every change: what a context demands is kept in
// Conditional Access, out of this provider's sight.
func otherContext(before, after string) string {
	return reasonIf(!SameText(before, after), "another authentication context may demand less")
}

// quieter counts a level that it does not know as the loudest.
func quieter(before, after string) string {
	rank := func(level string) int {
		if known := levelRank(level); known >= 0 {
			return known
		}
		return len(NotificationLevels) - 1
	}
	return reasonIf(rank(after) < rank(before), "fewer e-mails are sent")
}

func recipientsRemoved(before, after TextSet) string {
	removed := before.Without(after)
	return reasonIf(len(removed) > 0, fmt.Sprintf("%s will no longer be told", removed))
}
