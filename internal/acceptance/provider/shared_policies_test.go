package provider_test

import (
	"slices"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func TestApprovalAndItsApproversInTwoResources(t *testing.T) {
	t.Parallel()
	required, approvers := rules{approvalRule: "required = true"}, rules{approvalRule: approvedBy(userA)}
	for name, c := range map[string]struct {
		ref           fixture.Ref
		first, second rules
		lines         []string
	}{
		"a role, required first":           {global, required, approvers, []string{after("pim_role_policy.first")}},
		"a role, through two aliases":      {global, required, approvers, []string{after("pim_role_policy.first"), viaAlias}},
		"a group, approvers first":         {members, approvers, required, []string{after("pim_role_policy.first")}},
		"a group, in no order":             {members, required, approvers, nil},
		"a group, two aliases in no order": {members, required, approvers, []string{viaAlias}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate
			config := wholePolicy("first", c.ref, c.first) + wholePolicy("second", c.ref, c.second, c.lines...)
			if slices.Contains(c.lines, viaAlias) {
				config += w.alias()
			}
			w.converge(config).neverSays("Weakening")
			w.holds(c.ref, approvalRule, approvalBy(true, user(userA)))
		})
	}
}

func TestAnOrderThatCannotWorkIsRefusedWithTheCure(t *testing.T) {
	w := newWorld(t).withShortPeerTimeouts()
	w.apply(wholePolicy("first", members, rules{approvalRule: "required = true"})+
		wholePolicy("second", members, rules{approvalRule: approvedBy(userA)}, after("pim_role_policy.first"))).
		fails("no approvers", "depends_on").sendsPatches(0)
}

func TestEscalatingSoonerIsAWeakening(t *testing.T) {
	w := newWorld(t).withShortPeerTimeouts()
	w.arguments = gate
	w.edit(global, approvalRule, approvalBy(true, user(userA)))
	w.edit(global, approvalRule, `{"setting":{"approvalStages":[{"isEscalationEnabled":true,"escalationTimeInMinutes":1440,"escalationApprovers":[`+user(userB)+`]}]}}`)
	w.apply(rule("p", global, approvalRule, "escalation = { after_minutes = 0 }")).fails("Weakening", "after_minutes from 1440 to 0").sendsPatches(0)
	w.plan(rule("p", global, approvalRule, "escalation = { after_minutes = 0, enabled = false }")).passes().isQuiet()
}

func TestASettingThatMovesToAnotherResourceIsNoDrift(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", exchange, limit("PT2H"))).passes()
	moved := wholePolicy("p", exchange, nil) + ruleResources("new", exchange, limit("PT1H"))
	w.apply(moved).passes().isQuiet()
	w.plan(moved).isEmpty().isQuiet()
	w.plan(moved, "-refresh-only").passes().isQuiet()
	w.blind().plan(moved).isEmpty().isQuiet()
}
