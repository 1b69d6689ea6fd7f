package provider_test

import (
	"slices"
	"sync"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

const withMFA = `{"enabledRules":["MultiFactorAuthentication"]}`

func (w *world) enables(ref fixture.Ref, want ...string) {
	w.t.Helper()
	var got []string
	for _, name := range w.server.Rule(ref, enablementRule)["enabledRules"].([]any) {
		got = append(got, name.(string))
	}
	if !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		w.t.Errorf("activation of %s needs %q, want %q", ref, got, want)
	}
}

func TestAnAliasDoesNotWriteOverAnOldRead(t *testing.T) {
	t.Parallel()
	for _, sight := range []string{"with source", "blind"} {
		t.Run(sight, func(t *testing.T) {
			w := newWorld(t)
			if w.arguments = gate; sight == "blind" {
				w.blind()
			}
			w.edit(global, enablementRule, `{"enabledRules":[]}`)
			w.converge(w.alias() + wholePolicy("first", exchange, limit("PT1H"), viaAlias) +
				wholePolicy("mfa", global, rules{enablementRule: "require_mfa = true"}, after("pim_role_policy.first")) +
				wholePolicy("ticket", global, rules{enablementRule: "require_ticket = true"}, viaAlias, after("pim_role_policy.mfa")))
			w.enables(global, "MultiFactorAuthentication", "Ticketing")
		})
	}
}

func TestAliasesWriteOneAtATimeAndOutlastStaleReads(t *testing.T) {
	w := newWorld(t)
	w.edit(global, enablementRule, `{"enabledRules":[]}`)
	w.server.Configure(func(s *fixture.Switches) { s.LoseOverlappingWrites, s.StaleReads = true, 1 })
	w.converge(w.alias() + wholePolicy("mfa", global, rules{enablementRule: "require_mfa = true"}) +
		wholePolicy("ticket", global, rules{enablementRule: "require_ticket = true"}, viaAlias))
	w.enables(global, "MultiFactorAuthentication", "Ticketing")

	w.apply(w.alias()+wholePolicy("a", members, limit("PT1H"))+wholePolicy("b", members, limit("PT2H"), viaAlias)).
		fails("Two resources manage", "PT1H", "PT2H").sendsPatches(0)
}

func TestAPortalEditBetweenTwoResourcesSurvives(t *testing.T) {
	w := newWorld(t)
	w.edit(global, enablementRule, `{"enabledRules":[]}`)
	w.afterEachApply(sync.OnceFunc(func() { w.edit(global, enablementRule, withMFA) }))
	w.apply(wholePolicy("first", exchange, limit("PT1H")) +
		wholePolicy("ticket", global, rules{enablementRule: "require_ticket = true"}, after("pim_role_policy.first"))).passes()
	w.enables(global, "MultiFactorAuthentication", "Ticketing")
}

func TestAThrottledWriteIsMergedOverAReadOfTheLastFiveSeconds(t *testing.T) {
	w := newWorld(t)
	w.edit(global, enablementRule, `{"enabledRules":[]}`)
	w.server.Inject(fixture.Fault{Kind: fixture.Throttle, RetryAfter: "6", Times: 1, Match: isPatch})
	edit := sync.OnceFunc(func() { w.edit(global, enablementRule, withMFA) })
	w.server.BeforeRequest(func(r fixture.Request) {
		if isPatch(r) {
			edit()
		}
	})
	var lastRead time.Time
	for _, r := range w.apply(rule("p", global, enablementRule, "require_ticket = true")).passes().sendsPatches(2).requests {
		if !isPatch(r) {
			lastRead = r.At
		} else if age := r.At.Sub(lastRead); age > 5*time.Second {
			t.Errorf("a PATCH was sent over a read of %s before", age)
		}
	}
	w.enables(global, "MultiFactorAuthentication", "Ticketing")
}

func TestWhatElseAWriteChangesIsNamed(t *testing.T) {
	w := newWorld(t)
	w.edit(exchange, approvalRule, `{"setting":{"approvalStages":[{"escalationApprovers":[`+user(userB)+`]}]}}`)
	w.server.Configure(func(s *fixture.Switches) { s.DropEscalationApprovers = true })
	w.converge(rule("p", exchange, approvalRule, "timeout_days = 2")).warns(`Side effect in "Exchange Administrator"`, "escalation.approvers", userB, "to nobody")
}

func TestAWriteToALockedPolicyWaitsForTheResourceThatUnlocksIt(t *testing.T) {
	w := newWorld(t)
	w.edit(exchange, approverMailRule, `{"notificationRecipients":["a@example.com"]}`)
	w.converge(w.slowUntilApplyOf(ruleType(expirationRule)) + rule("limit", exchange, expirationRule, `maximum_duration = "PT1H"`) +
		rule("unlock", exchange, approverMailRule, "recipients = []", after("terraform_data.slow")))
	w.holds(exchange, expirationRule, lasts("PT1H"))
}
