package attribute

import (
	"slices"

	"terraform-provider-pim/internal/pim/policy"

	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// Planned is the planned values of the settings.
type Planned struct {
	Values Attrs
	// Withholds is set where a value that the configuration knows in part is
	// planned as unknown, because the apply may keep the state's spelling instead.
	Withholds bool
}

// Plan returns the planned values. prior is nil for a new resource.
//
// The framework's semantic equality does not run in a plan, and it marks every
// omitted value unknown as soon as anything differs, so the plan is built here
// from the configuration and the prior state alone. That also makes it come
// out the same when Terraform plans again during the apply.
func (fs fields) Plan(config, prior Attrs) Planned {
	p := planner{creating: prior == nil}
	values := p.object(fs, config, prior)
	return Planned{Values: values, Withholds: p.withholds}
}

// PlanPending returns the planned value of Pending. prior is nil for a new resource.
func (fs fields) PlanPending(config, prior Attrs, id policy.RuleID) tftypes.Value {
	if prior == nil && len(fs.Stated(config, id).Unknown) > 0 {
		return Unknown(tftypes.Bool)
	}
	return Null(tftypes.Bool)
}

type planner struct{ creating, withholds bool }

func (p *planner) object(fs fields, config, prior Attrs) Attrs {
	planned := make(Attrs, len(fs))
	for _, f := range fs {
		mayBeSwitchedOff := f.clearedWhenOff && f.in(config).IsNull() && policy.IsOn(prior.Flag(f.switchedBy))
		switch {
		case f.derive != nil:
			planned[f.name] = f.derive(planned)
		case mayBeSwitchedOff && config.Unknown(f.switchedBy):
			planned[f.name] = Unknown(f.valueType)
		case mayBeSwitchedOff && f.ignoredIn(config):
			planned[f.name] = TextValue("")
		default:
			planned[f.name] = p.value(f, config, f.in(prior))
		}
	}
	return planned
}

func (p *planner) value(f field, siblings Attrs, before tftypes.Value) tftypes.Value {
	value := f.in(siblings)
	switch {
	case !value.IsKnown():
		return value
	case value.IsNull() && p.creating:
		return Unknown(f.valueType)
	case value.IsNull():
		return before
	case p.creating && f.children != nil && f.mayTurnOutNull(value):
		p.withholds = true
		return Unknown(f.valueType)
	case f.isList() && f.isStated(value):
		return p.object(f.children, f.withEmptySets(AttrsOf(value)), AttrsOf(before)).Object(f.valueType)
	case f.children != nil:
		return p.object(f.children, AttrsOf(value), AttrsOf(before)).Object(f.valueType)
	case !IsSet(before):
		return value
	case value.IsFullyKnown() && (f.ignoredIn(siblings) || f.same(value, before)):
		return before
	case f.mayComeToKeep(before, siblings):
		p.withholds = true
		return Unknown(f.valueType)
	}
	return value
}

// withEmptySets fills in the omitted sets of a list. While no other set is
// known, the list may yet turn out to be omitted as a whole.
func (f field) withEmptySets(sets Attrs) Attrs {
	omitted := Unknown(textSetType)
	if f.hasKnownSet(sets) {
		omitted = TextsValue(textSetType, nil)
	}
	filled := Attrs{}
	for _, set := range f.children {
		if filled[set.name] = set.in(sets); filled[set.name].IsNull() {
			filled[set.name] = omitted
		}
	}
	return filled
}

func (f field) hasKnownSet(sets Attrs) bool {
	return slices.ContainsFunc(f.children, func(set field) bool { return IsSet(set.in(sets)) })
}

// mayTurnOutNull holds for an object in which all that is stated is unknown.
// The function merge makes it null if those turn out null.
func (f field) mayTurnOutNull(value tftypes.Value) bool {
	return !value.IsFullyKnown() && !f.holdsKnownValue(value)
}

func (f field) holdsKnownValue(value tftypes.Value) bool {
	if f.children == nil || !IsSet(value) {
		return IsSet(value)
	}
	inner := AttrsOf(value)
	return slices.ContainsFunc(f.children, func(child field) bool { return child.holdsKnownValue(child.in(inner)) })
}

// mayComeToKeep reports whether, once all is known, the plan could be before
// although the configuration already says something else to the letter.
func (f field) mayComeToKeep(before tftypes.Value, siblings Attrs) bool {
	if f.switchedBy != "" {
		return siblings.Unknown(f.switchedBy)
	}
	value := f.in(siblings)
	if value.IsFullyKnown() {
		return false
	}
	known, held := Texts(value), Texts(before)
	respelled := slices.ContainsFunc(known, func(item string) bool { return !slices.Contains(held, item) })
	return respelled && f.same(TextsValue(textSetType, slices.Concat(known, held)), before)
}

// Settle fills what a plan left unknown with live values. Terraform requires
// all that the plan knew to stay as it is.
func (fs fields) Settle(planned, live Attrs) Attrs {
	settled := make(Attrs, len(fs))
	for _, f := range fs {
		value := f.in(planned)
		if !value.IsKnown() {
			value = f.in(live)
		} else if !value.IsFullyKnown() {
			value = f.children.Settle(AttrsOf(value), AttrsOf(f.in(live))).Object(f.valueType)
		}
		settled[f.name] = value
	}
	return settled
}
