package graph

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/policy"
)

// The values of an enablement rule, and the approver types, that we know.
const (
	enableMFA           = "MultiFactorAuthentication"
	enableJustification = "Justification"
	enableTicket        = "Ticketing"

	typeUser  = "#microsoft.graph.singleUser"
	typeGroup = "#microsoft.graph.groupMembers"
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

// wireRule has the properties of all five rule types.
type wireRule struct {
	ID string `json:"id"`

	IsExpirationRequired *bool   `json:"isExpirationRequired"`
	MaximumDuration      *string `json:"maximumDuration"`

	EnabledRules *[]string `json:"enabledRules"`

	Setting *wireApproval `json:"setting"`

	IsEnabled  *bool  `json:"isEnabled"`
	ClaimValue string `json:"claimValue"`

	NotificationLevel          *string  `json:"notificationLevel"`
	IsDefaultRecipientsEnabled *bool    `json:"isDefaultRecipientsEnabled"`
	NotificationRecipients     []string `json:"notificationRecipients"`
}

type wireApproval struct {
	IsApprovalRequired               *bool       `json:"isApprovalRequired"`
	IsApprovalRequiredForExtension   *bool       `json:"isApprovalRequiredForExtension"`
	IsRequestorJustificationRequired *bool       `json:"isRequestorJustificationRequired"`
	ApprovalStages                   []wireStage `json:"approvalStages"`
}

type wireStage struct {
	ApprovalStageTimeOutInDays      *int64         `json:"approvalStageTimeOutInDays"`
	IsApproverJustificationRequired *bool          `json:"isApproverJustificationRequired"`
	EscalationTimeInMinutes         *int64         `json:"escalationTimeInMinutes"`
	IsEscalationEnabled             *bool          `json:"isEscalationEnabled"`
	PrimaryApprovers                []wireApprover `json:"primaryApprovers"`
	EscalationApprovers             []wireApprover `json:"escalationApprovers"`
}

// wireApprover reads both shapes: v1.0 has userId or groupId, beta has id.
type wireApprover struct {
	Type    string `json:"@odata.type"`
	ID      string `json:"id"`
	UserID  string `json:"userId"`
	GroupID string `json:"groupId"`
}

// identify returns typeUser or typeGroup and the object id, or "" for an
// approver of another kind.
func (a wireApprover) identify() (odataType, id string) {
	id, err := policy.ParseID(cmp.Or(a.UserID, a.GroupID, a.ID))
	for _, known := range []string{typeUser, typeGroup} {
		if err == nil && strings.EqualFold(strings.TrimPrefix(a.Type, "#"), known[1:]) {
			return known, id
		}
	}
	return "", ""
}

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
		p.Rules, p.Raw, p.Err = decodeRules(a.Policy.Rules)
		policies = append(policies, p)
	}
	return policies
}

func decodeRules(listed []json.RawMessage) (policy.Rules, map[policy.RuleID]json.RawMessage, error) {
	rules, raws := make(policy.Rules, len(listed)), make(map[policy.RuleID]json.RawMessage, len(listed))
	for _, raw := range listed {
		id, rule, err := decodeRule(raw)
		if err != nil {
			return nil, nil, err
		}
		if id != (policy.RuleID{}) {
			rules[id], raws[id] = rule, raw
		}
	}
	if len(rules) == 0 {
		return nil, nil, policy.ErrNoRules
	}
	return rules, raws, nil
}

// decodeRule returns the zero id for a rule that the provider does not know.
func decodeRule(raw json.RawMessage) (id policy.RuleID, rule policy.Rule, err error) {
	var w wireRule
	err = json.Unmarshal(raw, &w)
	id, known := policy.ParseRuleID(w.ID)
	var mismatch *json.UnmarshalTypeError
	switch {
	case !known && (err == nil || (w.ID != "" && errors.As(err, &mismatch))):
		// An unknown rule may use a known property's name for something else.
		return id, rule, nil
	case err != nil:
		return id, rule, fmt.Errorf("rule %q: %w", w.ID, err)
	}

	switch id.Kind {
	case policy.KindExpiration:
		rule.Expiration.Required = w.IsExpirationRequired
		if w.MaximumDuration != nil && *w.MaximumDuration != "" {
			duration, err := policy.ParseGraphDuration(*w.MaximumDuration)
			if err != nil {
				return id, rule, fmt.Errorf("rule %s has the unreadable maximumDuration %q", id, *w.MaximumDuration)
			}
			rule.Expiration.MaximumDuration = &duration
		}
	case policy.KindEnablement:
		if w.EnabledRules != nil {
			enabled := policy.TextSet(*w.EnabledRules)
			rule.Enablement = policy.Enablement{
				MFA: new(enabled.Contains(enableMFA)), Justification: new(enabled.Contains(enableJustification)),
				Ticket: new(enabled.Contains(enableTicket)),
			}
		}
	case policy.KindApproval:
		if w.Setting != nil {
			rule.Approval = w.Setting.decode()
		}
	case policy.KindContext:
		rule.Context = policy.AuthenticationContext{Enabled: w.IsEnabled, Claim: &w.ClaimValue}
	case policy.KindNotification:
		rule.Notification.DefaultRecipients = w.IsDefaultRecipientsEnabled
		recipients := slices.DeleteFunc(policy.NewTextSet(w.NotificationRecipients...), func(s string) bool { return s == "" })
		rule.Notification.Recipients = &recipients
		if w.NotificationLevel != nil {
			rule.Notification.Level = new(policy.CanonicalLevel(*w.NotificationLevel))
		}
	}
	return id, rule, nil
}

func (w wireApproval) decode() policy.Approval {
	var first wireStage
	if len(w.ApprovalStages) > 0 {
		first = w.ApprovalStages[0]
	}
	primary, escalation := decodeApprovers(first.PrimaryApprovers), decodeApprovers(first.EscalationApprovers)
	others := -primary.entries
	for _, stage := range w.ApprovalStages {
		others += len(stage.PrimaryApprovers)
	}
	return policy.Approval{
		Required: w.IsApprovalRequired, RequiredForExtension: w.IsApprovalRequiredForExtension,
		RequestorJustification: w.IsRequestorJustificationRequired, ApproverJustification: first.IsApproverJustificationRequired,
		TimeoutDays: first.ApprovalStageTimeOutInDays, Approvers: &primary.Approvers, OtherApprovers: others,
		EscalationEnabled: first.IsEscalationEnabled, EscalationMinutes: first.EscalationTimeInMinutes,
		EscalationApprovers: &escalation.Approvers,
	}
}

type knownApprovers struct {
	policy.Approvers
	entries int // before repeats were dropped
}

func decodeApprovers(entries []wireApprover) knownApprovers {
	ids := map[string][]string{}
	for _, entry := range entries {
		odataType, id := entry.identify()
		ids[odataType] = append(ids[odataType], id)
	}
	return knownApprovers{
		Approvers: policy.Approvers{Users: policy.NewTextSet(ids[typeUser]...), Groups: policy.NewTextSet(ids[typeGroup]...)},
		entries:   len(entries) - len(ids[""]),
	}
}
