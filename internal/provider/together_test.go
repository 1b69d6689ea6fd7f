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
	w := newWorld(t).impatient()
	w.apply(wholePolicy("first", members, rules{approvalRule: "required = true"})+
		wholePolicy("second", members, rules{approvalRule: approvedBy(userA)}, after("pim_role_policy.first"))).
		fails("no approvers", "depends_on").sendsPatches(0)
}

func TestEscalatingSoonerIsAWeakening(t *testing.T) {
	w := newWorld(t).impatient()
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

func TestAReasonLetsOneWeakeningThrough(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate
			config := func(duration, reason string) string { return write("p", exchange, limit(duration), because(reason)) }
			w.apply(config("PT9H", " ")).fails("Weakening", "weakening_reason").sendsPatches(0)
			w.apply(config("PT9H", "CHG-1")+write("other", global, limit("PT9H"))).fails("Weakening", "Global Administrator").sendsPatches(0)
			w.converge(config("PT9H", "CHG-1")).warns("Weakening", "PT8H to PT9H", `"CHG-1"`)
			w.holds(exchange, expirationRule, lasts("PT9H"))

			w.apply(config("PT10H", "CHG-1")).fails("spent").sendsPatches(0)
			w.apply(config("PT10H", " chg-1")).fails("spent").sendsPatches(0)
			w.apply(config("PT10H", "CHG-1"), "-replace="+addressOf(write)).fails("spent").sendsPatches(0)
			w.apply(curtain(0)+write("p", exchange, rules{expirationRule: "maximum_duration = " + unknown(`"PT10H"`)}, because("CHG-1")), "-replace="+addressOf(write)).
				fails("spent weakening_reason").sendsPatches(0)
			w.run("taint", addressOf(write)).passes()
			w.apply(config("PT10H", "CHG-1")).fails("spent").sendsPatches(0)
			w.converge(config("PT10H", "CHG-2")).warns("Weakening", `"CHG-2"`)
			w.holds(exchange, expirationRule, lasts("PT10H"))
		})
	}
}

func TestAReasonStaysSpentAtAnotherAddress(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	w.apply(wholePolicy("old", exchange, limit("PT9H"), because("CHG-1"))).passes()
	w.apply(wholePolicy("new", exchange, limit("PT10H"), because(" chg-1"))).fails("spent").sendsPatches(0)
	w.apply(w.alias() + wholePolicy("new", exchange, limit("PT10H"), because("CHG-1"), viaAlias)).fails("spent").sendsPatches(0)
	gatedAlias := w.alias()
	w.arguments = ""
	w.apply(gatedAlias + wholePolicy("new", exchange, limit("PT10H"), because("CHG-1"), viaAlias)).fails("spent").sendsPatches(0)
	w.arguments = gate
	w.converge(wholePolicy("new", exchange, limit("PT9H"), because("CHG-1")))
	w.converge(wholePolicy("newer", exchange, limit("PT10H"), because("CHG-2"))).warns("Weakening", `"CHG-2"`)
	w.holds(exchange, expirationRule, lasts("PT10H"))
}

func TestAReasonStaysSpentWhenACountShifts(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	config := func(items string) string {
		return `locals { items = [` + items + `] }
			resource "pim_role_policy" "p" {
				count            = length(local.items)
				role             = local.items[count.index][0]
				activation       = { expiration = { maximum_duration = local.items[count.index][1] } }
				weakening_reason = local.items[count.index][2]
			}`
	}
	w.apply(config(`["User Administrator", "PT1H", ""], ["Exchange Administrator", "PT9H", "CHG-1"]`)).passes()
	w.apply(config(`["Exchange Administrator", "PT12H", "CHG-1"]`)).fails("spent").sendsPatches(0)
	w.holds(exchange, expirationRule, lasts("PT9H"))
}

func TestAReasonIsSpentOnlyByAnApplyThatSucceeds(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	w.apply(wholePolicy("p", exchange, limit("PT1H"))).passes()
	looser := wholePolicy("p", exchange, limit("PT2H"), because("CHG-1"))
	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Code: "InvalidPolicy", Times: 1, Match: isPatch})
	w.apply(looser).fails("InvalidPolicy")
	w.converge(looser)
	w.holds(exchange, expirationRule, lasts("PT2H"))
}

func TestAReasonCoversTheRestoreOfAReplacementAndNoBaseline(t *testing.T) {
	t.Parallel()
	for _, lifecycle := range []string{"", "lifecycle { create_before_destroy = true }"} {
		t.Run(lifecycle, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate + "\nbaselines = [\"cisa-scuba\"]"
			w.apply(wholePolicy("p", members, limit("PT1H"), restore, lifecycle)).passes()
			w.apply(wholePolicy("p", exchange, limit("PT1H"), restore, lifecycle, because("CHG-1"))).passes().warns("Weakening member", "CHG-1")
			w.holds(members, expirationRule, lasts("PT8H"))
			w.plan(wholePolicy("p", global, rules{approvalRule: "required = false"}, because("CHG-2"))).fails("MS.AAD.7.6v1")
		})
	}
}
