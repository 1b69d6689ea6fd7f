// Package attribute maps settings to and from Terraform's schemas and values, and
// knows which names exist.
package attribute

import (
	"maps"
	"math/big"

	"terraform-provider-pim/internal/pim/policy"

	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// Attrs is the attributes of a Terraform object. It is nil for an object that
// is null or unknown, and may share its storage with the object.
type Attrs map[string]tftypes.Value

var textSetType = tftypes.Set{ElementType: tftypes.String}

// as reads a known value of a type that the schema guarantees.
func as[T any](value tftypes.Value) (result T) {
	if IsSet(value) {
		if err := value.As(&result); err != nil {
			panic(err)
		}
	}
	return result
}

// IsSet reports whether a value is known and not null.
func IsSet(value tftypes.Value) bool { return value.IsKnown() && !value.IsNull() }

func AttrsOf(object tftypes.Value) Attrs { return as[map[string]tftypes.Value](object) }

// Text returns "" for an attribute that is null, unknown or not in the schema.
func (a Attrs) Text(name string) string { return as[string](a[name]) }

func (a Attrs) Flag(name string) *bool {
	if !IsSet(a[name]) {
		return nil
	}
	return new(as[bool](a[name]))
}

// Unknown reports whether one of the named attributes waits for the apply.
func (a Attrs) Unknown(names ...string) bool {
	for _, name := range names {
		if value, ok := a[name]; ok && !value.IsKnown() {
			return true
		}
	}
	return false
}

func (a Attrs) Object(objectType tftypes.Type) tftypes.Value {
	return tftypes.NewValue(objectType, map[string]tftypes.Value(a))
}

// Texts returns the known strings of a set or list.
func Texts(collection tftypes.Value) (items []string) {
	for _, element := range as[[]tftypes.Value](collection) {
		if IsSet(element) {
			items = append(items, as[string](element))
		}
	}
	return items
}

// itemsOf is Texts with a stand-in for what is not known yet.
func itemsOf(set tftypes.Value) []string {
	if !set.IsKnown() {
		return []string{policy.AnyItems}
	}
	items := Texts(set)
	for i, element := range as[[]tftypes.Value](set) {
		if !element.IsKnown() {
			items = append(items, policy.UnknownItem(i))
		}
	}
	return items
}

// integer reads a number that the schema holds to be an int64.
func integer(value tftypes.Value) int64 {
	number := as[big.Float](value)
	n, _ := number.Int64()
	return n
}

func Null(t tftypes.Type) tftypes.Value    { return tftypes.NewValue(t, nil) }
func Unknown(t tftypes.Type) tftypes.Value { return tftypes.NewValue(t, tftypes.UnknownValue) }

func TextValue(text string) tftypes.Value { return tftypes.NewValue(tftypes.String, text) }

// OptionalText is null for "".
func OptionalText(text string) tftypes.Value {
	if text == "" {
		return Null(tftypes.String)
	}
	return TextValue(text)
}

func TextsValue(collectionType tftypes.Type, items []string) tftypes.Value {
	elements := make([]tftypes.Value, len(items))
	for i, item := range items {
		elements[i] = TextValue(item)
	}
	return tftypes.NewValue(collectionType, elements)
}

// Merged returns the attributes of all parts; a later part wins.
func Merged(parts ...Attrs) Attrs {
	all := Attrs{}
	for _, part := range parts {
		maps.Copy(all, part)
	}
	return all
}
