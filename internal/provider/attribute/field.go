package attribute

import (
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
)

// field is an attribute that shows settings: a value, or an object of fields.
// The same fields make up the rule resources, the whole policy and their data
// sources.
type field struct {
	name, description string
	valueType         tftypes.Type
	children          fields

	// rule is set on the objects of a whole policy that are one rule each.
	rule policy.RuleID
	// setting and take are set where the field as a whole is one setting.
	setting policy.Setting
	take    func(known tftypes.Value, into *policy.Rule)

	// show and same are set on values.
	show func(policy.Rule) tftypes.Value
	same func(a, b tftypes.Value) bool

	isDuration    bool
	setValidators []validator.Set
	// switchedBy names the sibling that must be stated along with this field,
	// and whose being false has it ignored.
	switchedBy string
	// clearedWhenOff is set where switching that sibling off empties the field.
	clearedWhenOff bool
	// derive makes the field read-only: it follows from its earlier siblings.
	derive func(siblings Attrs) tftypes.Value
}

type fields []field

func (fs fields) objectType() tftypes.Object {
	types := make(map[string]tftypes.Type, len(fs))
	for _, f := range fs {
		types[f.name] = f.valueType
	}
	return tftypes.Object{AttributeTypes: types}
}

// ruleIn returns the rule that the field's settings belong to.
func (f field) ruleIn(outer policy.RuleID) policy.RuleID {
	if f.rule != (policy.RuleID{}) {
		return f.rule
	}
	return outer
}

// in returns the field's value, which is null in an object that is not there.
func (f field) in(object Attrs) tftypes.Value {
	if value, ok := object[f.name]; ok {
		return value
	}
	return Null(f.valueType)
}

// isList holds for a setting that is made of several sets: approvers.
func (f field) isList() bool { return f.setting != nil && f.children != nil }

// isStated holds for a value that says something. A list whose sets are all null does not.
func (f field) isStated(value tftypes.Value) bool {
	if !f.isList() || !IsSet(value) {
		return !value.IsNull()
	}
	sets := AttrsOf(value)
	return slices.ContainsFunc(f.children, func(set field) bool { return !set.in(sets).IsNull() })
}

func (f field) ignoredIn(config Attrs) bool {
	return f.switchedBy != "" && policy.IsOff(config.Flag(f.switchedBy))
}

// Render shows live rules. Where prior says the same in other words, its
// words are kept.
func (fs fields) Render(live policy.Rules, id policy.RuleID, prior Attrs) Attrs {
	shown := make(Attrs, len(fs))
	for _, f := range fs {
		id, before := f.ruleIn(id), f.in(prior)
		_, exists := live[id]
		switch {
		case f.derive != nil:
			shown[f.name] = f.derive(shown)
		case f.children == nil:
			shown[f.name] = f.respell(f.show(live[id]), before)
		case f.rule == id && id != (policy.RuleID{}) && !exists:
			shown[f.name] = f.lacking(before)
		default:
			shown[f.name] = f.objectOf(f.children.Render(live, id, AttrsOf(before)), before)
		}
	}
	return shown
}

// lacking shows a rule that the policy does not have. An extension that was stated as off is off.
func (f field) lacking(before tftypes.Value) tftypes.Value {
	if f.rule.Kind == policy.KindExtension && policy.IsOff(AttrsOf(before).Flag("enabled")) {
		return before
	}
	return Null(f.valueType)
}

// objectOf is null where the policy has nothing of it, as with the extensions of most.
func (f field) objectOf(children Attrs, before tftypes.Value) tftypes.Value {
	if before.IsNull() && !slices.ContainsFunc(f.children, func(child field) bool { return !child.in(children).IsNull() }) {
		return before
	}
	return children.Object(f.valueType)
}

func (f field) respell(value, prior tftypes.Value) tftypes.Value {
	switch {
	case !IsSet(value) || !IsSet(prior):
		return value
	case f.same(value, prior):
		return prior
	case !f.valueType.Is(textSetType):
		return value
	}
	// The plan of a set that drifted should show only the items that did.
	items, spellings := Texts(value), Texts(prior)
	for i, item := range items {
		if j := slices.IndexFunc(spellings, func(s string) bool { return policy.SameText(s, item) }); j >= 0 {
			items[i] = spellings[j]
		}
	}
	return TextsValue(textSetType, items)
}

// keys lists the settings that a field is, or holds.
func (f field) keys(id policy.RuleID) (keys []policy.Key) {
	if f.setting != nil {
		return []policy.Key{{Rule: id, Setting: f.setting}}
	}
	for _, child := range f.children {
		keys = append(keys, child.keys(child.ruleIn(id))...)
	}
	return keys
}

// Nulls gives each field no value.
func (fs fields) Nulls() Attrs {
	nulls := Attrs{}
	for _, f := range fs {
		nulls[f.name] = Null(f.valueType)
	}
	return nulls
}

// Differ reports whether two objects differ, to the letter, in any of the fields.
func (fs fields) Differ(a, b Attrs) bool {
	return slices.ContainsFunc(fs, func(f field) bool { return !a[f.name].Equal(b[f.name]) })
}
