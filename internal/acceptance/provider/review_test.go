package provider_test

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

// loosening is one kind of weakening: a strict rule in Graph's JSON and in HCL,
// and the looser HCL.
type loosening struct {
	ruleID, live, strict, loose string
	// phrase is the setting with its old and new value.
	phrase string
}

func loosenings() []loosening {
	off := func(ruleID, live, setting string) loosening {
		return loosening{ruleID, live, setting + " = true", setting + " = false", setting + " goes from true to false"}
	}
	const allThree = `{"enabledRules":["MultiFactorAuthentication","Justification","Ticketing"]}`
	contextOn, approvers := `{"isEnabled":true,"claimValue":"c1"}`, func(ids ...string) string { return "approvers = { user_ids = " + encode(ids) + " }" }
	return []loosening{
		{expirationRule, lasts("PT1H"), `maximum_duration = "PT1H"`, `maximum_duration = "PT480M"`, "maximum_duration goes from PT1H to PT8H"},
		{"Expiration_Admin_Assignment", `{"isExpirationRequired":true,"maximumDuration":"P30D"}`, `maximum_duration = "P30D"`, `maximum_duration = "P31D"`, "maximum_duration goes from P30D to P31D"},
		off("Expiration_Admin_Eligibility", `{"isExpirationRequired":true}`, "required"),
		off(enablementRule, allThree, "require_mfa"), off(enablementRule, allThree, "require_justification"), off("Enablement_Admin_Assignment", allThree, "require_ticket"),
		{contextRule, contextOn, "enabled = true", "enabled = false", "enabled goes from true to false"},
		{contextRule, contextOn, "enabled = true", "enabled = true\nclaim_value = \"c2\"", `claim_value goes from "c1" to "c2"`},
		off(approvalRule, approvalBy(true, user(userA)), "required"),
		off(approvalRule, `{"setting":{"isApprovalRequiredForExtension":true}}`, "required_for_extension"),
		off(approvalRule, "{}", "require_requestor_justification"), off(approvalRule, "{}", "require_approver_justification"),
		{approvalRule, approvalBy(true, user(userA)), approvers(userA), approvers(userA, userB), fmt.Sprintf("from users [%q] to users [%[1]q, %q]", userA, userB)},
		{adminMailRule, "{}", `level = "All"`, `level = "critical"`, `level goes from "All" to "Critical"`},
		off("Notification_Requestor_Admin_Assignment", "{}", "default_recipients"),
		{adminMailRule, `{"notificationRecipients":["a@example.com"]}`, `recipients = ["a@example.com"]`, `recipients = ["b@example.com"]`, `from ["a…@example.com"] to ["b…@example.com"]`},
	}
}

// someRoles names roles of the embedded tenant.
var someRoles = strings.Split("Billing,Compliance,Edge,Fabric,Groups,Helpdesk,Insights,Intune,Kaizala,Knowledge,License,Network,Password,People,Places,"+
	"Printer,Search,Security,Yammer,Dragon", ",")

func TestEachKindOfLoosening(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := crowdedWorld(t)
			var strict, loose string
			for i, l := range loosenings() {
				ref := w.role(someRoles[i] + " Administrator")
				w.edit(ref, l.ruleID, l.live)
				strict += write(fmt.Sprint("r", i), ref, rules{l.ruleID: l.strict}, restore)
				loose += write(fmt.Sprint("r", i), ref, rules{l.ruleID: l.loose}, restore)
			}
			reports := func(r result, severity string) {
				t.Helper()
				for i, l := range loosenings() {
					if len(r.find(severity, `Weakening "`+someRoles[i]+` Administrator"`, l.phrase)) != 1 {
						t.Errorf("want one %s with %q, got:\n%s", severity, l.phrase, r.text)
					}
				}
				if len(r.diagnostics) != len(loosenings()) {
					t.Errorf("got other diagnostics too:\n%s", r.text)
				}
			}

			w.server.Configure(func(s *fixture.Switches) { s.Permissions = []string{fixture.ReadRolePolicies} })
			reports(w.plan(loose).passes(), "warning") // on create
			w.server.Configure(func(s *fixture.Switches) { s.Permissions = nil })
			w.apply(strict).passes().isQuiet()
			reports(w.plan(loose).passes(), "warning") // on update
			w.arguments = `weakening = "error"`
			reports(w.apply(loose).fails().sendsPatches(0), "error")
			w.arguments = `weakening = "ignore"`
			w.apply(loose).passes().isQuiet().sendsPatches(len(loosenings()))

			// Going back is a tightening, except where a value was exchanged for another.
			w.arguments = ""
			if r := w.plan("").passes().warns("claim_value").warns("recipients").warns("Approvers removed", userB); len(r.diagnostics) != 3+len(r.find("warning", "Restoring")) {
				t.Errorf("tightening says:\n%s", r.text)
			}
		})
	}
}

func TestRestoreIsReviewedToo(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t).withShortPeerTimeouts()
			w.arguments = `weakening = "error"`
			w.apply(write("p", global, limit("PT1H"), restore)).passes().isQuiet()
			for _, config := range []string{"", write("p", exchange, limit("PT1H"), restore)} {
				w.apply(config).fails(`Weakening "Global Administrator"`, "from PT1H to PT8H", `on_destroy = "keep"`).sendsPatches(0)
			}
			w.plan(write("p", global, rules{expirationRule: ""}, restore), "-replace="+addressOf(write)).fails("Weakening", "from PT1H to PT8H")
			// What the successor states is not loosened in between.
			w.apply(write("p", global, limit("PT1H"), restore), "-replace="+addressOf(write)).passes().neverSays("Weakening").sendsPatches(0).
				warns("Not restored in", "maximum_duration: PT8H")
			w.holds(global, expirationRule, lasts("PT1H"))
		})
	}
}

func TestMFATradedForAContextIsNoWeakening(t *testing.T) {
	w := newWorld(t)
	w.plan(ruleResources("p", global, byContext)).passes().isQuiet()
	w.arguments = `weakening = "error"`
	w.apply(later("on", "true")+wholePolicy("p", global, rules{
		enablementRule: "require_mfa = false", contextRule: "enabled = terraform_data.on.output\nclaim_value = \"c1\"",
	})).passes().neverSays("Weakening").warns("Not judged yet", "context enabled")
	w.isGuardedBy(global, false, true)
}

func TestTwentyLooseningsCanAllBeRead(t *testing.T) {
	w := crowdedWorld(t)
	w.write(block("resource", "pim_role_policy", "p", "for_each = toset("+encode(someRoles)+")", `role = "${each.key} Administrator"`,
		`activation = { expiration = { maximum_duration = "PT9H" } }`))
	for _, args := range [][]string{{"plan", "-no-color"}, {"plan", "-no-color", "-compact-warnings", "-out=saved"}} {
		text := w.run(args...).passes().raw
		for _, role := range someRoles {
			if want := `Weakening "` + role + ` Administrator": activation expiration maximum_duration from PT8H to PT9H`; !strings.Contains(text, want) {
				t.Fatalf("terraform %s does not show %s:\n%s", args, want, text)
			}
		}
	}
}

func TestChecksThatWaitedRunBeforeTheWrite(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = "weakening = terraform_data.mode.output\nbaselines = [terraform_data.baseline.output]"
			// This group cannot be read even when Terraform plans again during the apply.
			w.server.Configure(func(s *fixture.Switches) { s.NewGroup, s.NewGroupRequests = fixture.NewGroupNotFound, 4 })
			w.server.AddGroup(newGroupID)
			w.plan(later("mode", `"error"`)+later("baseline", `"cisa-scuba"`)+later("limit", `"PT9H"`)+later("nobody", "[]")+
				write("value", exchange, rules{expirationRule: "maximum_duration = terraform_data.limit.output"})+
				write("group", fixture.Member(newGroupID), limit("PT10H"))+
				write("refused", fixture.Owner(newGroupID), rules{approvalRule: "required = true"})+
				write("baseline", global, rules{"Notification_Admin_Admin_Assignment": "recipients = terraform_data.nobody.output"})+
				write("raced", members, limit("PT4H")), "-out=saved").passes().neverSays("Weakening")
			w.edit(members, expirationRule, lasts("PT1H"))

			w.applySaved("saved").sendsPatches(0).fails("Weakening", "Exchange Administrator", "PT8H to PT9H").fails("Weakening", newGroupID, "PT8H to PT10H").
				fails("owner of group", "no approvers").fails("MS.AAD.7.7v1").fails("Weakening", fixture.GroupID, "PT1H to PT4H")
		})
	}
}

func TestHazardsWarnWhenIntroduced(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			settings := rules{approvalRule: "required = true", "Enablement_Admin_Eligibility": "require_mfa = true", expirationRule: `maximum_duration = "PT10M"`}
			w.apply(write("p", exchange, settings)).passes().
				warns(`Hazard for "Exchange Administrator"`, "lock you out").warns("blocks applications").warns("PT10M is unusual", "30 minutes to 24 hours")
			w.holds(exchange, approvalRule, approvalBy(true))
			for ruleID, more := range (rules{approvalRule: "timeout_days = 2", "Enablement_Admin_Eligibility": "require_ticket = true", expirationRule: "required = false"}) {
				settings[ruleID] += "\n" + more
			}
			w.apply(write("p", exchange, settings)).passes().isQuiet()
		})
	}
}

func TestTwoOwnersOfOneSetting(t *testing.T) {
	w := newWorld(t)
	first := wholePolicy("p", named("exchange administrator"), limit("PT1H"))
	w.converge(first + ruleResources("same", exchange, limit("PT60M")) + rule("other", exchange, expirationRule, "required = false"))
	w.apply(first+ruleResources("same", exchange, limit("PT2H"))).sendsPatches(0).
		fails(`Two resources manage "Exchange Administrator"`, "activation expiration maximum_duration", "PT1H", "PT2H")
	w.apply(ruleResources("a", members, limit("PT3H"))+ruleResources("b", members, limit("PT4H"))).sendsPatches(0).fails("Two resources manage member", "PT3H", "PT4H")
	w.holds(exchange, expirationRule, lasts("PT1H"))
}

func TestDriftSaysWho(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.apply(write("p", exchange, limit("PT2H"))).passes()
			w.edit(exchange, expirationRule, `{"isExpirationRequired":false}`)
			w.plan(write("p", exchange, limit("PT1H"))).passes().isQuiet()

			w.edit(exchange, expirationRule, lasts("PT5H"))
			when := w.clock.Now().UTC().Format("2006-01-02T15:04:05")
			says := func(r result) {
				t.Helper()
				r.passes().warns(`Drift in "Exchange Administrator"`, "maximum_duration went from PT2H to PT5H", `by "Portal Admin" at `+when).neverSays("required went")
				if len(r.requests) == 1 && len(r.find("warning", "Drift")) != 1 {
					t.Errorf("a plan says it more than once:\n%s", r.text)
				}
			}
			says(w.plan(write("p", exchange, limit("PT2H"))))
			says(w.plan(write("p", exchange, limit("PT1H"))))
			says(w.plan(write("p", exchange, limit("PT5H"))).isEmpty())
			says(w.apply(write("p", exchange, limit("PT2H")), "-refresh-only"))
			w.plan(write("p", exchange, limit("PT5H"))).isEmpty().isQuiet()
			says(w.apply(write("p", exchange, limit("PT2H"))))
			w.plan(write("p", exchange, limit("PT1H"))).passes().isQuiet()
		})
	}
}

func TestDurationFunctions(t *testing.T) {
	w := newWorld(t)
	w.apply(output("seconds", `provider::pim::duration_seconds(" pt1,5h")`)+output("normal", `provider::pim::normalize_duration("P2W")`)).passes().
		outputHolds("seconds", "5400").outputHolds("normal", `"P14D"`).sendsRequests(0)
	w.plan(output("a", `provider::pim::duration_seconds("P1Y")`) + output("b", `provider::pim::normalize_duration("8h")`)).fails(`Write "P365D"`).fails(`Write "PT8H"`)
}

func TestApproversThatTheProviderCannotShowAreKeptAndMentioned(t *testing.T) {
	w := newWorld(t)
	w.edit(exchange, approvalRule, `{"setting":{"approvalMode":"Serial","approvalStages":[{"primaryApprovers":[]},{"approvalStageTimeOutInDays":1,"primaryApprovers":[`+user(userB)+`]}]}}`)
	w.converge(rule("p", exchange, approvalRule, "timeout_days = 1", fmt.Sprintf("approvers = { user_ids = [%q] }", userA))).warns("approvers does not show", "1 of them")
	w.holds(exchange, approvalRule, `{"setting":{"approvalStages":[{"primaryApprovers":[`+user(userA)+`]},{"primaryApprovers":[`+user(userB)+`]}]}}`)
}

func TestDriftAfterImportSaysWho(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", exchange, limit("PT8H")) + importBlock("pim_role_policy.p", importID(exchange))).isEmpty()
	w.edit(exchange, expirationRule, lasts("PT9H"))
	w.plan(wholePolicy("p", exchange, limit("PT8H"))).warns("Drift in", "from PT8H to PT9H", portalUser)
}

func TestAnIgnoredClaimIsNeitherDriftNorWeakening(t *testing.T) {
	w := newWorld(t)
	config := func(enabled, claim string) string {
		return rule("p", exchange, contextRule, "enabled = "+enabled, fmt.Sprintf("claim_value = %q", claim))
	}
	w.apply(config("false", "c1")).passes()
	w.apply(config("true", "c1")).passes().isQuiet()
	w.plan(later("on", "false") + config("terraform_data.on.output", "c2")).passes().neverSays("Weakening")
}

func TestAnUpdateOfOnDestroyAloneWritesNothing(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", exchange, limit("PT8H"))).passes()
	w.edit(exchange, expirationRule, lasts("PT1H"))
	w.apply(wholePolicy("p", exchange, limit("PT8H"), restore), "-refresh=false").passes().warns("Drift in").sendsPatches(0)
}

func TestAReplacementWithoutARefreshIsComparedWithTheLivePolicy(t *testing.T) {
	w := newWorld(t)
	config := wholePolicy("p", exchange, limit("PT8H"))
	w.apply(config).passes()
	w.edit(exchange, expirationRule, lasts("PT1H"))
	w.plan(config, "-refresh=false").isEmpty().sendsRequests(0)
	w.plan(config, "-refresh=false", "-replace=pim_role_policy.p").warns("Weakening", "from PT1H to PT8H")
}

func TestAResourceIsNotItsOwnSecondOwner(t *testing.T) {
	w := newWorld(t)
	config := func(ref fixture.Ref) string {
		return rule("p", ref, expirationRule, `maximum_duration = "PT1H"`, "lifecycle { ignore_changes = [maximum_duration] }")
	}
	w.apply(config(exchange)).passes()
	w.edit(exchange, expirationRule, lasts("PT2H"))
	w.plan(config(exchange), "-replace="+ruleType(expirationRule)+".p").plans(ruleType(expirationRule)+".p", "replace")
	w.apply(config(global)).passes()
	w.holds(global, expirationRule, lasts("PT1H"))
}

func TestASecondOwnerWhoseValueIsUnknownWarns(t *testing.T) {
	w := newWorld(t)
	first := wholePolicy("p", exchange, limit("PT2H"))
	w.apply(first).passes()
	w.plan(first+later("limit", `"PT1H"`)+rule("p", exchange, expirationRule, "maximum_duration = terraform_data.limit.output")).warns("Two resources manage", "may get two values")
}

func TestASettingWithNoEffectIsAHazard(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			const eligible = "Expiration_Admin_Eligibility"
			w.edit(exchange, adminMailRule, `{"notificationLevel":"None"}`)
			idle := rules{eligible: `maximum_duration = "P90D"`, approvalRule: approvedBy(userA), adminMailRule: `recipients = ["soc@example.com"]`}
			w.plan(write("p", exchange, rules{eligible: idle[eligible] + "\nrequired = true", approvalRule: idle[approvalRule] + "\nrequired = false"})).passes().isQuiet()
			w.apply(write("p", exchange, idle)).passes().warns("Hazard for", "eligible assignment expiration maximum_duration has no effect", "required = true").
				warns("approvers has no effect").warns("recipients has no effect")
			w.plan(write("p", exchange, idle)).isEmpty().isQuiet()
		})
	}
}

func TestFindingsShortenEveryAddress(t *testing.T) {
	w := newWorld(t)
	config := func(address string) string {
		return rule("p", exchange, adminMailRule, fmt.Sprintf("recipients = [sensitive(%q)]", address))
	}
	w.apply(config("hidden@example.com")).passes()
	w.edit(exchange, adminMailRule, `{"notificationRecipients":["hidden@example.com","other@example.com"]}`)
	w.plan(config("secret@example.com")).warns("Weakening", "h…@example.com").warns("Drift", "o…@example.com").neverSays("hidden").neverSays("secret")
	w.plan(config("Soc <secret@example.com>")).fails("more than an address").neverSays("secret")
	w.server.Inject(fixture.Fault{Kind: fixture.DroppedWrite})
	w.apply(config("secret@example.com")).fails("did not apply").neverSays("hidden").neverSays("secret")
}
