// Package policy is the domain of PIM role management policies in plain Go:
// the rules and their settings, and how to compare, merge and check them.
package policy

import (
	"slices"
	"strings"
)

// Kind is one of the six rule types, as it is spelled in Terraform names.
type Kind string

const (
	KindExpiration   Kind = "expiration"
	KindEnablement   Kind = "enablement"
	KindApproval     Kind = "approval"
	KindContext      Kind = "authentication_context"
	KindNotification Kind = "notification"
	// KindExtension has the two rules that only some policies have.
	KindExtension Kind = "custom_extension"
)

// AppliesTo is the event that a rule governs.
type AppliesTo string

const (
	Activation         AppliesTo = "activation"
	EligibleAssignment AppliesTo = "eligible_assignment"
	ActiveAssignment   AppliesTo = "active_assignment"
)

// RecipientType is whom a notification rule is about.
type RecipientType string

const (
	Admin     RecipientType = "admin"
	Approver  RecipientType = "approver"
	Requestor RecipientType = "requestor"
)

// Stage is when a custom extension is asked.
type Stage string

const (
	PreApproval  Stage = "pre_approval"
	PostApproval Stage = "post_approval"
)

var (
	Stages         = []Stage{PreApproval, PostApproval}
	AllAppliesTo   = []AppliesTo{Activation, EligibleAssignment, ActiveAssignment}
	RecipientTypes = []RecipientType{Admin, Approver, Requestor}
)

// RuleID names one rule of a policy.
type RuleID struct {
	Kind      Kind
	AppliesTo AppliesTo
	Recipient RecipientType // notifications only
	Stage     Stage         // custom extensions only
}

// The rules that have checks of their own.
var (
	ActivationExpiration   = RuleID{Kind: KindExpiration, AppliesTo: Activation}
	ActivationEnablement   = RuleID{Kind: KindEnablement, AppliesTo: Activation}
	ActivationApproval     = RuleID{Kind: KindApproval, AppliesTo: Activation}
	ActivationContext      = RuleID{Kind: KindContext, AppliesTo: Activation}
	ActivationApproverMail = RuleID{Kind: KindNotification, AppliesTo: Activation, Recipient: Approver}
	EligibleEnablement     = RuleID{Kind: KindEnablement, AppliesTo: EligibleAssignment}
)

// RuleIDs lists the 17 rules that every policy has and the two of custom extensions, in the order in which they are reported.
var RuleIDs = func() (ids []RuleID) {
	for _, appliesTo := range AllAppliesTo {
		ids = append(ids, RuleID{Kind: KindExpiration, AppliesTo: appliesTo}, RuleID{Kind: KindEnablement, AppliesTo: appliesTo})
		if appliesTo == Activation {
			ids = append(ids, ActivationApproval, ActivationContext)
			for _, stage := range Stages {
				ids = append(ids, RuleID{Kind: KindExtension, AppliesTo: appliesTo, Stage: stage})
			}
		}
		for _, recipient := range RecipientTypes {
			ids = append(ids, RuleID{Kind: KindNotification, AppliesTo: appliesTo, Recipient: recipient})
		}
	}
	return ids
}()

var (
	graphKinds = map[Kind]string{
		KindExpiration: "Expiration", KindEnablement: "Enablement", KindApproval: "Approval",
		KindContext: "AuthenticationContext", KindNotification: "Notification", KindExtension: "CustomExtension",
	}
	graphAppliesTo = map[AppliesTo]string{
		Activation: "EndUser_Assignment", EligibleAssignment: "Admin_Eligibility", ActiveAssignment: "Admin_Assignment",
	}
	graphRecipients = map[RecipientType]string{Admin: "Admin_", Approver: "Approver_", Requestor: "Requestor_"}
	graphStages     = map[Stage]string{PreApproval: "PreApproval_", PostApproval: "PostApproval_"}

	ruleIDsByName = func() map[string]RuleID {
		byName := map[string]RuleID{}
		for _, id := range RuleIDs {
			byName[strings.ToLower(id.String())] = id
		}
		return byName
	}()
)

// ParseRuleID reads Graph's id of a rule, in any letter case.
func ParseRuleID(text string) (RuleID, bool) {
	id, ok := ruleIDsByName[Fold(text)]
	return id, ok
}

// String is Graph's id of the rule, such as Expiration_EndUser_Assignment.
func (id RuleID) String() string {
	return graphKinds[id.Kind] + "_" + graphRecipients[id.Recipient] + graphStages[id.Stage] + graphAppliesTo[id.AppliesTo]
}

// Label names the rule in a sentence, such as "activation admin notification".
func (id RuleID) Label() string {
	words := []string{string(id.AppliesTo), string(id.Recipient), string(id.Stage), string(id.Kind)}
	words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
	return strings.ReplaceAll(strings.Join(words, " "), "_", " ")
}

// RuleIDs lists the rules of this kind.
func (k Kind) RuleIDs() []RuleID {
	return slices.DeleteFunc(slices.Clone(RuleIDs), func(id RuleID) bool { return id.Kind != k })
}

// WholePolicyType is the name of the resource that can hold every rule.
const WholePolicyType = "pim_role_policy"

// ResourceType is the name of the kind's rule resource.
func (k Kind) ResourceType() string { return "pim_role_policy_rule_" + string(k) }
