package tfmap

import (
	"maps"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/policy"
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

// Versions are the three forms in which Terraform shows a resource's settings.
type Versions struct {
	// Written is the configuration before ignore_changes, and Effective after.
	Written, Effective Attrs
	// Prior is nil for a new resource.
	Prior Attrs
}

func (v Versions) inside(f field) Versions {
	return Versions{AttrsOf(f.in(v.Written)), AttrsOf(f.in(v.Effective)), AttrsOf(f.in(v.Prior))}
}

// Ignores says what the resource's source tells of an attribute and its
// ignore_changes. It is asked only where the values do not tell.
type Ignores func(attribute []string) (surely, maybe bool)

// Managed is the settings that a resource has a say in.
type Managed struct {
	policy.Intent
	// MayBeIgnored holds those of Want that do not change and may be in ignore_changes.
	MayBeIgnored policy.Rules
}

// Intent reads a configuration in which nothing is ignored.
func (fs fields) Intent(config Attrs, id policy.RuleID) policy.Intent {
	return fs.Managed(Versions{Written: config, Effective: config}, id, nil).Intent
}

// Managed leaves out what is omitted, null or ignored.
func (fs fields) Managed(v Versions, id policy.RuleID, ignores Ignores) Managed {
	r := intentReader{ignores: ignores, Managed: Managed{Intent: policy.Intent{Want: policy.Rules{}}, MayBeIgnored: policy.Rules{}}}
	r.object(fs, v, id, nil)
	return r.Managed
}

type intentReader struct {
	Managed
	ignores Ignores
}

func (r *intentReader) object(fs fields, v Versions, outer policy.RuleID, parent []string) {
	for _, f := range fs {
		id, value := f.ruleIn(outer), f.in(v.Effective)
		if f.derive != nil || !f.isStated(value) || !f.isStated(f.in(v.Written)) || f.ignoredIn(v.Effective) {
			continue
		}
		switch at := append(slices.Clip(parent), f.name); {
		case !value.IsKnown():
			fields{f}.walk(id, path.Empty(), func(k policy.Key, _ path.Path) { r.Unknown = append(r.Unknown, k) })
		case f.isList():
			r.list(f, v.inside(f), id, at)
		case f.setting != nil:
			if surely, maybe := r.isIgnored(f, v, at); !surely {
				r.take(f, id, value, maybe)
			}
		default:
			r.object(f.children, v.inside(f), id, at)
		}
	}
}

// list reads approvers, of whose sets one can be ignored and the other not.
func (r *intentReader) list(f field, v Versions, id policy.RuleID, parent []string) {
	sets := f.withEmptySets(v.Effective)
	v.Effective, v.Written = maps.Clone(sets), f.withEmptySets(v.Written)
	allSurely, allMaybe := true, true
	for _, set := range f.children {
		surely, maybe := r.isIgnored(set, v, append(slices.Clip(parent), set.name))
		if surely {
			sets[set.name] = TextsValue(textSetType, []string{policy.LiveItems})
		}
		allSurely, allMaybe = allSurely && surely, allMaybe && maybe
	}
	if !allSurely {
		r.take(f, id, sets.Object(f.valueType), allMaybe)
	}
}

func (r *intentReader) take(f field, id policy.RuleID, value tftypes.Value, mayBeIgnored bool) {
	f.takeInto(r.Want, id, value)
	if mayBeIgnored {
		f.takeInto(r.MayBeIgnored, id, value)
	}
	if !value.IsFullyKnown() {
		r.Unknown = append(r.Unknown, policy.Key{Rule: id, Setting: f.setting})
	}
}

// isIgnored goes by this: Terraform gives an ignored attribute its prior value.
func (r *intentReader) isIgnored(f field, v Versions, at []string) (surely, maybe bool) {
	written, effective, prior := f.in(v.Written), f.in(v.Effective), f.in(v.Prior)
	switch {
	case !IsSet(prior) || !effective.IsFullyKnown() || !f.same(effective, prior):
		return false, false
	case !written.IsFullyKnown() || !f.same(written, effective):
		return true, true
	}
	return r.ignores(at)
}

// CouldBecome reports whether ignore_changes could turn v.Written into
// v.Effective, and at how many attributes.
func (fs fields) CouldBecome(v Versions) (differences int, could bool) {
	for _, f := range fs {
		written, effective := f.in(v.Written), f.in(v.Effective)
		switch {
		case f.derive != nil || written.Equal(effective):
		case f.children != nil && IsSet(effective):
			inner, could := f.children.CouldBecome(v.inside(f))
			if differences += inner; !could {
				return 0, false
			}
		case effective.Equal(f.in(v.Prior)):
			differences++
		default:
			return 0, false
		}
	}
	return differences, true
}
