package baseline

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"terraform-provider-pim/internal/pim/policy"
)

// The limits of a standard's file. One with 50 controls and 200 exceptions has about 40 KB and 4,000 values.
const (
	MaxBytes   = 1 << 20
	maxNesting = 32
	// maxValues counts a YAML alias as all that it stands for.
	maxValues = 200_000
	maxErrors = 10
)

func checkLimits(n *yaml.Node, depth int, values *int) error {
	if *values++; *values > maxValues {
		return fmt.Errorf("line %d: with its aliases written out, it is past the limit of %d values", n.Line, maxValues)
	}
	if depth > maxNesting {
		return fmt.Errorf("line %d: it nests deeper than the limit of %d levels", n.Line, maxNesting)
	}
	for _, inner := range resolved(n).Content {
		if err := checkLimits(inner, depth+1, values); err != nil {
			return err
		}
	}
	return nil
}

func resolved(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isBlank(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && (n.Tag == "!!null" || strings.TrimSpace(n.Value) == "")
}

// value is a place in the file. Its methods note what is wrong there, and then return a zero value.
type value struct {
	// node is nil for a key that is left out.
	node   *yaml.Node
	line   int
	path   string
	errors *[]error
}

func (v value) isGiven() bool { return v.node != nil }

func (v value) fail(format string, args ...any) {
	place := fmt.Sprint("line ", v.line)
	if v.path != "" {
		place += ", " + v.path
	}
	*v.errors = append(*v.errors, fmt.Errorf("%s: %s", place, fmt.Sprintf(format, args...)))
}

// is reports whether the value is given, and of the kind that is wanted.
func (v value) is(kind yaml.Kind, wanted string) bool {
	switch {
	case !v.isGiven():
	case isBlank(v.node) || (v.node.Kind == yaml.MappingNode && len(v.node.Content) == 0 && kind != yaml.MappingNode):
		v.fail("it has no value. Write %s, or leave it out.", wanted)
	case v.node.Kind != kind:
		v.fail("this must be %s.", wanted)
	default:
		return true
	}
	return false
}

// object holds an object's values by their keys, which are in lower case.
type object struct {
	value
	entries map[string]value
}

// object takes the keys that may be there.
func (v value) object(keys ...string) object {
	o := object{v, map[string]value{}}
	if v.is(yaml.MappingNode, "an object with any of "+policy.CodeList(keys)) {
		o.add(v.node, keys)
	}
	return o
}

func (o object) add(mapping *yaml.Node, keys []string) {
	var merged []*yaml.Node
	own := map[string]int{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		key, inner := resolved(pair[0]), resolved(pair[1])
		name, at := policy.Fold(key.Value), o.value
		at.line = pair[0].Line
		switch _, overridden := o.entries[name]; {
		case key.Tag == "!!merge" && inner.Kind == yaml.SequenceNode:
			merged = append(merged, inner.Content...)
		case key.Tag == "!!merge":
			merged = append(merged, inner)
		case own[name] > 0:
			at.fail("%q is given twice, here and on line %d. Keep one.", key.Value, own[name])
		case o.path == "" && (name == "$schema" || strings.HasPrefix(name, "x-")): // These are for editors, and to hold anchors.
		case !slices.Contains(keys, name):
			at.fail("%q is not known. %s It takes %s.", key.Value, nearest(name, keys), policy.CodeList(keys))
		case !overridden:
			at.node, at.path = inner, strings.TrimPrefix(o.path+"."+name, ".")
			o.entries[name] = at
		}
		own[name] = at.line
	}
	for _, other := range merged {
		if at := (value{resolved(other), other.Line, o.path, o.errors}); at.is(yaml.MappingNode, "an object to merge") {
			o.add(at.node, keys)
		}
	}
}

func nearest(typed string, names []string) string {
	return fmt.Sprintf("The nearest name is `%s`.", policy.NearestNames(typed, names)[0])
}

func (o object) get(key string) value {
	if v, has := o.entries[key]; has {
		return v
	}
	return value{line: o.line, path: o.path, errors: o.errors}
}

func (o object) need(key string) value {
	if o.isGiven() && o.node.Kind == yaml.MappingNode && !o.get(key).isGiven() {
		o.fail("`%s` is missing. Add it.", key)
	}
	return o.get(key)
}

func (o object) keys() []string { return slices.Sorted(maps.Keys(o.entries)) }

func (v value) list() (items []value) {
	if v.is(yaml.SequenceNode, "a list, even of one, such as [a, b]") {
		for _, item := range v.node.Content {
			items = append(items, value{resolved(item), item.Line, v.path, v.errors})
		}
	}
	return items
}

func (v value) text() string {
	if !v.is(yaml.ScalarNode, "text") {
		return ""
	}
	return strings.TrimSpace(v.node.Value)
}

func (v value) texts() (texts []string) {
	for _, item := range v.list() {
		texts = append(texts, item.text())
	}
	return texts
}

// parsed reads text with a function whose error says what is wrong.
func parsed[T any](v value, parse func(string) (T, error)) (result T) {
	text := v.text()
	if text == "" {
		return result
	}
	result, err := parse(text)
	if err != nil {
		v.fail("%s", policy.Sentence(err))
	}
	return result
}

// oneOf returns the choice in its own spelling, or "".
func (v value) oneOf(noun string, choices []string) string {
	return parsed(v, func(text string) (string, error) {
		if i := slices.IndexFunc(choices, func(choice string) bool { return policy.SameText(choice, text) }); i >= 0 {
			return choices[i], nil
		}
		return "", fmt.Errorf("there is no %s %q. %s", noun, text, nearest(text, choices))
	})
}

func (v value) flag() bool {
	return parsed(v, func(text string) (bool, error) {
		switch policy.Fold(text) {
		case "true", "yes", "on":
			return true, nil
		case "false", "no", "off":
			return false, nil
		}
		return false, fmt.Errorf("%q is neither true nor false", text)
	})
}
