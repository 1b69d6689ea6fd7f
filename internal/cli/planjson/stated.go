package planjson

import (
	"encoding/json"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
)

// Unchanged returns the settings that an existing resource may state, and that the plan leaves as they are.
// A state holds every setting, stated or not. The plan's configuration tells them apart only in an argument that is a constant.
func (r Resource) Unchanged() policy.Rules {
	if r.Old == nil || r.New == nil || r.New.Created {
		return nil
	}
	shape, _ := attribute.ShapeOf(r.typeName)
	return r.Old.Saved.Filter(func(k policy.Key) bool { return !r.New.Covers(k) && r.block.mayState(shape.StepsTo(k)) })
}

func (b *block) mayState(steps []string) bool {
	if b.mayBeUnknown(steps[0]) {
		return true
	}
	e, written := b.Expressions.get(steps[0])
	value := e.Constant
	for _, name := range steps[1:] {
		var object map[string]json.RawMessage
		_ = json.Unmarshal(value, &object) // What is no object states nothing below it.
		value = object[name]
	}
	return written && value != nil && string(value) != "null"
}
