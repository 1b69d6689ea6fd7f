package attribute

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
)

// AtLeast returns settings, tightened to a floor. Both are read as layers are.
func AtLeast(settingsValue, floorValue tftypes.Value) (tftypes.Value, error) {
	settings, errSettings := readLayer("settings", settingsValue)
	floor, errFloor := readLayer("the floor", floorValue)
	if err := errors.Join(errSettings, errFloor); err != nil {
		return tftypes.Value{}, err
	}
	fs := layerFields()
	stated, least := fs.Stated(settings, policy.RuleID{}), fs.Stated(floor, policy.RuleID{})
	if problems := policy.FloorProblems(least.Known()); len(problems) > 0 && len(least.Unknown) == 0 {
		return tftypes.Value{}, fmt.Errorf("in the floor, %s: %s", strings.Join(problems[0].Path(), "."), problems[0].Detail)
	}
	demands := least.Known().Demands()
	changes := stated.Known().AtLeast(demands)

	// What the floor has a say in waits for the apply, where either side's value does.
	waits := func(k policy.Key) bool {
		isUnknown := func(deciding policy.Key) bool {
			return slices.Contains(stated.Unknown, deciding) || slices.Contains(least.Unknown, deciding)
		}
		return (demands.States(k) || slices.Contains(least.Unknown, k)) && slices.ContainsFunc(k.RaisedBy(), isUnknown)
	}
	raised := fs.layerOf(changes, waits, policy.RuleID{})
	return fs.overlay(fs.overlay(fs.Nulls(), settings), raised).Object(fs.objectType()), nil
}

func readLayer(name string, value tftypes.Value) (Attrs, error) {
	reader := layerReader{name: name, checksDurations: true}
	layer := reader.object(layerFields(), value, nil)
	return layer, errors.Join(reader.errs...)
}

// layerOf shows some settings, and leaves all others null. It returns nil where there are none.
func (fs fields) layerOf(rules policy.Rules, isUnknown func(policy.Key) bool, outer policy.RuleID) Attrs {
	stated := Attrs{}
	for _, f := range fs {
		id := f.ruleIn(outer)
		switch k := (policy.Key{Rule: id, Setting: f.setting}); {
		case f.setting == nil:
			if inner := f.children.layerOf(rules, isUnknown, id); inner != nil {
				stated[f.name] = inner.Object(f.valueType)
			}
		case isUnknown(k):
			stated[f.name] = Unknown(f.valueType)
		case rules.States(k):
			stated[f.name] = fields{f}.Render(rules, id, nil)[f.name]
		}
	}
	if len(stated) == 0 {
		return nil
	}
	return Merged(fs.Nulls(), stated)
}
