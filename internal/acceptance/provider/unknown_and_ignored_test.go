package provider_test

import (
	"fmt"
	"strconv"
	"testing"
)

func TestApproversWithBothSetsNullAreLeftAlone(t *testing.T) {
	t.Parallel()
	const variable = "variable \"a\" {\ntype = object({ user_ids = optional(set(string)), group_ids = optional(set(string)) })\ndefault = {}\n}\n"
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.edit(global, approvalRule, approvalBy(true, user(userA), group(groupA)))
			for round, approvers := range []string{"var.a", unknown("var.a"), "{ user_ids = " + unknown("null") + " }"} {
				w.converge(variable + curtain(round) + write("p", global, rules{approvalRule: fmt.Sprintf("timeout_days = %d\napprovers = %s", round+2, approvers)}))
				w.holds(global, approvalRule, approvalBy(true, user(userA), group(groupA)))
			}
		})
	}
}

func TestEveryApproverWhoIsRemovedIsNamed(t *testing.T) {
	w := newWorld(t)
	w.arguments = `weakening = "ignore"`
	w.edit(global, approvalRule, approvalBy(true, user(userA), group(groupA)))
	config := rule("p", global, approvalRule, fmt.Sprintf("approvers = { group_ids = [%q] }", groupA))
	w.plan(config).passes().warns(`Approvers removed from "Global Administrator"`, userA)
	w.converge(config)
	w.holds(global, approvalRule, approvalBy(true, group(groupA)))
}

func TestTheKnownPartOfASetIsJudgedAtPlan(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate + "\nbaselines = [\"cis-m365-v6\"]"
			w.edit(global, approvalRule, approvalBy(true, user(userA)))
			w.edit(global, adminMailRule, `{"notificationRecipients":["a@example.com","b@example.com"]}`)
			plan := func(settings rules) result { return w.plan(curtain(0) + write("p", global, settings)) }
			someGroup := unknown(strconv.Quote(groupA))

			plan(rules{approvalRule: fmt.Sprintf("approvers = { user_ids = [%q, %q], group_ids = [%s] }", userA, userB, someGroup)}).fails("Weakening", userB, "can approve too")
			plan(rules{adminMailRule: "recipients = [" + unknown(`"a@example.com"`) + "]"}).fails("Weakening", "at least 1 of")
			plan(rules{approvalRule: "approvers = { user_ids = [], group_ids = [" + someGroup + "] }"}).fails("5.3.4", "2 or more").warns("Approvers removed", userA)
			plan(rules{approvalRule: "approvers = { user_ids = " + unknown("[]") + " }"}).passes().warns("Not judged yet", "approval approvers")
		})
	}
}

func TestWhatCannotBeJudgedGetsOneWarning(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	config := curtain(0) + block("resource", ruleType(enablementRule), "p", "role = "+unknown(`"Global Administrator"`), chooseRule(enablementRule), "require_mfa = false")
	if r := w.plan(config).passes().warns("Not judged yet", "only at apply"); len(r.diagnostics) != 1 {
		t.Errorf("the plan says:\n%s", r.text)
	}
	w.apply(config).fails("Weakening", "require_mfa").sendsPatches(0)

	whole := w.plan(curtain(1)+block("resource", "pim_role_policy", "p", choose(global), "activation = "+unknown("{}"))).passes().warns("Not judged yet", " more")
	if len(whole.diagnostics) != 1 {
		t.Errorf("the plan says:\n%s", whole.text)
	}
	w.arguments = "weakening = " + unknown(`"error"`)
	w.plan(curtain(2)+wholePolicy("p", global, limit("PT1H"))).passes().warns("Not judged yet", "weakening")
}

func TestValuesThatTurnOutToChangeNothingTakeOneApply(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.apply(write("p", exchange, rules{adminMailRule: `recipients = ["a@example.com", "b@example.com"]`, contextRule: "enabled = true\nclaim_value = \"c1\""})).passes()
			w.converge(curtain(0) + write("p", exchange, rules{
				adminMailRule: `recipients = ["A@example.com", ` + unknown(`"b@example.com"`) + "]",
				contextRule:   "enabled = " + unknown("false") + "\nclaim_value = \"c2\"",
			})).sendsPatches(1)
			w.holds(exchange, adminMailRule, `{"notificationRecipients":["a@example.com","b@example.com"]}`)
			w.holds(exchange, contextRule, `{"isEnabled":false}`)
		})
	}
}

func TestAClaimBesideAnIgnoredSwitchIsWritten(t *testing.T) {
	w := newWorld(t)
	config := func(claim string) string {
		return rule("p", exchange, contextRule, "enabled = false", fmt.Sprintf("claim_value = %q", claim), ignoring("enabled"))
	}
	w.apply(config("c1")).passes()
	w.edit(exchange, contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
	w.converge(config("c2")).sendsPatches(1).warns("Weakening", "claim_value")
	w.holds(exchange, contextRule, `{"isEnabled":true,"claimValue":"c2"}`)
}

func TestAReplacementThatWritesAnIgnoredValueIsNotPassedQuietly(t *testing.T) {
	t.Parallel()
	address := ruleType(expirationRule) + ".p"
	config := func(round int, lifecycle string) string {
		return curtain(round) + rule("p", exchange, expirationRule, `maximum_duration = "PT8H"`, "lifecycle {\nignore_changes = [maximum_duration]\n"+lifecycle+"\n}")
	}
	for name, replace := range map[string]func(*world) result{
		"-replace":             func(w *world) result { return w.plan(config(0, ""), "-replace="+address) },
		"-replace, blind":      func(w *world) result { return w.blind().plan(config(0, ""), "-replace="+address) },
		"replace_triggered_by": func(w *world) result { return w.plan(config(1, "replace_triggered_by = [terraform_data.curtain]")) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.apply(config(0, "")).passes()
			w.edit(exchange, expirationRule, lasts("PT1H"))
			if w.plan(config(0, "")).isEmpty().isQuiet(); name != "-replace, blind" {
				replace(w).passes().warns("Not judged yet", "maximum_duration", "if the resource is replaced")
			}
			w.arguments = gate
			replace(w).fails("Weakening", "from PT1H to PT8H")
		})
	}
}

func TestAnIgnoredSettingIsNeitherWrittenNorOwned(t *testing.T) {
	w := newWorld(t)
	config := func(ticket bool) string {
		return rule("p", global, enablementRule, "require_mfa = false", fmt.Sprint("require_ticket = ", ticket), ignoring("require_mfa"))
	}
	w.apply(config(false)).passes()
	w.plan(config(true), "-out=saved").passes()
	w.edit(global, enablementRule, withMFA)
	w.applySaved("saved").passes().isQuiet()
	w.enables(global, "MultiFactorAuthentication", "Ticketing")

	w.converge(config(true) + wholePolicy("other", global, rules{enablementRule: "require_mfa = false"}))
	w.enables(global, "Ticketing")
}

func TestOneSetOfApproversCanBeIgnored(t *testing.T) {
	w := newWorld(t)
	config := func(groups string) string {
		return rule("p", exchange, approvalRule, fmt.Sprintf("approvers = { user_ids = [%q], group_ids = %s }", userA, groups), ignoring("approvers.user_ids"))
	}
	w.apply(config("[]")).passes()
	w.plan(config(encode([]string{groupA})), "-out=saved").passes()
	w.edit(exchange, approvalRule, approvalBy(false, user(userB)))
	w.applySaved("saved").passes()
	w.holds(exchange, approvalRule, approvalBy(false, user(userB), group(groupA)))
}

func TestAnIgnoredValueThatStillHoldsIsNoSecondOwner(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			attribute := map[string]string{"whole policy": "activation", "rule resources": "maximum_duration"}[name]
			first := write("a", global, limit("PT4H"), ignoring(attribute))
			w.apply(first).passes()
			w.converge(first + write("b", global, limit("PT1H")))
			w.holds(global, expirationRule, lasts("PT1H"))
		})
	}
}
