package tfmap

import (
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/policy"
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
	// emptyIfOmitted is for the sets of a list that is stated as a whole.
	emptyIfOmitted bool
	// switchedBy names the sibling that must be stated along with this field,
	// and whose being false has it ignored.
	switchedBy string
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
			shown[f.name] = Null(f.valueType)
		default:
			shown[f.name] = f.children.Render(live, id, AttrsOf(before)).Object(f.valueType)
		}
	}
	return shown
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

// Plan returns the planned values. prior is nil for a new resource.
//
// The framework's semantic equality does not run in a plan, and it marks every
// omitted value unknown as soon as anything differs, so the plan is built here
// from the configuration and the prior state alone. That also makes it come
// out the same when Terraform plans again during the apply.
func (fs fields) Plan(config, prior Attrs, creating bool) Attrs {
	planned := make(Attrs, len(fs))
	for _, f := range fs {
		value, before := f.in(config), f.in(prior)
		switch {
		case f.derive != nil:
			value = f.derive(planned)
		case !value.IsKnown():
		case value.IsNull() && f.emptyIfOmitted:
			value = TextsValue(textSetType, nil)
		case value.IsNull() && creating:
			value = Unknown(f.valueType)
		case value.IsNull():
			value = before
		case f.children != nil:
			value = f.children.Plan(AttrsOf(value), AttrsOf(before), creating).Object(f.valueType)
		case IsSet(before) && value.IsFullyKnown() && (f.ignoredIn(config) || f.same(value, before)):
			value = before
		}
		planned[f.name] = value
	}
	return planned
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

// Intent is what a configuration says.
type Intent struct {
	Want policy.Rules
	// Pending lists the settings whose values are not known yet.
	Pending []policy.Key
}

// Intent reads a configuration.
func (fs fields) Intent(config Attrs, id policy.RuleID) Intent {
	in := Intent{Want: policy.Rules{}}
	fs.collect(config, id, true, &in)
	return in
}

// Held reads a state or a plan, in which nothing is ignored.
func (fs fields) Held(values Attrs, id policy.RuleID) policy.Rules {
	in := Intent{Want: policy.Rules{}}
	fs.collect(values, id, false, &in)
	return in.Want
}

func (fs fields) collect(values Attrs, id policy.RuleID, isConfig bool, into *Intent) {
	for _, f := range fs {
		id, value := f.ruleIn(id), f.in(values)
		switch {
		case f.derive != nil || value.IsNull() || (isConfig && f.ignoredIn(values)):
		case !value.IsKnown() || (f.setting != nil && !value.IsFullyKnown()):
			fields{f}.walk(id, path.Empty(), func(k policy.Key, _ path.Path) { into.Pending = append(into.Pending, k) })
		case f.setting != nil:
			rule := into.Want[id]
			f.take(value, &rule)
			into.Want[id] = rule
		default:
			f.children.collect(AttrsOf(value), id, isConfig, into)
		}
	}
}

// walk visits every setting.
func (fs fields) walk(id policy.RuleID, parent path.Path, visit func(policy.Key, path.Path)) {
	for _, f := range fs {
		if f.setting != nil {
			visit(policy.Key{Rule: id, Setting: f.setting}, parent.AtName(f.name))
		} else {
			f.children.walk(f.ruleIn(id), parent.AtName(f.name), visit)
		}
	}
}

// Validate checks what needs more than one attribute. Anything that Graph can
// hold is left to the plan, so that an imported policy always validates.
func (fs fields) Validate(config Attrs, parent path.Path, diags *diag.Diagnostics) {
	for _, f := range fs {
		value := f.in(config)
		if !IsSet(value) {
			continue
		}
		if f.switchedBy != "" && config[f.switchedBy].IsNull() {
			diags.AddAttributeError(parent.AtName(f.name), f.name+" needs "+f.switchedBy,
				"On its own it would look like a safeguard while it may be switched off. Add "+f.switchedBy+" = true, or "+f.switchedBy+" = false.")
		}
		if f.children == nil {
			continue
		}
		inner, at := AttrsOf(value), parent.AtName(f.name)
		if names := f.children.settable(); !slices.ContainsFunc(names, func(name string) bool { return !inner[name].IsNull() }) {
			// This is all that a provider can see of a misspelt name.
			cure := "If it is meant to be empty, leave it out or make it null."
			if f.setting != nil {
				cure = "As it stands it means nobody; to say so without this warning, write " + names[0] + " = []."
			}
			diags.AddAttributeWarning(at, at.String()+" states no setting", "Terraform drops a misspelt name inside an object without a word, "+
				"so check the spelling. It takes "+policy.CodeList(names)+". "+cure)
		}
		f.children.Validate(inner, at, diags)
	}
}

func (fs fields) settable() (names []string) {
	for _, f := range fs {
		if f.derive == nil {
			names = append(names, f.name)
		}
	}
	return names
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
