package planjson

import (
	"encoding/json"
	"slices"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
)

// stateModule is a module in the state that a plan starts from.
type stateModule struct {
	Resources []struct {
		Address string          `json:"address"`
		Mode    string          `json:"mode"`
		Type    string          `json:"type"`
		Values  json.RawMessage `json:"values"`
	} `json:"resources"`
	Children []stateModule `json:"child_modules"`
}

// spentReason is the weakening_reason of a state that goes, or may go.
type spentReason struct {
	target policy.Target
	text   string
}

// spendReasons keeps a reason spent where a policy passes to a resource at another address.
func (p *Plan) spendReasons(state stateModule) {
	var spent []spentReason
	planned := map[string]bool{}
	for _, r := range p.Resources {
		planned[r.Address] = true
		if r.Old != nil && r.Old.reasonLeft != "" {
			spent = append(spent, spentReason{r.Old.Target, r.Old.reasonLeft})
		}
	}
	spent = append(spent, state.reasonsBeyond(planned)...)

	for _, r := range p.Resources {
		if r.New != nil && slices.ContainsFunc(spent, r.New.reuses) {
			r.New.Reason = ""
		}
	}
}

func (n *New) reuses(spent spentReason) bool {
	return review.MayBeSamePolicy(spent.target, n.Target, n.Unresolved) && policy.SameText(n.Reason, spent.text)
}

// reasonsBeyond lists those of the resources that -target keeps out of the plan.
func (m stateModule) reasonsBeyond(planned map[string]bool) (spent []spentReason) {
	for _, r := range m.Resources {
		shape, isOurs := shapeOf(r.Type)
		if !isOurs || r.Mode == "data" || planned[r.Address] {
			continue
		}
		if values, err := attributes(shape, r.Values, nil, nil); err == nil { // The error of another version is given for what is planned.
			spent = append(spent, spentReason{shape.Subject(values).Target, values.Text("weakening_reason")})
		}
	}
	for _, child := range m.Children {
		spent = append(spent, child.reasonsBeyond(planned)...)
	}
	return spent
}
