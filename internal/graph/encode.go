package graph

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/policy"
)

// object carries a JSON object that Graph sent, known properties or not.
type object = map[string]any

// encodeRule lays a rule's settings over the JSON that Graph sent for it.
// Graph replaces a rule rather than merging, so all the rest must go back too.
func encodeRule(version Version, id policy.RuleID, live json.RawMessage, rule policy.Rule) (object, error) {
	var body object
	decoder := json.NewDecoder(bytes.NewReader(live))
	decoder.UseNumber()
	if err := decoder.Decode(&body); err != nil || body == nil {
		return nil, fmt.Errorf("the policy has no rule %s to change", id)
	}
	delete(body, "@odata.context")
	addIdentity(body, id)

	switch id.Kind {
	case policy.KindExpiration:
		put(body, "isExpirationRequired", rule.Expiration.Required)
		put(body, "maximumDuration", rule.Expiration.MaximumDuration)
	case policy.KindEnablement:
		enabled := arrayAt(body, "enabledRules")
		enabled = toggle(enabled, enableMFA, rule.Enablement.MFA)
		enabled = toggle(enabled, enableJustification, rule.Enablement.Justification)
		body["enabledRules"] = toggle(enabled, enableTicket, rule.Enablement.Ticket)
	case policy.KindApproval:
		encodeApproval(version, objectAt(body, "setting"), rule.Approval)
	case policy.KindContext:
		put(body, "isEnabled", rule.Context.Enabled)
		// Graph spells "no claim" as null or as ""; either goes back as it came.
		if held, _ := body["claimValue"].(string); rule.Context.Claim != nil && *rule.Context.Claim != held {
			body["claimValue"] = *rule.Context.Claim
		}
	case policy.KindNotification:
		put(body, "notificationLevel", rule.Notification.Level)
		put(body, "isDefaultRecipientsEnabled", rule.Notification.DefaultRecipients)
		if recipients := rule.Notification.Recipients; recipients != nil {
			body["notificationRecipients"] = encodeRecipients(arrayAt(body, "notificationRecipients"), *recipients)
		}
	}
	return body, nil
}

// addIdentity fills in the type and the target where Graph left them out. A
// rule written with an empty target can no longer be reached.
func addIdentity(body object, id policy.RuleID) {
	words := strings.Split(id.String(), "_")
	if body["@odata.type"] == nil {
		body["@odata.type"] = "#microsoft.graph.unifiedRoleManagementPolicy" + words[0] + "Rule"
	}
	target := objectAt(body, "target")
	if target["caller"] == nil || target["level"] == nil {
		target["caller"], target["level"], target["operations"] = words[len(words)-2], words[len(words)-1], []any{"All"}
	}
	// v1.0 reads "all", and has refused to be sent that back.
	for i, operation := range arrayAt(target, "operations") {
		if name, _ := operation.(string); name != "" {
			arrayAt(target, "operations")[i] = policy.Capitalised(name)
		}
	}
}

// typeTarget adds what every documented write of a single rule has.
func typeTarget(rule object) {
	objectAt(rule, "target")["@odata.type"] = "microsoft.graph.unifiedRoleManagementPolicyRuleTarget"
}

func encodeApproval(version Version, setting object, approval policy.Approval) {
	put(setting, "isApprovalRequired", approval.Required)
	put(setting, "isApprovalRequiredForExtension", approval.RequiredForExtension)
	put(setting, "isRequestorJustificationRequired", approval.RequestorJustification)

	stages := arrayAt(setting, "approvalStages")
	mode, _ := setting["approvalMode"].(string)
	noApproval := mode == "" || strings.EqualFold(mode, "NoApproval")
	if noApproval && (len(stages) == 0 || policy.IsOn(approval.Required)) {
		setting["approvalMode"] = "SingleStage"
	}
	if len(stages) == 0 { // Graph refuses an empty list, even with approval off.
		stages = []any{nil}
	}
	first, ok := stages[0].(object)
	if !ok {
		first = object{
			"approvalStageTimeOutInDays": 1, "isApproverJustificationRequired": true,
			"escalationTimeInMinutes": 0, "isEscalationEnabled": false,
		}
	}
	stages[0], setting["approvalStages"] = first, stages

	put(first, "approvalStageTimeOutInDays", approval.TimeoutDays)
	put(first, "isApproverJustificationRequired", approval.ApproverJustification)
	put(first, "isEscalationEnabled", approval.EscalationEnabled)
	put(first, "escalationTimeInMinutes", approval.EscalationMinutes)
	first["primaryApprovers"] = encodeApprovers(version, arrayAt(first, "primaryApprovers"), approval.Approvers)
	first["escalationApprovers"] = encodeApprovers(version, arrayAt(first, "escalationApprovers"), approval.EscalationApprovers)

	// Graph fills an approver's description itself, and has refused to be sent one.
	for _, stage := range stages {
		stage, _ := stage.(object)
		for _, entry := range slices.Concat(arrayAt(stage, "primaryApprovers"), arrayAt(stage, "escalationApprovers")) {
			entry, _ := entry.(object)
			delete(entry, "description")
		}
	}
}

// encodeApprovers keeps the live entries that are still wanted, or of a kind
// that we do not know, and adds the missing ones in the version's shape.
func encodeApprovers(version Version, live []any, want *policy.Approvers) []any {
	if want == nil {
		return live
	}
	wanted := map[string]policy.TextSet{typeUser: want.Users, typeGroup: want.Groups}
	kept := map[string]policy.TextSet{}
	entries := slices.DeleteFunc(live, func(entry any) bool {
		odataType, id := approverOf(entry).identify()
		kept[odataType] = append(kept[odataType], id)
		return odataType != "" && !wanted[odataType].Contains(id)
	})
	for _, kind := range []struct{ odataType, v1Property string }{{typeUser, "userId"}, {typeGroup, "groupId"}} {
		for _, id := range wanted[kind.odataType].Without(kept[kind.odataType]) {
			entry := object{"@odata.type": kind.odataType, kind.v1Property: id}
			if version == Beta {
				entry = object{"@odata.type": kind.odataType, "id": id, "isBackup": false}
			}
			entries = append(entries, entry)
		}
	}
	return entries
}

func approverOf(entry any) wireApprover {
	properties, _ := entry.(object)
	text := func(name string) string {
		value, _ := properties[name].(string)
		return value
	}
	return wireApprover{Type: text("@odata.type"), ID: text("id"), UserID: text("userId"), GroupID: text("groupId")}
}

// encodeRecipients keeps the spelling and order of the addresses that stay.
func encodeRecipients(live []any, want policy.TextSet) policy.TextSet {
	recipients := policy.TextSet{}
	for _, entry := range live {
		if address, _ := entry.(string); want.Contains(address) {
			recipients = append(recipients, address)
		}
	}
	return append(recipients, want.Without(recipients)...)
}

// toggle adds or removes one value of enabledRules and keeps all others.
func toggle(enabled []any, name string, on *bool) []any {
	matches := func(entry any) bool {
		text, _ := entry.(string)
		return policy.SameText(text, name)
	}
	switch {
	case policy.IsOff(on):
		return slices.DeleteFunc(enabled, matches)
	case policy.IsOn(on) && !slices.ContainsFunc(enabled, matches):
		return append(enabled, name)
	}
	return enabled
}

func put[T any](into object, name string, value *T) {
	if value != nil {
		into[name] = *value
	}
}

// objectAt returns a child object, which it adds where there is none.
func objectAt(parent object, name string) object {
	child, ok := parent[name].(object)
	if !ok {
		child = object{}
		parent[name] = child
	}
	return child
}

// arrayAt never returns nil, which would be sent as null.
func arrayAt(parent object, name string) []any {
	if items, ok := parent[name].([]any); ok {
		return items
	}
	return []any{}
}
