package baseline

import (
	_ "embed"
	"fmt"
	"slices"
	"time"

	"terraform-provider-pim/internal/pim/policy"
)

const (
	globalAdministrator           = "62e90394-69f5-4237-9190-012177145e10"
	privilegedRoleAdministrator   = "e8611ab8-c189-46e8-94e1-60213ab1f814"
	userAdministrator             = "fe930be7-5e62-47db-91af-98c3a49a38b1"
	sharePointAdministrator       = "f28a1f50-f6e7-4571-818b-6a12f2af6b6c"
	exchangeAdministrator         = "29232cdf-9323-42fd-ade2-1d097af3e4de"
	hybridIdentityAdministrator   = "8ac3fc64-6eca-42ea-9e69-59f4c7b60eb2"
	applicationAdministrator      = "9b895d92-2cd3-44c7-9d02-a6ac2d5ea5c3"
	cloudApplicationAdministrator = "158c047a-c907-4556-b7ef-446551a6b5f7"
)

var (
	global = Selector{RoleIDs: []string{globalAdministrator}}
	// scubaRoles are SCuBA's highly privileged roles, Global Administrator first.
	scubaRoles = []string{
		globalAdministrator, privilegedRoleAdministrator, userAdministrator, sharePointAdministrator, exchangeAdministrator,
		hybridIdentityAdministrator, applicationAdministrator, cloudApplicationAdministrator,
	}
	labelled = Selector{Labelled: true}
)

// SCuBA's controls are those of ScubaGear 1.8.0, where 7.9 is a SHOULD. The CIS controls are
// second-hand, from Prowler's transcription. Microsoft's are from its Zero Trust Assessment 2.6.
var published = []Baseline{
	{Name: "cisa-scuba", CoversGroups: true, Controls: []Control{
		{"MS.AAD.7.6v1", "Activating Global Administrator needs approval", High, global, approvalRequired},
		{"MS.AAD.7.7v1", "Assignments of highly privileged roles raise an alert", Medium, Selector{RoleIDs: scubaRoles}, alerted(policy.EligibleAssignment, policy.ActiveAssignment)},
		{"MS.AAD.7.8v1", "Activating Global Administrator raises an alert", Medium, global, alerted(policy.Activation)},
		{"MS.AAD.7.9v1", "Activating other highly privileged roles raises an alert", Low, Selector{RoleIDs: scubaRoles[1:]}, alerted(policy.Activation)},
	}},
	cis("cis-m365-v6", 2),
	cis("cis-m365-v7", 1),
	{Name: "microsoft-zero-trust", Controls: []Control{
		{"21817", "Activating Global Administrator needs approval", High, global, approvedBy(1)},
		{"21818", "Each notification of a privileged role has a recipient", Medium, labelled, hasRecipient(policy.KindNotification.RuleIDs()...)},
		{"21819", "Someone is told when Global Administrator is activated", Medium, global, hasRecipient(adminMail(policy.Activation))},
		{"21820", "Someone is told when a privileged role is activated", Medium, labelled, hasRecipient(adminMail(policy.Activation))},
	}},
}

// Effective is the baseline of what rules point at. The others are its controls.
const (
	Effective       = "effective"
	ContextEnforced = "context-enforced"
	ApproversAble   = "approvers-able"
	NoAutoApproval  = "no-auto-approval"
)

var auditOnly = []Baseline{
	{Name: Effective, AuditOnly: true, Controls: []Control{
		{ID: ContextEnforced, Title: "An authentication context is enforced", Severity: High},
		{ID: ApproversAble, Title: "The approvers can approve", Severity: Medium},
		{ID: NoAutoApproval, Title: "No custom extension approves by itself", Severity: Medium},
	}},
}

func cis(name string, leastApprovers int) Baseline {
	return Baseline{Name: name, Controls: []Control{
		{"5.3.4", "Activating Global Administrator needs approval", High, global, approvedBy(leastApprovers)},
		{"5.3.5", "Activating Privileged Role Administrator needs approval", High, Selector{RoleIDs: []string{privilegedRoleAdministrator}}, approvedBy(leastApprovers)},
	}}
}

var approvalRequired = requirementsOf(policy.Rules{policy.ActivationApproval: {Approval: policy.Approval{Required: new(true)}}})

// approvedBy counts a group as one approver.
func approvedBy(least int) []Requirement {
	return append(slices.Clip(approvalRequired), Requirement{
		Keys: []policy.Key{policy.ApproverList}, Wants: fmt.Sprint(least, " or more approvers"),
		isMet: func(rules policy.Rules) bool { return rules.ApproversOf(policy.ApproverList).Count() >= least },
		fix:   approverPlaceholders(least), needsChoice: true,
	})
}

func adminMail(appliesTo policy.AppliesTo) policy.RuleID {
	return policy.RuleID{Kind: policy.KindNotification, AppliesTo: appliesTo, Recipient: policy.Admin}
}

// alerted asks for an extra recipient. The default ones do not satisfy SCuBA.
func alerted(events ...policy.AppliesTo) (requirements []Requirement) {
	for _, event := range events {
		id := adminMail(event)
		requirements = append(requirements, Requirement{
			Keys: []policy.Key{{Rule: id, Setting: policy.Recipients}}, Wants: "a recipient beyond the default ones",
			isMet: func(rules policy.Rules) bool { return len(*rules[id].Notification.Recipients) > 0 },
			fix:   policy.Rules{id: {Notification: policy.Notification{Recipients: &policy.TextSet{"<address>"}}}}, needsChoice: true,
		})
	}
	return requirements
}

// hasRecipient counts the default recipients too.
func hasRecipient(ids ...policy.RuleID) (requirements []Requirement) {
	for _, id := range ids {
		requirements = append(requirements, Requirement{
			Keys: []policy.Key{{Rule: id, Setting: policy.DefaultRecipients}, {Rule: id, Setting: policy.Recipients}}, Wants: "a recipient, default or other",
			isMet: func(rules policy.Rules) bool {
				return *rules[id].Notification.DefaultRecipients || len(*rules[id].Notification.Recipients) > 0
			},
			fix: policy.Rules{id: {Notification: policy.Notification{DefaultRecipients: new(true)}}},
		})
	}
	return requirements
}

// someoneIsTold also asks that the mail is sent, which the published controls do not.
func someoneIsTold(id policy.RuleID) []Requirement { return append(hasRecipient(id), isSent(id)) }

// RecommendedText is the baseline "recommended" as a standard's file, with comments on the rest of the format.
//
//go:embed recommended.yaml
var RecommendedText string

// Recommended is the name of our own floors for privileged roles.
const Recommended = "recommended"

func recommended() Baseline {
	s, err := parse(RecommendedText, nil, time.Time{})
	if err != nil {
		panic(err) // The text is part of the program.
	}
	return Baseline{Name: Recommended, Controls: s.Baselines[0].Controls}
}
