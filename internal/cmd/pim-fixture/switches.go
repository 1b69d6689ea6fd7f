package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"terraform-provider-pim/internal/fixture"
)

// handSwitch is a behaviour that can be seen with no test to steer the server.
type handSwitch struct {
	name, value, help string
	// field returns a pointer to what the switch sets.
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
}

const (
	newRoleName = "New Operator"
	newRoleID   = "c0570300-0000-4000-8000-00000000000e"
	newGroupID  = "6a0b0000-0000-4000-8000-00000000000f"
)

// stage makes what some switches act on, since no request can.
func stage(server *fixture.Server, s fixture.Switches) {
	if s.NewRolePolicyAfter > 0 {
		server.AddCustomRole(newRoleName, newRoleID)
	}
	if s.NewGroupShownAfter > 0 {
		server.AddGroup(newGroupID)
	}
}

func (h handSwitch) form() string { return strings.TrimSuffix(h.name+"="+h.value, "=") }

func describeSwitches() string {
	var text strings.Builder
	for _, h := range handSwitches {
		fmt.Fprintf(&text, "\n  %-38s %s", h.form(), h.help)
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
		if hasValue != (h.value != "") || !setField(h.field(s), value) {
			return fmt.Errorf("write it as %s", h.form())
		}
		return nil
	}
	return fmt.Errorf("there is no switch %q", name)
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
