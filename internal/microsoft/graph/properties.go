package graph

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

// properties is a JSON object that is read by taking out what we understand. What remains is what we do not.
type properties map[string]any

// stated copies p without what says nothing: null, "", [], annotations, and objects that hold only those.
// It sorts lists of text, so that two objects with the same meaning have the same text.
func (p properties) stated() properties {
	kept := properties{}
	for name, value := range p {
		if value = stated(value); value != nil && (name == typeAnnotation || !strings.Contains(name, "@")) {
			kept[name] = value
		}
	}
	return kept
}

const typeAnnotation = "@odata.type"

func stated(value any) any {
	switch value := value.(type) {
	case string:
		if value == "" {
			return nil
		}
	case map[string]any:
		if kept := properties(value).stated(); len(kept) > 0 || len(value) == 0 {
			return kept
		}
		return nil
	case []any:
		if len(value) == 0 {
			return nil
		}
		items := make([]any, len(value))
		for i, item := range value {
			items[i] = stated(item)
		}
		if texts, ok := asTexts(items); ok {
			return slices.Sorted(slices.Values(texts))
		}
		return items
	}
	return value
}

func asTexts(items []any) (texts []string, ok bool) {
	for _, item := range items {
		text, ok := item.(string)
		if !ok {
			return nil, false
		}
		texts = append(texts, text)
	}
	return texts, true
}

// take removes a property of stated properties, and returns it. One of another type stays, as not understood.
func take[T any](p properties, name string) T {
	value, ok := p[name].(T)
	if ok {
		delete(p, name)
	}
	return value
}

// takeList takes a list of text, or the comma-separated text in which Graph sends flags.
func (p properties) takeList(name string) []string {
	if flags := take[string](p, name); flags != "" {
		return strings.Split(flags, ",")
	}
	return take[[]string](p, name)
}

// remaining lists, in order, the names of the properties that have not been taken.
func (p properties) remaining() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(p)), func(name string) bool { return name == typeAnnotation })
}

// jsonText spells a value so that it can be compared with another.
func jsonText(value any) string {
	text, _ := json.Marshal(value) // It came from JSON.
	return string(text)
}
