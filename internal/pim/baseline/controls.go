package baseline

import (
	"fmt"
	"slices"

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
	global = []string{globalAdministrator}
	// SCuBA's highly privileged roles, Global Administrator aside.
	otherPrivileged = []string{
		privilegedRoleAdministrator, userAdministrator, sharePointAdministrator, exchangeAdministrator,
		hybridIdentityAdministrator, applicationAdministrator, cloudApplicationAdministrator,
	}
)

// SCuBA's controls are those of ScubaGear 1.8.0. MS.AAD.7.4 and 7.5 read
// assignments, not rules, so they are not here. The CIS controls are
// second-hand, from Prowler's transcription.
var all = []Baseline{
	{Name: "cisa-scuba", CoversGroups: true, Controls: []Control{
		{ID: "MS.AAD.7.6v1", Roles: global, Requirements: []Requirement{approvalRequired}},
		{ID: "MS.AAD.7.7v1", Roles: slices.Concat(global, otherPrivileged), Requirements: []Requirement{
			alerted(policy.EligibleAssignment, "an eligible assignment"), alerted(policy.ActiveAssignment, "an active assignment"),
		}},
		{ID: "MS.AAD.7.8v1", Roles: global, Requirements: []Requirement{activationAlerted}},
		{ID: "MS.AAD.7.9v1", Roles: otherPrivileged, Advisory: true, Requirements: []Requirement{activationAlerted}},
	}},
	cis("cis-m365-v6", 2),
	cis("cis-m365-v7", 1),
	{Name: "microsoft-zero-trust", Controls: []Control{
		{ID: "21817", Roles: global, Requirements: approvedBy(1)},
		{ID: "21818", Privileged: true, Requirements: someoneIsTold(policy.KindNotification.RuleIDs()...)},
		{ID: "21819", Roles: global, Requirements: someoneIsTold(activationAlerted.Rule)},
		{ID: "21820", Privileged: true, Requirements: someoneIsTold(activationAlerted.Rule)},
	}},
	{Name: Effective, AuditOnly: true},
}

// Effective is the baseline of what rules point at.
const Effective = "effective"

// someoneIsTold counts the default recipients, as Microsoft's Zero Trust Assessment 2.6 does.
func someoneIsTold(ids ...policy.RuleID) (requirements []Requirement) {
	for _, id := range ids {
		requirements = append(requirements, Requirement{
			Key: policy.Key{Rule: id, Setting: policy.DefaultRecipients}, Or: policy.Recipients,
			Text: "the " + id.Label() + " has a recipient, default or other",
			met: func(r policy.Rule) bool {
				return *r.Notification.DefaultRecipients || len(*r.Notification.Recipients) > 0
			},
		})
	}
	return requirements
}

func approvedBy(leastApprovers int) []Requirement {
	return []Requirement{approvalRequired, {
		Key:  policy.Key{Rule: policy.ActivationApproval, Setting: policy.PrimaryApprovers},
		Text: fmt.Sprintf("activation has %d or more approvers", leastApprovers),
		met:  func(r policy.Rule) bool { return r.Approval.Approvers.Count() >= leastApprovers },
	}}
}

func cis(name string, leastApprovers int) Baseline {
	requirements := approvedBy(leastApprovers)
	return Baseline{Name: name, Controls: []Control{
		{ID: "5.3.4", Roles: global, Requirements: requirements},
		{ID: "5.3.5", Roles: []string{privilegedRoleAdministrator}, Requirements: requirements},
	}}
}

var (
	approvalRequired = Requirement{
		Key:  policy.Key{Rule: policy.ActivationApproval, Setting: policy.ApprovalRequired},
		Text: "activation requires approval",
		met:  func(r policy.Rule) bool { return *r.Approval.Required },
	}
	activationAlerted = alerted(policy.Activation, "an activation")
)

// alerted asks for an extra recipient; the default ones do not satisfy SCuBA.
func alerted(appliesTo policy.AppliesTo, event string) Requirement {
	return Requirement{
		Key:  policy.Key{Rule: policy.RuleID{Kind: policy.KindNotification, AppliesTo: appliesTo, Recipient: policy.Admin}, Setting: policy.Recipients},
		Text: "a recipient beyond the default ones is told of " + event,
		met:  func(r policy.Rule) bool { return len(*r.Notification.Recipients) > 0 },
	}
}
