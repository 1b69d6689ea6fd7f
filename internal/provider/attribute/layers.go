package attribute

import (
	"errors"
	"fmt"
	"sync"

	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// LayersType is the type of merged layers: the settings of pim_role_policy that can be written.
func LayersType() tftypes.Object { return WholePolicy.Fields.writable().objectType() }

// writable leaves out the read-only fields, at every depth.
func (fs fields) writable() (kept fields) {
	for _, f := range fs {
		if f.children != nil {
			f.children = f.children.writable()
			f.valueType = f.children.objectType()
		}
		if f.derive == nil {
			kept = append(kept, f)
		}
	}
	return kept
}

var layerFields = sync.OnceValue(func() fields { return WholePolicy.Fields.writable() })

// MergeLayers lays objects of any type over each other, setting by setting. A later one wins.
func MergeLayers(layers []tftypes.Value) (tftypes.Value, error) {
	merged := layerFields().Nulls()
	var errs []error
	for i, layer := range layers {
		reader := layerReader{name: fmt.Sprint("layer ", i+1, ofRole(layers))}
		merged = layerFields().overlay(merged, reader.object(layerFields(), layer, nil))
		errs = append(errs, reader.errs...)
	}
	return merged.Object(layerFields().objectType()), errors.Join(errs...)
}

// ofRole names the role that a layer { role = "..." } gives, since Terraform does not say which item of a for expression failed.
func ofRole(layers []tftypes.Value) string {
	for _, layer := range layers {
		object, isObject := layer.Type().(tftypes.Object)
		if !isObject || len(object.AttributeTypes) != 1 || !IsSet(layer) {
			continue
		}
		if role, has := AttrsOf(layer)["role"]; has && IsSet(role) && role.Type().Is(tftypes.String) {
			return fmt.Sprintf(" of %q", as[string](role))
		}
	}
	return ""
}

func (fs fields) overlay(under, over Attrs) Attrs {
	merged := make(Attrs, len(fs))
	for _, f := range fs {
		lower, upper := f.in(under), f.in(over)
		switch {
		case upper.IsNull():
			merged[f.name] = lower
		case f.isList() && !lower.IsNull() && upper.IsKnown() && !f.hasKnownSet(AttrsOf(upper)):
			merged[f.name] = Unknown(f.valueType) // The upper list may turn out not to be stated.
		case f.setting != nil || lower.IsNull():
			merged[f.name] = upper
		default:
			merged[f.name] = f.children.overlay(f.children.opened(lower), f.children.opened(upper)).Object(f.valueType)
		}
	}
	return merged
}

// opened is AttrsOf in which an unknown object has unknown attributes.
func (fs fields) opened(object tftypes.Value) Attrs {
	if object.IsKnown() {
		return AttrsOf(object)
	}
	unknowns := Attrs{}
	for _, f := range fs {
		unknowns[f.name] = Unknown(f.valueType)
	}
	return unknowns
}
