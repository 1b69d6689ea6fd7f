package planjson

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
)

// attributes turns one side of a change into the values that the provider itself reads.
// omitted says of an attribute, wholly unknown or in part, whether that only means that it is left out.
func attributes(shape attribute.Shape, rawValues, rawUnknown json.RawMessage, omitted func(name string) bool) (attribute.Attrs, error) {
	var values, unknown map[string]any
	if json.Unmarshal(rawValues, &values) != nil || values == nil {
		return nil, errors.New("its values are missing")
	}
	_ = json.Unmarshal(rawUnknown, &unknown) // It is absent, or false, where all is known.

	attrs := shape.Fields.Nulls()
	var err error
	for name, null := range attrs {
		c := converter{unknownIsNull: hasMark(unknown[name]) && omitted(name)}
		if attrs[name], err = c.convert(name, null.Type(), values[name], unknown[name]); err != nil {
			return nil, err
		}
	}
	texts := []string{"role_id", "policy_id", "on_destroy", "weakening_reason"}
	for _, selector := range shape.Selectors {
		texts = append(texts, selector.Name)
	}
	for _, name := range texts {
		if attrs[name], err = (converter{}).convert(name, tftypes.String, values[name], unknown[name]); err != nil {
			return nil, err
		}
	}
	if id, known := shape.Rule(attrs); shape.IsRule() && known {
		if parsed, _ := policy.ParseRuleID(id.String()); parsed != id {
			return nil, errors.New("it chooses no rule that exists")
		}
	}
	return attrs, nil
}

type converter struct{ unknownIsNull bool }

func (c converter) convert(name string, t tftypes.Type, value, unknown any) (tftypes.Value, error) {
	switch {
	case unknown == true && !c.unknownIsNull:
		return attribute.Unknown(t), nil
	case value == nil:
		return attribute.Null(t), nil
	}
	switch value := value.(type) {
	case map[string]any:
		if object, ok := t.(tftypes.Object); ok {
			return c.object(object, value, unknown)
		}
	case []any:
		if set, ok := t.(tftypes.Set); ok {
			return convertSet(name, set, value, unknown)
		}
	case string:
		if t.Is(tftypes.String) && (name != policy.MaximumDuration.Name() || isDuration(value)) {
			return attribute.TextValue(value), nil
		}
	default:
		if (t.Is(tftypes.Bool) || t.Is(tftypes.Number)) && tftypes.ValidateValue(t, value) == nil {
			return tftypes.NewValue(t, value), nil
		}
	}
	return tftypes.Value{}, fmt.Errorf("%s has a value of the wrong kind", name)
}

func isDuration(text string) bool {
	_, err := policy.ParseDuration(text)
	return err == nil
}

func (c converter) object(t tftypes.Object, values map[string]any, unknown any) (_ tftypes.Value, err error) {
	unknowns, _ := unknown.(map[string]any)
	attrs := attribute.Attrs{}
	for name, inner := range t.AttributeTypes {
		if attrs[name], err = c.convert(name, inner, values[name], unknowns[name]); err != nil {
			return tftypes.Value{}, err
		}
	}
	return attrs.Object(t), nil
}

// convertSet keeps what is unknown, since an item cannot be omitted.
func convertSet(name string, t tftypes.Set, values []any, unknown any) (_ tftypes.Value, err error) {
	unknowns, _ := unknown.([]any)
	items := make([]tftypes.Value, len(values))
	for i, value := range values {
		if items[i], err = (converter{}).convert(name, t.ElementType, value, i < len(unknowns) && unknowns[i] == true); err != nil {
			return tftypes.Value{}, err
		}
	}
	return tftypes.NewValue(t, items), nil
}
