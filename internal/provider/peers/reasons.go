package peers

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
)

// A new resource may be planned before the state that holds its weakening_reason has been seen.
// So both sides leave a note, and whichever comes second refuses the plan.

const (
	heldReasonsTopic = "held reasons"
	usedReasonsTopic = "used reasons"
)

// usedReason is a weakening_reason without which a new resource would be refused.
type usedReason struct {
	Text string `json:"text"`
	// Policy is for the message.
	Policy string `json:"policy"`
}

// HeldReasons returns the weakening_reason of each state that the run has seen so far.
func (m *Meeting) HeldReasons() policy.TextSet { return m.heldReasons.read(heldReasonsTopic) }

// HoldReason takes the weakening_reason of a state. It returns an error where a new resource has relied on that reason.
func (m *Meeting) HoldReason(text string) error {
	if strings.TrimSpace(text) == "" || m.HeldReasons().Contains(text) {
		return nil
	}
	m.heldReasons.add(heldReasonsTopic, text)
	for _, used := range m.usedReasons.read(usedReasonsTopic) {
		if review.ReasonOf(used.Text, true, "", policy.TextSet{text}).Spent {
			return fmt.Errorf("this resource has already applied the weakening_reason %q, so it is spent. A new resource for %s gives it again, "+
				"for a change that is weaker or cannot be judged yet. Remove weakening_reason there, or write a new one if a weakening is intended", used.Text, used.Policy)
		}
	}
	return nil
}

// useReason notes a new resource that passes only by its reason. It returns the errors of one whose reason has turned out spent.
func (m *Meeting) useReason(p Peer, found []review.Finding, judge Judge) (refusals []review.Finding) {
	reason := p.Change.Reason
	if !reason.OfNewResource || !reason.Excuses() || review.HasError(found) {
		return nil
	}
	p.Change.Reason.Spent = true
	for _, f := range m.Preview(p, judge) {
		if f.IsError() && f.Kind != review.TwoOwners && (f.Kind == review.Weakening || !f.IsFixable()) {
			refusals = append(refusals, f)
		}
	}
	if refusals != nil {
		m.usedReasons.add(usedReasonsTopic, usedReason{reason.Text, p.RoleLabel()})
	}
	if !review.ReasonOf(reason.Text, true, "", m.HeldReasons()).Spent {
		return nil
	}
	return refusals
}
