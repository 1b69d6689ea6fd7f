package serve

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"terraform-provider-pim/internal/fixture"
)

// handSwitch is a behaviour that can be seen with no test to steer the server.
type handSwitch struct {
	name, value, help string
	// field returns a pointer to what the switch sets, or a choice.
	field func(*fixture.Switches) any
}

var handSwitches = []handSwitch{
	{"page-size", "N", "list N items a page", func(s *fixture.Switches) any { return &s.PageSize }},
	{"stale-for", "DURATION", "show old values for this long after a write", func(s *fixture.Switches) any { return &s.StaleFor }},
	{"stale-reads", "N", "show old values to N reads after a write", func(s *fixture.Switches) any { return &s.StaleReads }},
	{"broken-roles", "ID,...", "answer 500 for these roles' rules", func(s *fixture.Switches) any { return &s.BrokenRoles }},
	{"new-role-policy-after", "DURATION", "start with a role, " + newRoleName + ", whose policy comes this late", func(s *fixture.Switches) any { return &s.NewRolePolicyAfter }},
	{"permissions", "NAME,...", "grant only these Graph permissions", func(s *fixture.Switches) any { return &s.Permissions }},
	{"no-licence", "", "have no Entra ID P2 licence", func(s *fixture.Switches) any { return &s.NoLicence }},
	{"patch-204", "", "answer a rule's PATCH with no body", func(s *fixture.Switches) any { return &s.PatchAnswers204 }},
	{"refuse-target-as-read", "", "take a rule's target only in the documented form", func(s *fixture.Switches) any { return &s.RefuseTargetAsRead }},
	{"merge-rules", "", "keep what a PATCH omits", func(s *fixture.Switches) any { return &s.MergeRules }},
	{"drop-first-group-write", "", "accept each group's first write and drop it", func(s *fixture.Switches) any { return &s.DropFirstGroupWrite }},
	{"drop-escalation-approvers", "", "accept them and store none", func(s *fixture.Switches) any { return &s.DropEscalationApprovers }},
	{"lose-overlapping-writes", "", "drop a write that overlaps another", func(s *fixture.Switches) any { return &s.LoseOverlappingWrites }},
	{"conflict-both-ways", "", "refuse a context while MFA is on", func(s *fixture.Switches) any { return &s.ConflictBothWays }},
	{"policy-patch-cannot-swap", "", "refuse to trade MFA and a context in one PATCH", func(s *fixture.Switches) any { return &s.PolicyPatchCannotSwap }},
	{"old-policy-id-is-alias", "", "keep the ids from before onboarding working", func(s *fixture.Switches) any { return &s.OldPolicyIDIsAlias }},

	{"refuse-unknown-approvers", "", "refuse an approver who does not exist", func(s *fixture.Switches) any { return &s.RefuseUnknownApprovers }},
	{"refuse-mistyped-approvers", "", "refuse a user given as a group, or a group as a user", func(s *fixture.Switches) any { return &s.RefuseMistypedApprovers }},
	{"deleted-approver-blocks-writes", "", "refuse any write that leaves a deleted approver in place", func(s *fixture.Switches) any { return &s.DeletedApproverBlocksWrites }},
	{"first-edit-adds-extension-rules", "", "add the two custom extension rules at a policy's first edit", func(s *fixture.Switches) any { return &s.FirstEditAddsExtensionRules }},
	{"refuse-read-only-extension-properties", "", "refuse them instead of ignoring them", func(s *fixture.Switches) any { return &s.RefuseReadOnlyExtensionProperties }},
	{"unlink-needs-empty-id", "", "keep an extension whose id is sent as null", func(s *fixture.Switches) any { return &s.UnlinkNeedsEmptyID }},
	{"new-group-shown-after", "DURATION", "start with a group, " + newGroupID + ", that the directory shows this late", func(s *fixture.Switches) any { return &s.NewGroupShownAfter }},
	{"pim-forgets-deleted-groups", "", "leave deleted groups out of PIM's lists", func(s *fixture.Switches) any { return &s.PIMForgetsDeletedGroups }},
	{"no-pim-groups-listed", "", "list no group as using PIM", func(s *fixture.Switches) any { return &s.NoPIMGroupsListed }},
	{"no-conditional-access-limit", "", "serve those policies more than once a second", func(s *fixture.Switches) any { return &s.NoConditionalAccessLimit }},
	{"v1-hides-preview-policies", "", "leave Conditional Access policies with a times condition out of v1.0", func(s *fixture.Switches) any { return &s.V1HidesPreviewPolicies }},
	{"lone-id-404", "", "answer 404 to a filter on one id that matches no user or group", func(s *fixture.Switches) any { return &s.LoneIDAnswers404 }},

	{"refuse-partial-list-when-untouched", "", "ARM: refuse some of the rules for a policy never changed", func(s *fixture.Switches) any { return &s.RefusePartialListWhenUntouched }},
	{"ignore-partial-list", "", "ARM: accept some of the rules and store none", func(s *fixture.Switches) any { return &s.IgnorePartialList }},
	{"accept-full-list-with-mfa-and-context", "", "ARM: accept all the rules though both are on", func(s *fixture.Switches) any { return &s.AcceptFullListWithMFAAndContext }},
	{"delete-405", "", "ARM: refuse DELETE with 405", func(s *fixture.Switches) any { return &s.DeleteAnswers405 }},
	{"policy-name-changes", "", "ARM: rename a policy at each update", func(s *fixture.Switches) any { return &s.PolicyNameChanges }},
	{"first-write-renames-policy", "", "ARM: rename it at the first only", func(s *fixture.Switches) any { return &s.FirstWriteRenamesPolicy }},
	{"unrelated-policy-names", "", "ARM: do not name a policy after its role", func(s *fixture.Switches) any { return &s.UnrelatedPolicyNames }},
	{"unknown-policy-name-400", "", "ARM: answer 400 for an unknown name", func(s *fixture.Switches) any { return &s.UnknownPolicyNameIs400 }},
	{"old-azure-ids", "", "ARM: start ids with /providers/Microsoft.Subscription", func(s *fixture.Switches) any { return &s.OldAzureIDs }},
	{"no-effective-rules", "", "ARM: leave the rules out of assignments", func(s *fixture.Switches) any { return &s.NoEffectiveRules }},
	{"assignments-filter", "honoured|ignored|refused", "ARM: treat their $filter so", func(s *fixture.Switches) any { return modeOf(&s.AssignmentsFilter) }},
	{"empty-values", "absent|null|empty", "ARM: show what is not set so", func(s *fixture.Switches) any { return modeOf(&s.EmptyValues) }},
	{"preview-properties", "", "ARM: add exceptionMembers and the PIMOnlyMode rule", func(s *fixture.Switches) any { return &s.PreviewProperties }},
	{"stable-version-hides-preview", "", "ARM: show those on preview versions only", func(s *fixture.Switches) any { return &s.StableVersionHidesPreview }},
	{"enforce-arm-buckets", "", "ARM: answer 429 beyond its documented bursts", func(s *fixture.Switches) any { return &s.EnforceARMBuckets }},
	{"new-scope", "404|403", "ARM: what a new scope answers", func(s *fixture.Switches) any { return modeOf(&s.NewScope) }},
	{"new-scope-for", "DURATION", "ARM: start with a resource group, " + path.Base(newScope) + ", that is new for this long", func(s *fixture.Switches) any { return &s.NewScopeFor }},
	{"new-scope-requests", "N", "ARM: the same, for N requests", func(s *fixture.Switches) any { return &s.NewScopeRequests }},
	{"deleted-scope", "404|400|403|lingers", "ARM: start with a deleted resource group, " + path.Base(deletedScope) + ", that answers so", func(s *fixture.Switches) any { return modeOf(&s.DeletedScope) }},
	{"azure-access", "owner|contributor|reader|none", "ARM: the caller's role", func(s *fixture.Switches) any { return modeOf(&s.AzureAccess) }},
	{"deny-scope-read", "", "ARM: answer 403 to a read of the scope itself", func(s *fixture.Switches) any { return &s.DenyScopeRead }},
	{"deny-role-definitions-read", "", "ARM: answer 403 to a read of role definitions", func(s *fixture.Switches) any { return &s.DenyRoleDefinitionsRead }},
	{"deny-approval-write", "", "ARM: answer 403 to a write of the approval rule", func(s *fixture.Switches) any { return &s.DenyApprovalWrite }},
	{"insufficient-permissions", "", "ARM: have PIM refuse even an owner", func(s *fixture.Switches) any { return &s.InsufficientPermissions }},
	{"tenant-not-onboarded", "", "ARM: have no licence, under that code", func(s *fixture.Switches) any { return &s.TenantNotOnboarded }},
}

const (
	newRoleName  = "New Operator"
	newRoleID    = "c0570300-0000-4000-8000-00000000000e"
	newGroupID   = "6a0b0000-0000-4000-8000-00000000000f"
	newScope     = fixture.SubscriptionScope + "/resourceGroups/New"
	deletedScope = fixture.SubscriptionScope + "/resourceGroups/Deleted"
)

// stage makes what some switches act on, since no request can. It takes the
// flags' arguments too, as a switch can be given its default value.
func stage(server *fixture.Server, s fixture.Switches, arguments []string) {
	if s.NewRolePolicyAfter > 0 {
		server.AddCustomRole(newRoleName, newRoleID)
	}
	if s.NewGroupShownAfter > 0 {
		server.AddGroup(newGroupID)
	}
	if s.NewScopeFor > 0 || s.NewScopeRequests > 0 {
		server.AddScope(newScope)
	}
	if slices.ContainsFunc(arguments, func(argument string) bool { return strings.HasPrefix(argument, "deleted-scope=") }) {
		server.AddScope(deletedScope)
		server.DeleteScope(deletedScope)
	}
}

// modeOf sets a mode from the place of its name in the switch's value.
func modeOf[Mode ~int](field *Mode) func(int) { return func(i int) { *field = Mode(i) } }

func (h handSwitch) form() string { return strings.TrimSuffix(h.name+"="+h.value, "=") }

func describeSwitches() string {
	var text strings.Builder
	for _, h := range handSwitches {
		fmt.Fprintf(&text, "\n  %-43s %s", h.form(), h.help)
	}
	return text.String()
}

func setSwitch(s *fixture.Switches, argument string) error {
	name, value, hasValue := strings.Cut(argument, "=")
	name = strings.Replace(name, "license", "licence", 1)
	for _, h := range handSwitches {
		if h.name != name {
			continue
		}
		if hasValue != (h.value != "") || !h.set(s, value) {
			return fmt.Errorf("write it as %s", h.form())
		}
		return nil
	}
	return fmt.Errorf("there is no switch %q", name)
}

func (h handSwitch) set(s *fixture.Switches, value string) (valid bool) {
	choose, isChoice := h.field(s).(func(int))
	if !isChoice {
		return setField(h.field(s), value)
	}
	i := slices.Index(strings.Split(h.value, "|"), value)
	if i >= 0 {
		choose(i)
	}
	return i >= 0
}

func setField(field any, value string) (valid bool) {
	var err error
	switch field := field.(type) {
	case *bool:
		*field = true
	case *[]string:
		*field = append([]string{}, strings.Fields(strings.ReplaceAll(value, ",", " "))...)
	case *int:
		*field, err = strconv.Atoi(value)
		return err == nil && *field >= 0
	case *time.Duration:
		*field, err = time.ParseDuration(value)
		return err == nil && *field >= 0
	}
	return true
}

func setRateLimit(s *fixture.Switches, argument string) error {
	requests, window, hasWindow := strings.Cut(argument, "/")
	if !setField(&s.RateLimit, requests) || hasWindow && !setField(&s.RateWindow, window) {
		return errors.New("write it as 20, or as 20/10s")
	}
	return nil
}
