package commandline

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

// everySetting lists the settings of all 19 rules.
func everySetting() (keys []policy.Key) {
	for _, id := range policy.RuleIDs {
		for _, setting := range id.Kind.Settings() {
			keys = append(keys, policy.Key{Rule: id, Setting: setting})
		}
	}
	return keys
}

// editSetting changes one setting as the portal would. A switch is flipped; any
// other setting gets the nth of a series of values that no policy starts with.
func (sh *shell) editSetting(ref fixture.Ref, k policy.Key, n int) {
	guid := fmt.Sprintf("ed170000-0000-4000-8000-%012d", n)
	approvers := []any{map[string]any{"@odata.type": "#microsoft.graph.singleUser", "userId": guid}}
	if n%2 == 1 {
		approvers = []any{map[string]any{"@odata.type": "#microsoft.graph.groupMembers", "groupId": guid}}
	}
	values := map[policy.Setting]struct {
		property string
		value    any // nil for a switch
	}{
		policy.ExpirationRequired: {"isExpirationRequired", nil}, policy.MaximumDuration: {"maximumDuration", fmt.Sprintf("PT%dM", 61+n)},
		policy.ApprovalRequired: {"isApprovalRequired", nil}, policy.ApprovalForExtension: {"isApprovalRequiredForExtension", nil},
		policy.RequestorJustification: {"isRequestorJustificationRequired", nil}, policy.ApproverJustification: {"isApproverJustificationRequired", nil},
		policy.PrimaryApprovers: {"primaryApprovers", approvers}, policy.TimeoutDays: {"approvalStageTimeOutInDays", 2 + n},
		policy.EscalationEnabled: {"isEscalationEnabled", nil}, policy.EscalationMinutes: {"escalationTimeInMinutes", 1 + n},
		policy.EscalationApprovers: {"escalationApprovers", approvers},
		policy.ContextEnabled:      {"isEnabled", nil}, policy.ClaimValue: {"claimValue", fmt.Sprint("c", 10+n)},
		policy.ExtensionEnabled: {"isEnabled", nil}, policy.ExtensionID: {"customExtensionId", guid},
		policy.NotificationLevel: {"notificationLevel", []string{"Critical", "None", "Future"}[n%3]},
		policy.DefaultRecipients: {"isDefaultRecipientsEnabled", nil},
		policy.Recipients:        {"notificationRecipients", []string{fmt.Sprintf("team%d@example.com", n)}},
	}
	requirements := map[policy.Setting]any{
		policy.RequireMFA: "MultiFactorAuthentication", policy.RequireJustification: "Justification", policy.RequireTicket: "Ticketing",
	}

	sh.Server.Edit(ref, k.Rule.String(), "Someone", func(rule fixture.Rule) {
		if requirement, ok := requirements[k.Setting]; ok {
			enabled, _ := rule["enabledRules"].([]any)
			if i := slices.Index(enabled, requirement); i >= 0 {
				rule["enabledRules"] = slices.Delete(enabled, i, i+1)
			} else {
				rule["enabledRules"] = append(enabled, requirement)
			}
			return
		}
		edit, holder := values[k.Setting], map[string]any(rule)
		if k.Rule == policy.ActivationApproval {
			if holder = rule["setting"].(map[string]any); holder[edit.property] == nil {
				holder = holder["approvalStages"].([]any)[0].(map[string]any)
			}
		}
		if edit.value == nil {
			edit.value = holder[edit.property] != true
		}
		holder[edit.property] = edit.value
	})
}

// giveExtensionRules copies the two rules, switched off, that only some policies have.
func (sh *shell) giveExtensionRules(ref fixture.Ref) {
	pristine := fixture.New(fixture.Embedded(), fixture.Options{})
	for _, id := range policy.KindExtension.RuleIDs() {
		sh.Server.AddRule(ref, "Someone", pristine.Rule(fixture.Role(fixture.ExtensionRoleID), id.String()))
	}
}

// prepareSetting makes a setting one that the policy has and that counts.
func (sh *shell) prepareSetting(ref fixture.Ref, k policy.Key) {
	if sh.Server.Rule(ref, k.Rule.String()) == nil {
		sh.giveExtensionRules(ref)
	}
	if its, has := k.Switch(); has && sh.Server.Rule(ref, k.Rule.String())["isEnabled"] != true {
		sh.editSetting(ref, its, 0)
		sh.editSetting(ref, k, 0)
	}
}
