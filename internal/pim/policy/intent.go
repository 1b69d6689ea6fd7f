package policy

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Intent is what one or more resources say of a policy.
type Intent struct {
	Want Rules `json:"want"`
	// Unknown lists the settings that wait for the apply. Want holds the known
	// part of those that are sets, with a stand-in for each other item.
	Unknown []Key `json:"unknown,omitempty"`
}

// With lays another intent over i.
func (i Intent) With(over Intent) Intent {
	stillUnknown := slices.DeleteFunc(slices.Clone(i.Unknown), over.Want.States)
	return Intent{Want: i.Want.Without(over.Unknown).Merge(over.Want), Unknown: append(stillUnknown, over.Unknown...)}
}

// Over returns rules once the intent is carried out, less what is not known yet.
func (i Intent) Over(rules Rules) Rules { return rules.Without(i.Unknown).Merge(i.Want) }

// Known returns the settings that are known in full.
func (i Intent) Known() Rules { return i.Want.Without(i.Unknown) }

// Covers reports whether the intent has a say in a setting.
func (i Intent) Covers(k Key) bool { return i.Want.States(k) || slices.Contains(i.Unknown, k) }

// Stand-ins for items of a set. No address or id begins with a zero byte.
const (
	standIn = "\x00"
	// AnyItems stands for a set that is not known at all.
	AnyItems = standIn + "any"
	// LiveItems stands for a set that is to stay as it is, beside one that changes.
	LiveItems = standIn + "live"
)

// UnknownItem stands for the nth item of a set, which is not known yet.
func UnknownItem(n int) string { return standIn + strconv.Itoa(n) }

func isStandIn(item string) bool { return strings.HasPrefix(item, standIn) }

func (s TextSet) known() TextSet { return slices.DeleteFunc(slices.Clone(s), isStandIn) }

// describeLoss names the items that s is sure to lose to after, or gives "".
func (s TextSet) describeLoss(after TextSet, format func(TextSet) string) string {
	missing, unknown := s.Without(after), len(after)-len(after.known())
	switch {
	case len(missing) <= unknown || slices.Contains(after, AnyItems):
		return ""
	case unknown > 0:
		return fmt.Sprintf("at least %d of %s", len(missing)-unknown, format(missing))
	}
	return format(missing)
}

// WithLiveItems replaces each LiveItems with what live holds.
func (r Rules) WithLiveItems(live Rules) Rules {
	filled := r.Merge(nil)
	for _, setting := range []*Field[Approvers]{PrimaryApprovers, EscalationApprovers} {
		rule := filled[ActivationApproval]
		if !setting.Stated(rule) {
			continue
		}
		want, held := *setting.Get(rule), orZero(setting.Get(live[ActivationApproval]))
		if slices.Contains(want.Users, LiveItems) {
			want.Users = held.Users
		}
		if slices.Contains(want.Groups, LiveItems) {
			want.Groups = held.Groups
		}
		setting.Set(&rule, want)
		filled[ActivationApproval] = rule
	}
	return filled
}

// Counted is Want less the sets of which not even the size is known.
func (i Intent) Counted() Rules {
	return i.Want.Filter(func(k Key) bool {
		switch setting := k.Setting.(type) {
		case *Field[Approvers]:
			approvers := setting.Get(i.Want[k.Rule])
			return !slices.Contains(slices.Concat(approvers.Users, approvers.Groups), AnyItems)
		case *Field[TextSet]:
			return !slices.Contains(*setting.Get(i.Want[k.Rule]), AnyItems)
		}
		return true
	})
}
