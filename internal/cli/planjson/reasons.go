package planjson

import (
	"encoding/json"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
)

// stateModule is a module in the state that a plan starts from.
type stateModule struct {
	Resources []struct {
		Type   string          `json:"type"`
		Values json.RawMessage `json:"values"`
	} `json:"resources"`
	Children []stateModule `json:"child_modules"`
}

// heldReasons lists the weakening_reason of every state in the plan.
func (doc document) heldReasons() policy.TextSet {
	reasons := doc.PriorState.Values.Root.reasons() // It has the resources that -target leaves out.
	for _, change := range doc.ResourceChanges {
		if change.isOurs() {
			reasons = append(reasons, reasonIn(change.Change.Before))
		}
	}
	return policy.NewTextSet(reasons...)
}

func (m stateModule) reasons() (reasons []string) {
	for _, r := range m.Resources {
		if _, isOurs := attribute.ShapeOf(r.Type); isOurs {
			reasons = append(reasons, reasonIn(r.Values))
		}
	}
	for _, child := range m.Children {
		reasons = append(reasons, child.reasons()...)
	}
	return reasons
}

func reasonIn(state json.RawMessage) string {
	var values struct {
		Reason string `json:"weakening_reason"`
	}
	_ = json.Unmarshal(state, &values) // A new resource has no state.
	return values.Reason
}
