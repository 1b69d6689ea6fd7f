package provider_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"terraform-provider-pim/internal/fixture"
)

const (
	authorization = "/providers/Microsoft.Authorization/"
	armVersion    = "?api-version=2020-10-01"
)

// readAzure gives the rules Graph's shapes, in which the scenarios are written.
func (l liveTenant) readAzure(ref fixture.Ref) (policyName string, byID map[string]fixture.Rule, err error) {
	filter := strings.ReplaceAll(url.QueryEscape("roleDefinitionId eq '"+ref.Scope+authorization+"roleDefinitions/"+ref.RoleID+"'"), "+", "%20")
	var list struct {
		Value []struct {
			Name       string
			Properties struct{ Rules []fixture.Rule }
		}
	}
	if err := l.send(http.MethodGet, ref.Scope+authorization+"roleManagementPolicies"+armVersion+"&$filter="+filter, nil, &list); err != nil {
		return "", nil, err
	}
	if len(list.Value) != 1 {
		return "", nil, fmt.Errorf("%s has %d policies", ref, len(list.Value))
	}
	byID = map[string]fixture.Rule{}
	for _, rule := range list.Value[0].Properties.Rules {
		if _, isMail := rule["notificationLevel"]; isMail && rule["notificationRecipients"] == nil {
			rule["notificationRecipients"] = []any{}
		}
		reshapeApprovers(rule, func(approver map[string]any) map[string]any {
			if approver["userType"] == "Group" {
				return decode(group(approver["id"].(string)))
			}
			return decode(user(approver["id"].(string)))
		})
		byID[rule["id"].(string)] = rule
	}
	return list.Value[0].Name, byID, nil
}

func (l liveTenant) patchAzure(ref fixture.Ref, policyName string, rule fixture.Rule) error {
	rule = decode(encode(rule))
	reshapeApprovers(rule, func(approver map[string]any) map[string]any {
		if id, isGroup := approver["groupId"]; isGroup {
			return map[string]any{"id": id, "userType": "Group"}
		}
		return map[string]any{"id": approver["userId"], "userType": "User"}
	})
	body := map[string]any{"properties": map[string]any{"rules": []any{rule}}}
	return l.send(http.MethodPatch, ref.Scope+authorization+"roleManagementPolicies/"+policyName+armVersion, body, new(json.RawMessage))
}

func reshapeApprovers(rule fixture.Rule, reshape func(map[string]any) map[string]any) {
	setting, _ := rule["setting"].(map[string]any)
	stages, _ := setting["approvalStages"].([]any)
	for _, stage := range stages {
		for _, list := range []string{"primaryApprovers", "escalationApprovers"} {
			approvers, _ := stage.(map[string]any)[list].([]any)
			reshaped := []any{}
			for _, approver := range approvers {
				reshaped = append(reshaped, reshape(approver.(map[string]any)))
			}
			stage.(map[string]any)[list] = reshaped
		}
	}
}
