package rulejson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// Object carries a JSON object that the service sent, known properties or not.
type Object = map[string]any

// Dialect is what one service, or one version of it, spells in its own way.
type Dialect struct {
	// TypeProperty holds a rule's type: TypePrefix, the first word of its id, and "Rule".
	TypeProperty, TypePrefix string
	NewApprover              func(kind ApproverKind, id string) Object
	// OmitsEmptyLists is set where a list that is absent is known to be empty.
	OmitsEmptyLists bool
}

// Encode gives the rules with the given ids: what p holds, with want's settings over it.
func (d Dialect) Encode(p policy.Live, ids []policy.RuleID, want policy.Rules) (rules []Object, err error) {
	merged, rules := p.Rules.Merge(want), make([]Object, len(ids))
	for i, id := range ids {
		if rules[i], err = d.encodeRule(id, p.Raw[id], merged[id]); err != nil {
			return nil, err
		}
	}
	return rules, nil
}

// encodeRule lays a rule's settings over the JSON that the service sent for it.
// PIM replaces a rule rather than merging, so all the rest must go back too.
func (d Dialect) encodeRule(id policy.RuleID, live json.RawMessage, rule policy.Rule) (Object, error) {
	var body Object
	decoder := json.NewDecoder(bytes.NewReader(live))
	decoder.UseNumber()
	if err := decoder.Decode(&body); err != nil || body == nil {
		return nil, fmt.Errorf("the policy has no rule %s to change", id)
	}
	delete(body, "@odata.context")
	if kind, _, _ := strings.Cut(id.String(), "_"); body[d.TypeProperty] == nil {
		body[d.TypeProperty] = d.TypePrefix + kind + "Rule"
	}
	completeTarget(objectAt(body, "target"), id)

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
		d.encodeApproval(objectAt(body, "setting"), rule.Approval)
	case policy.KindContext:
		put(body, "isEnabled", rule.Context.Enabled)
		// Graph spells "no claim" as null or as ""; either goes back as it came.
		if held, _ := body["claimValue"].(string); rule.Context.Claim != nil && *rule.Context.Claim != held {
			body["claimValue"] = *rule.Context.Claim
		}
	case policy.KindExtension:
		encodeExtension(body, rule.Extension)
	case policy.KindNotification:
		put(body, "notificationLevel", rule.Notification.Level)
		put(body, "isDefaultRecipientsEnabled", rule.Notification.DefaultRecipients)
		if recipients := rule.Notification.Recipients; recipients != nil {
			body["notificationRecipients"] = encodeRecipients(arrayAt(body, "notificationRecipients"), *recipients)
		}
	}
	return body, nil
}

// completeTarget fills in a target that was left out. A rule written with an
// empty one can no longer be reached.
func completeTarget(target Object, id policy.RuleID) {
	words := strings.Split(id.String(), "_")
	if target["caller"] == nil || target["level"] == nil {
		target["caller"], target["level"], target["operations"] = words[len(words)-2], words[len(words)-1], []any{"All"}
	}
	// Graph v1.0 reads "all", and has refused to be sent that back.
	for i, operation := range arrayAt(target, "operations") {
		if name, _ := operation.(string); name != "" {
			arrayAt(target, "operations")[i] = policy.Capitalised(name)
		}
	}
}

func encodeExtension(body Object, extension policy.Extension) {
	put(body, "isEnabled", extension.Enabled)
	put(body, "customExtensionId", extension.ID)
	if policy.IsOff(extension.Enabled) {
		body["customExtensionId"] = "" // It is reported to take both to unlink one.
	}
	// These two follow the link, and are read-only.
	delete(body, "displayName")
	delete(body, "customAttributes")
}

func (d Dialect) encodeApproval(setting Object, approval policy.Approval) {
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
	first, ok := stages[0].(Object)
	if !ok {
		first = Object{
			"approvalStageTimeOutInDays": 1, "isApproverJustificationRequired": true,
			"escalationTimeInMinutes": 0, "isEscalationEnabled": false,
		}
	}
	stages[0], setting["approvalStages"] = first, stages

	put(first, "approvalStageTimeOutInDays", approval.TimeoutDays)
	put(first, "isApproverJustificationRequired", approval.ApproverJustification)
	put(first, "isEscalationEnabled", approval.EscalationEnabled)
	put(first, "escalationTimeInMinutes", approval.EscalationMinutes)
	first["primaryApprovers"] = d.encodeApprovers(arrayAt(first, "primaryApprovers"), approval.Approvers)
	first["escalationApprovers"] = d.encodeApprovers(arrayAt(first, "escalationApprovers"), approval.EscalationApprovers)

	// Graph fills an approver's description itself, and has refused to be sent one.
	for _, stage := range stages {
		stage, _ := stage.(Object)
		for _, entry := range slices.Concat(arrayAt(stage, "primaryApprovers"), arrayAt(stage, "escalationApprovers")) {
			entry, _ := entry.(Object)
			delete(entry, "description")
		}
	}
}

// encodeApprovers keeps the live entries that are still wanted, or of a kind
// that we do not know, and adds the missing ones in the dialect's shape.
func (d Dialect) encodeApprovers(live []any, want *policy.Approvers) []any {
	if want == nil {
		return live
	}
	wanted := map[ApproverKind]policy.TextSet{User: want.Users, Group: want.Groups}
	kept := map[ApproverKind]policy.TextSet{}
	entries := slices.DeleteFunc(live, func(entry any) bool {
		kind, id := approverOf(entry).identify()
		kept[kind] = append(kept[kind], id)
		return kind != "" && !wanted[kind].Contains(id)
	})
	for _, kind := range []ApproverKind{User, Group} {
		for _, id := range wanted[kind].Without(kept[kind]) {
			entries = append(entries, d.NewApprover(kind, id))
		}
	}
	return entries
}

func approverOf(entry any) wireApprover {
	properties, _ := entry.(Object)
	text := func(name string) string {
		value, _ := properties[name].(string)
		return value
	}
	return wireApprover{Type: text("@odata.type"), UserType: text("userType"), ID: text("id"), UserID: text("userId"), GroupID: text("groupId")}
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

func put[T any](into Object, name string, value *T) {
	if value != nil {
		into[name] = *value
	}
}

// objectAt returns a child object, which it adds where there is none.
func objectAt(parent Object, name string) Object {
	child, ok := parent[name].(Object)
	if !ok {
		child = Object{}
		parent[name] = child
	}
	return child
}

// arrayAt never returns nil, which would be sent as null.
func arrayAt(parent Object, name string) []any {
	if items, ok := parent[name].([]any); ok {
		return items
	}
	return []any{}
}
