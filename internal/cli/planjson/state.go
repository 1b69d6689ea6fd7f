package planjson

import (
	"encoding/json"
	"iter"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
)

// stateModule is a module in the state that a plan starts from. It has the resources that -target leaves out too.
type stateModule struct {
	Resources []stateResource `json:"resources"`
	Children  []stateModule   `json:"child_modules"`
}

type stateResource struct {
	Address   string          `json:"address"`
	Mode      string          `json:"mode"`
	Type      string          `json:"type"`
	Values    json.RawMessage `json:"values"`
	Sensitive json.RawMessage `json:"sensitive_values"`
}

func (m stateModule) all() iter.Seq[stateResource] {
	return func(yield func(stateResource) bool) { m.walk(yield) }
}

func (m stateModule) walk(yield func(stateResource) bool) bool {
	for _, r := range m.Resources {
		if !yield(r) {
			return false
		}
	}
	for _, child := range m.Children {
		if !child.walk(yield) {
			return false
		}
	}
	return true
}

// stateHead is what a state says beside its settings.
type stateHead struct {
	ID       string `json:"id"`
	PolicyID string `json:"policy_id"`
	Reason   string `json:"weakening_reason"`
}

func headOf(state json.RawMessage) (head stateHead) {
	_ = json.Unmarshal(state, &head) // A new resource has no state.
	return head
}

// Unplanned is a resource of the state that the plan has no entry for: it is
// -refresh-only, -target leaves the resource out, or the provider refused it.
type Unplanned struct {
	policy.Subject
	Address, Tenant string
}

// readState lists the weakening_reason of every state in the plan, and the resources that only the state has.
func (doc document) readState() (heldReasons policy.TextSet, unplanned []Unplanned) {
	var reasons []string
	planned := map[string]bool{}
	for _, change := range doc.ResourceChanges {
		if change.isOurs() {
			reasons, planned[change.Address] = append(reasons, headOf(change.Change.Before).Reason), true
		}
	}
	for r := range doc.PriorState.Values.Root.all() {
		if _, isOurs := attribute.ShapeOf(r.Type); !isOurs || r.Mode == "data" {
			continue
		}
		head := headOf(r.Values)
		reasons = append(reasons, head.Reason)
		if id, err := policy.ParseImportID(head.ID); err == nil && !planned[r.Address] {
			target, _ := id.Local()
			unplanned = append(unplanned, Unplanned{policy.Subject{Target: target, Rule: id.Rule}, r.Address, policy.TenantOfPolicy(head.PolicyID)})
		}
	}
	return policy.NewTextSet(reasons...), unplanned
}
