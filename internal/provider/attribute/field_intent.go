package attribute

import (
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
)

// Held reads a state.
func (fs fields) Held(values Attrs, id policy.RuleID) policy.Rules {
	held := policy.Rules{}
	fs.collect(values, id, held)
	return held
}

func (fs fields) collect(values Attrs, id policy.RuleID, into policy.Rules) {
	for _, f := range fs {
		switch id, value := f.ruleIn(id), f.in(values); {
		case f.derive != nil || !IsSet(value) || !f.isStated(value):
		case f.setting != nil:
			f.takeInto(into, id, value)
		default:
			f.children.collect(AttrsOf(value), id, into)
		}
	}
}

func (f field) takeInto(rules policy.Rules, id policy.RuleID, value tftypes.Value) {
	rule := rules[id]
	f.take(value, &rule)
	rules[id] = rule
}

// Change returns what a plan shows: for a new resource all that it states, and otherwise
// what differs from the prior state. An apply writes this and nothing else.
// planned is the planned state or the configuration. prior is nil for a new resource.
func (fs fields) Change(planned, prior Attrs, id policy.RuleID) policy.Intent {
	change := policy.Intent{Want: policy.Rules{}}
	fs.collectChange(planned, prior, id, &change)
	return change
}

// Stated returns all that a configuration states.
func (fs fields) Stated(config Attrs, id policy.RuleID) policy.Intent {
	return fs.Change(config, nil, id)
}

func (fs fields) collectChange(planned, prior Attrs, outer policy.RuleID, into *policy.Intent) {
	for _, f := range fs {
		id, value, before := f.ruleIn(outer), f.in(planned), f.in(prior)
		switch {
		case f.derive != nil || !f.isStated(value) || f.ignoredIn(planned):
		case !value.IsKnown():
			into.Unknown = append(into.Unknown, f.keys(id)...)
		case f.setting == nil:
			f.children.collectChange(AttrsOf(value), AttrsOf(before), id, into)
		case f.isList():
			if sets, changes := f.changedSets(AttrsOf(value), AttrsOf(before)); changes {
				f.addTo(into, id, sets.Object(f.valueType))
			}
		case f.differs(value, before):
			f.addTo(into, id, value)
		}
	}
}

func (f field) differs(value, before tftypes.Value) bool {
	return !IsSet(before) || !value.IsFullyKnown() || !f.same(value, before)
}

// changedSets reads approvers. The plan shows users and groups apart, so a set that it does not change stays as it is live.
func (f field) changedSets(planned, prior Attrs) (sets Attrs, changes bool) {
	sets = f.withEmptySets(planned)
	for _, set := range f.children {
		if set.differs(set.in(sets), set.in(prior)) {
			changes = true
		} else {
			sets[set.name] = TextsValue(textSetType, []string{policy.LiveItems})
		}
	}
	return sets, changes
}

func (f field) addTo(change *policy.Intent, id policy.RuleID, value tftypes.Value) {
	f.takeInto(change.Want, id, value)
	if !value.IsFullyKnown() {
		change.Unknown = append(change.Unknown, policy.Key{Rule: id, Setting: f.setting})
	}
}
