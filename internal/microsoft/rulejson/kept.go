package rulejson

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// Kept names the parts of a policy that no setting stands for. A write leaves them as they are.
func Kept(p policy.Live) (parts []string) {
	for _, raw := range p.OtherRules {
		var rule struct{ ID string }
		_ = json.Unmarshal(raw, &rule) // One without an id is still named.
		parts = append(parts, fmt.Sprintf("the unknown rule %q", rule.ID))
	}
	for id, raw := range p.Raw {
		if id.Kind != policy.KindApproval && id.Kind != policy.KindEnablement && id.Kind != policy.KindExpiration {
			continue
		}
		var rule struct {
			wireRule
			ExceptionMembers []json.RawMessage `json:"exceptionMembers"`
		}
		_ = json.Unmarshal(raw, &rule) // Decode has accepted it.
		if len(rule.ExceptionMembers) > 0 {
			parts = append(parts, "the members who are excepted from the "+id.Label())
		}
		for _, name := range policy.TextSet(rule.EnabledRules).Without(policy.TextSet{enableMFA, enableJustification, enableTicket}) {
			parts = append(parts, fmt.Sprintf("the unknown requirement %q of the %s", name, id.Label()))
		}
		if rule.Setting != nil {
			parts = append(parts, rule.Setting.kept()...)
		}
	}
	slices.Sort(parts)
	return slices.Compact(parts)
}

func (w wireApproval) kept() (parts []string) {
	for i, stage := range w.ApprovalStages {
		if i > 0 {
			parts = append(parts, fmt.Sprint("approval stage ", i+1))
			continue
		}
		for _, approver := range slices.Concat(stage.PrimaryApprovers, stage.EscalationApprovers) {
			name := strings.TrimPrefix(strings.TrimPrefix(cmp.Or(approver.Type, approver.UserType), "#"), "microsoft.graph.")
			switch kind, _ := approver.identify(); {
			case kind != "":
			case strings.EqualFold(name, "requestorManager"):
				parts = append(parts, "the requestor's manager as an approver")
			default:
				parts = append(parts, fmt.Sprintf("an approver of the kind %q", name))
			}
		}
	}
	return parts
}
