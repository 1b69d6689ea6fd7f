package graph

import (
	"cmp"
	"encoding/json"
	"strings"

	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/pim/policy"
)

type wireAssignment struct {
	ID               string `json:"id"`
	PolicyID         string `json:"policyId"`
	ScopeID          string `json:"scopeId"`
	RoleDefinitionID string `json:"roleDefinitionId"`
	Policy           struct {
		LastModifiedDateTime string `json:"lastModifiedDateTime"`
		LastModifiedBy       struct {
			DisplayName string `json:"displayName"`
			ID          string `json:"id"`
		} `json:"lastModifiedBy"`
		Rules []json.RawMessage `json:"rules"`
	} `json:"policy"`
}

func (a wireAssignment) ItemID() string { return a.ID }

// decodePolicies drops any assignment that is not of the scope asked for, so
// that one role's rules can never be taken for another's.
func decodePolicies(scope policy.Target, assignments []wireAssignment) []policy.Live {
	policies := make([]policy.Live, 0, len(assignments))
	for _, a := range assignments {
		target := policy.Target{GroupID: scope.GroupID, RoleID: policy.Fold(a.RoleDefinitionID)}
		if a.PolicyID == "" || target.RoleID == "" || !policy.SameText(a.ScopeID, cmp.Or(scope.GroupID, "/")) ||
			target.RoleID != cmp.Or(scope.RoleID, target.RoleID) {
			continue
		}
		p := policy.Live{
			ID: a.PolicyID, Target: target, ModifiedAt: a.Policy.LastModifiedDateTime,
			ModifiedBy: cmp.Or(a.Policy.LastModifiedBy.DisplayName, a.Policy.LastModifiedBy.ID),
		}
		policies = append(policies, V1.dialect().Decode(p, a.Policy.Rules)) // Both versions read alike.
	}
	return policies
}

func (v Version) dialect() rulejson.Dialect {
	return rulejson.Dialect{TypeProperty: "@odata.type", TypePrefix: "#microsoft.graph.unifiedRoleManagementPolicy", NewApprover: v.newApprover}
}

func (v Version) newApprover(kind rulejson.ApproverKind, id string) rulejson.Object {
	if v == Beta {
		return rulejson.Object{"@odata.type": kind.ODataType(), "id": id, "isBackup": false}
	}
	return rulejson.Object{"@odata.type": kind.ODataType(), strings.ToLower(string(kind)) + "Id": id}
}

// encodeRules types the target of a rule that is sent alone, as every documented
// write does, and of an extension's, which has been refused without.
func (v Version) encodeRules(p policy.Live, ids []policy.RuleID, want policy.Rules, alone bool) ([]rulejson.Object, error) {
	rules, err := v.dialect().Encode(p, ids, want)
	for i, rule := range rules {
		if target, _ := rule["target"].(rulejson.Object); alone || ids[i].Kind == policy.KindExtension {
			target["@odata.type"] = "microsoft.graph.unifiedRoleManagementPolicyRuleTarget"
		}
	}
	return rules, err
}
