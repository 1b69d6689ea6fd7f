package policy

import (
	"encoding/json"
	"iter"
	"maps"
	"slices"
	"strings"
)

// Rules is a whole policy, or the part of one that a configuration states.
// Its methods return new values and leave the receiver alone.
type Rules map[RuleID]Rule

// Key names one setting of one rule.
type Key struct {
	Rule    RuleID
	Setting Setting
}

// The settings that cannot be judged alone.
var (
	ActivationMFA           = Key{ActivationEnablement, RequireMFA}
	ActivationContextSwitch = Key{ActivationContext, ContextEnabled}
	ActivationExpiry        = Key{ActivationExpiration, ExpirationRequired}
	ApproverMailList        = Key{ActivationApproverMail, Recipients}
)

func (k Key) String() string { return k.Rule.Label() + " " + k.Setting.Name() }

func (r Rules) States(k Key) bool { return k.Setting.Stated(r[k.Rule]) }

func (r Rules) Format(k Key) string { return k.Setting.Format(r[k.Rule]) }

// Show is Format for a finding.
func (r Rules) Show(k Key) string { return ShortenAddresses(r.Format(k)) }

// Agrees reports whether r and other give a setting the same meaning.
func (r Rules) Agrees(other Rules, k Key) bool { return k.Setting.Same(r[k.Rule], other[k.Rule]) }

// Switch returns the value of a setting that is a bool, or nil.
func (r Rules) Switch(k Key) *bool {
	if field, ok := k.Setting.(*Field[bool]); ok {
		return field.Get(r[k.Rule])
	}
	return nil
}

// Keys yields every stated setting, in a fixed order.
func (r Rules) Keys() iter.Seq[Key] {
	return func(yield func(Key) bool) {
		for _, id := range RuleIDs {
			rule, ok := r[id]
			if !ok {
				continue
			}
			for _, setting := range id.Kind.Settings() {
				if setting.Stated(rule) && !yield(Key{id, setting}) {
					return
				}
			}
		}
	}
}

// IDs lists the rules that r has, in a fixed order.
func (r Rules) IDs() []RuleID {
	return slices.DeleteFunc(slices.Clone(RuleIDs), func(id RuleID) bool {
		_, ok := r[id]
		return !ok
	})
}

// Filter keeps the settings that keep accepts.
func (r Rules) Filter(keep func(Key) bool) Rules {
	kept := Rules{}
	for k := range r.Keys() {
		if keep(k) {
			kept[k.Rule] = k.Setting.copied(kept[k.Rule], r[k.Rule])
		}
	}
	return kept
}

// Merge lays the settings that over states on top of r.
func (r Rules) Merge(over Rules) Rules {
	merged := make(Rules, len(r))
	maps.Copy(merged, r)
	for k := range over.Keys() {
		merged[k.Rule] = k.Setting.copied(merged[k.Rule], over[k.Rule])
	}
	return merged
}

// Without drops settings, for when their values are not known yet.
func (r Rules) Without(keys []Key) Rules {
	rest := r.Merge(nil)
	for _, k := range keys {
		if rule, ok := rest[k.Rule]; ok {
			rest[k.Rule] = k.Setting.copied(rule, Rule{})
		}
	}
	return rest
}

// Except returns the settings of r that other does not state.
func (r Rules) Except(other Rules) Rules {
	return r.Filter(func(k Key) bool { return !other.States(k) })
}

// Unmet returns the settings of r that live does not have yet.
func (r Rules) Unmet(live Rules) Rules {
	return r.Filter(func(k Key) bool { return !r.Agrees(live, k) })
}

// Path is where a setting is in pim_role_policy, such as activation, expiration, required.
// Approvers end in an object with user_ids and group_ids.
func (k Key) Path() []string {
	rule := []string{string(k.Rule.Kind)}
	switch k.Rule.Kind {
	case KindNotification:
		rule = []string{"notifications", string(k.Rule.Recipient)}
	case KindExtension:
		rule = []string{"custom_extensions", string(k.Rule.Stage)}
	}
	return slices.Concat([]string{string(k.Rule.AppliesTo)}, rule, strings.Split(k.Setting.Name(), "."))
}

// JSON is a stated setting's value as the resources take it.
func (r Rules) JSON(k Key) json.RawMessage {
	value, _ := k.Setting.marshal(r[k.Rule]) // Every setting's type has a JSON form.
	return value
}
