package attribute

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
)

// layerReader gives one layer the types of the schema, and notes all that is wrong with it.
type layerReader struct {
	name string
	// checksDurations is set where they are compared. Otherwise the resource checks them.
	checksDurations bool
	errs            []error
}

func (r *layerReader) fail(path []string, format string, args ...any) {
	place := r.name
	if len(path) > 0 {
		place += ", " + strings.Join(path, ".")
	}
	r.errs = append(r.errs, fmt.Errorf("in %s: %s", place, fmt.Sprintf(format, args...)))
}

// object returns nil where nothing is stated.
func (r *layerReader) object(fs fields, value tftypes.Value, path []string) Attrs {
	if value.IsNull() || !value.IsKnown() {
		return fs.opened(value)
	}
	if !value.Type().Is(tftypes.Object{}) && !value.Type().Is(tftypes.Map{}) {
		r.fail(path, "this must be an object, with any of %s. It is %s.", policy.CodeList(fs.settable()), kindOf(value))
		return nil
	}
	given, stated := AttrsOf(value), Attrs{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if f, known := fs.find(name); known {
			stated[name] = r.value(f, given[name], append(slices.Clip(path), name))
		} else if advice := misplaced(path, name, given); advice != "" {
			r.fail(path, "%q is not known. %s", name, advice)
		}
	}
	if maps.DeleteFunc(stated, func(_ string, v tftypes.Value) bool { return v.IsNull() }); len(stated) == 0 {
		return nil
	}
	return Merged(fs.Nulls(), stated)
}

// misplaced returns "" for what a whole pim_role_policy has beside its settings.
// Written by hand, the same names would look as if they held.
func misplaced(path []string, name string, siblings Attrs) (advice string) {
	has := func(sibling string) bool {
		_, ok := siblings[sibling]
		return ok
	}
	_, isSeconds := WholePolicy.Fields.at(path).find(name)
	_, isReported := WholePolicy.Reported()[name]
	_, isDescribed := Described[name]
	chooses := slices.ContainsFunc(WholePolicy.Selectors, func(s Selector) bool { return s.Name == name })
	behaves := name == "on_destroy" || name == "weakening_reason"
	switch {
	case isSeconds && has("maximum_duration"):
		return ""
	case isSeconds:
		return "It is read-only: write `maximum_duration`."
	case len(path) > 0:
	case isReported || isDescribed || name == "privileged" || name == Pending || (chooses && has("role")) || (behaves && has("policy_id")):
		return ""
	case chooses || behaves:
		return "It is an argument of the resource, and has no effect in a layer."
	}
	return WholePolicy.Advice(path, name)
}

func (r *layerReader) value(f field, value tftypes.Value, path []string) tftypes.Value {
	switch {
	case !value.IsKnown():
		return Unknown(f.valueType)
	case value.IsNull():
	case f.children != nil:
		if stated := r.object(f.children, value, path); stated != nil {
			return stated.Object(f.valueType)
		}
	case f.valueType.Is(textSetType):
		return r.set(value, path)
	default:
		value = r.primitive(f.valueType, value, path)
		if f.isDuration && r.checksDurations && IsSet(value) {
			if _, err := policy.ParseDuration(as[string](value)); err != nil {
				r.fail(path, "%s", policy.Sentence(err))
			}
		}
		return value
	}
	return Null(f.valueType)
}

func (r *layerReader) set(value tftypes.Value, path []string) tftypes.Value {
	var items []tftypes.Value
	if value.As(&items) != nil {
		r.fail(path, "this must be a list, even of one: write [ and ] around it. It is %s.", kindOf(value))
		return Null(textSetType)
	}
	var texts []tftypes.Value
	for _, item := range items {
		switch text := r.value(field{valueType: tftypes.String}, item, path); {
		case item.IsNull():
			r.fail(path, "an item of the list has no value. Give it one, or leave it out.")
		case !text.IsKnown() || !slices.ContainsFunc(texts, text.Equal):
			texts = append(texts, text)
		}
	}
	return tftypes.NewValue(textSetType, append([]tftypes.Value{}, texts...))
}

// primitive converts as Terraform does for an argument: by way of text.
func (r *layerReader) primitive(want tftypes.Type, value tftypes.Value, path []string) tftypes.Value {
	text, isPrimitive := primitiveText(value)
	number, errNumber := strconv.ParseInt(text, 10, 64)
	switch {
	case want.Is(tftypes.String) && isPrimitive:
		return TextValue(text)
	case want.Is(tftypes.Number) && errNumber == nil:
		return tftypes.NewValue(want, number)
	case want.Is(tftypes.Bool) && (text == "true" || text == "false"):
		return tftypes.NewValue(want, text == "true")
	case want.Is(tftypes.Bool) && value.Type().Is(tftypes.String) && (text == "1" || text == "0"):
		return tftypes.NewValue(want, text == "1")
	}
	wanted := map[string]string{tftypes.String.String(): "text", tftypes.Number.String(): "a whole number", tftypes.Bool.String(): "true or false"}
	r.fail(path, "this must be %s. It is %s.", wanted[want.String()], kindOf(value))
	return Null(want)
}

func primitiveText(value tftypes.Value) (text string, isPrimitive bool) {
	switch t := value.Type(); {
	case t.Is(tftypes.String):
		return as[string](value), true
	case t.Is(tftypes.Bool):
		return strconv.FormatBool(as[bool](value)), true
	case t.Is(tftypes.Number):
		return new(as[big.Float](value)).Text('f', -1), true
	}
	return "", false
}

// kindOf does not show the value, which may be sensitive.
func kindOf(value tftypes.Value) string {
	switch t := value.Type(); {
	case t.Is(tftypes.String):
		return "a string"
	case t.Is(tftypes.Bool):
		return "a bool"
	case t.Is(tftypes.Number):
		return "a number"
	case t.Is(tftypes.Object{}) || t.Is(tftypes.Map{}):
		return "an object"
	}
	return "a list"
}
