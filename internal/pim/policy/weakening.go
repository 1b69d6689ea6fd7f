package policy

import (
	"fmt"
	"slices"
	"strings"
)

// Loosening is one setting that a change makes weaker.
type Loosening struct {
	Key
	Old, New string
	Reason   string
	// HangsOn is the other setting, if any, that could make it harmless.
	HangsOn []Key
}

// Loosenings lists what is weaker in after than in before.
func Loosenings(before, after Rules) []Loosening {
	var found []Loosening
	for k := range after.Unmet(before).Keys() {
		if !before.States(k) || carriesNoWeight(k, before) {
			continue
		}
		reason := k.Setting.loosening(before[k.Rule], after[k.Rule])
		loosening := Loosening{Key: k, Old: before.Show(k), New: after.Show(k), Reason: ShortenAddresses(reason)}
		if k == ApproverList && approvalByNobody(after) {
			loosening.Reason, loosening.HangsOn = "any active Global or Privileged Role Administrator can approve", []Key{ApprovalSwitch}
		}
		if other, value, exists := offset(k, before); exists {
			if now := after.Switch(other); now != nil && *now == value {
				continue
			}
			loosening.HangsOn = []Key{other}
		}
		if loosening.Reason != "" {
			found = append(found, loosening)
		}
	}
	return found
}

// carriesNoWeight holds the cases in which a setting protected nothing.
func carriesNoWeight(k Key, before Rules) bool {
	switch k {
	case ActivationExpiry:
		return true // An activation always ends; the portal itself writes false here.
	case ApproverList, EscalationList, EscalationSwitch:
		return !IsOn(before.Switch(ApprovalSwitch))
	case escalationDelay:
		return !IsOn(before.Switch(ApprovalSwitch)) || !IsOn(before.Switch(EscalationSwitch))
	}
	return !before.Counts(k)
}

// offset returns the switch that makes a change of k harmless by taking value.
func offset(k Key, before Rules) (other Key, value, exists bool) {
	if its, has := k.Switch(); has {
		return its, false, true
	}
	switch {
	case slices.Contains(guards, k):
		other, exists = otherGuard(k, before)
		return other, true, exists
	case k == escalationDelay:
		return EscalationSwitch, false, true
	case k.Setting == MaximumDuration && k.Rule != ActivationExpiration:
		// Any limit is stricter than a permanent assignment.
		other = Key{k.Rule, ExpirationRequired}
		return other, true, IsOff(before.Switch(other))
	}
	return Key{}, false, false
}

// ApproversRemoved names those who can approve by k before and not after, or gives "".
func ApproversRemoved(k Key, before, after Rules) string {
	setting, ok := k.Setting.(*Field[Approvers])
	if !ok || !after.States(k) {
		return ""
	}
	old, now := orZero(setting.Get(before[k.Rule])), *setting.Get(after[k.Rule])
	losses := []string{
		old.Users.describeLoss(now.Users, func(ids TextSet) string { return Approvers{Users: ids}.String() }),
		old.Groups.describeLoss(now.Groups, func(ids TextSet) string { return Approvers{Groups: ids}.String() }),
	}
	return strings.Join(slices.DeleteFunc(losses, func(loss string) bool { return loss == "" }), " and ")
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

func sooner(before, after int64) string {
	return reasonIf(after < before, "the escalation approvers can approve sooner")
}

func approversAdded(before, after Approvers) string {
	added := after.Known().Without(before)
	return reasonIf(added.Count() > 0, fmt.Sprintf("%s can approve too", added))
}

// What an extension answers is out of the provider's sight, so every change counts.
func extensionSwitched(_, after bool) string {
	if after {
		return "the extension can approve a request in the approvers' place"
	}
	return "the extension can no longer deny a request"
}

func otherExtension(_, _ string) string { return "another extension may approve what this one denies" }

// otherContext reports every change. Review knows better where it can read Conditional Access.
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
	removed := before.describeLoss(after, TextSet.String)
	return reasonIf(removed != "", removed+" will no longer be told")
}
