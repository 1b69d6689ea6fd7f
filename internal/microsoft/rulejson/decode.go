// Package rulejson reads and writes the JSON of rules, which Graph and Azure
// Resource Manager spell alike but for the type, the target and the approvers.
package rulejson

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// The values of an enablement rule that we know.
const (
	enableMFA           = "MultiFactorAuthentication"
	enableJustification = "Justification"
	enableTicket        = "Ticketing"
)

// ApproverKind is one of the two kinds of approver that we know.
type ApproverKind string

const (
	User  ApproverKind = "User"
	Group ApproverKind = "Group"
)

// ODataType is Graph's name of the kind. ARM's is the kind itself.
func (k ApproverKind) ODataType() string {
	return map[ApproverKind]string{User: "#microsoft.graph.singleUser", Group: "#microsoft.graph.groupMembers"}[k]
}

// wireRule has the properties of all six rule types.
type wireRule struct {
	ID string `json:"id"`

	IsExpirationRequired *bool   `json:"isExpirationRequired"`
	MaximumDuration      *string `json:"maximumDuration"`

	EnabledRules []string `json:"enabledRules"`

	Setting *wireApproval `json:"setting"`

	IsEnabled         *bool  `json:"isEnabled"`
	ClaimValue        string `json:"claimValue"`
	CustomExtensionID string `json:"customExtensionId"`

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

// wireApprover reads every shape: v1.0 has userId or groupId, beta has id, and ARM id and userType.
type wireApprover struct {
	Type     string `json:"@odata.type"`
	UserType string `json:"userType"`
	ID       string `json:"id"`
	UserID   string `json:"userId"`
	GroupID  string `json:"groupId"`
}

// identify returns "" for an approver of another kind.
func (a wireApprover) identify() (kind ApproverKind, id string) {
	id, err := policy.ParseID(cmp.Or(a.UserID, a.GroupID, a.ID))
	for _, known := range []ApproverKind{User, Group} {
		isKnown := strings.EqualFold(strings.TrimPrefix(a.Type, "#"), known.ODataType()[1:]) || strings.EqualFold(a.UserType, string(known))
		if err == nil && isKnown {
			return known, id
		}
	}
	return "", ""
}

// Decode gives a policy its rules, or the error that they have.
func (d Dialect) Decode(p policy.Live, listed []json.RawMessage) policy.Live {
	rules, raws := policy.Rules{}, map[policy.RuleID]json.RawMessage{}
	for _, raw := range listed {
		switch id, rule, err := d.decodeRule(raw); {
		case err != nil:
			p.Err = err
			return p
		case id == policy.RuleID{}:
			p.OtherRules = append(p.OtherRules, raw)
		default:
			rules[id], raws[id] = rule, raw
		}
	}
	if len(rules) == 0 {
		p.Err = policy.ErrNoRules
		return p
	}
	p.Rules, p.Raw = rules, raws
	return p
}

// decodeRule returns the zero id for a rule that the provider does not know.
func (d Dialect) decodeRule(raw json.RawMessage) (id policy.RuleID, rule policy.Rule, err error) {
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
		if enabled := policy.TextSet(w.EnabledRules); enabled != nil || d.OmitsEmptyLists {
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
	case policy.KindExtension:
		rule.Extension = policy.Extension{Enabled: new(policy.IsOn(w.IsEnabled)), ID: new(policy.CanonicalID(w.CustomExtensionID))}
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
	ids := map[ApproverKind][]string{}
	for _, entry := range entries {
		kind, id := entry.identify()
		ids[kind] = append(ids[kind], id)
	}
	return knownApprovers{
		Approvers: policy.Approvers{Users: policy.NewTextSet(ids[User]...), Groups: policy.NewTextSet(ids[Group]...)},
		entries:   len(entries) - len(ids[""]),
	}
}

// RuleTarget is what the service says that a rule governs. It follows from the rule's id.
type RuleTarget struct {
	Caller              string   `json:"caller"`
	Level               string   `json:"level"`
	Operations          []string `json:"operations"`
	InheritableSettings []string `json:"inheritableSettings"`
	EnforcedSettings    []string `json:"enforcedSettings"`
}

// TargetOf decodes on demand, because only the rule data sources show it.
func TargetOf(p policy.Live, id policy.RuleID) (RuleTarget, error) {
	var rule struct {
		Target RuleTarget `json:"target"`
	}
	if err := json.Unmarshal(p.Raw[id], &rule); err != nil {
		return RuleTarget{}, fmt.Errorf("the target of rule %s is unreadable: %w", id, err)
	}
	return rule.Target, nil
}
