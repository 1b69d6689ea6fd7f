package provider_test

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

const restore = `on_destroy = "restore"`

// addressOf is the one resource that write gives for a limit.
func addressOf(write style) string {
	if strings.Contains(write("p", exchange, nil), "pim_role_policy") {
		return "pim_role_policy.p"
	}
	return ruleType(expirationRule) + ".p_" + expirationRule
}

func TestOnDestroy(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		for _, mode := range []string{"keep", "restore"} {
			t.Run(name+" "+mode, func(t *testing.T) {
				w := newWorld(t)
				onDestroy := fmt.Sprintf("on_destroy = %q", mode)
				config := func(ref fixture.Ref, duration string) string { return write("p", ref, limit(duration), onDestroy) }
				ends := func(r result, ref fixture.Ref, kept, restored string) {
					t.Helper()
					if mode == "keep" {
						r.warns("Destroying leaves", "Graph is not touched")
						restored = kept
					}
					w.holds(ref, expirationRule, lasts(restored))
				}
				destroy := func() result {
					r := w.apply("").plans(addressOf(write), "delete")
					if mode == "keep" {
						r.sendsPatches(0)
					}
					return r
				}

				fresh := fixture.Owner(fixture.FreshGroupID)
				w.apply(config(fresh, "PT1H")).passes()
				ends(destroy(), fresh, "PT1H", "PT8H")

				w.edit(global, expirationRule, lasts("PT7H"))
				w.apply(config(global, "PT1H")).passes()
				w.edit(global, expirationRule, lasts("PT5H"))
				w.apply(config(global, "PT2H")).passes()
				w.apply(write("p", global, rules{expirationRule: "required = true"}, onDestroy)).passes()
				ends(destroy(), global, "PT2H", "PT7H")

				w.edit(members, expirationRule, lasts("PT6H"))
				id := importID(members)
				if name != "whole policy" {
					id += "/" + expirationRule
				}
				w.apply(config(members, "PT6H") + importBlock(addressOf(write), id)).passes().sendsPatches(0)
				w.apply(config(members, "PT3H")).passes()

				ends(w.apply(config(exchange, "PT4H")).plans(addressOf(write), "replace"), members, "PT3H", "PT6H")
				w.holds(exchange, expirationRule, lasts("PT4H"))
				w.apply(config(exchange, "PT4H"), "-replace="+addressOf(write)).plans(addressOf(write), "replace")
				w.holds(exchange, expirationRule, lasts("PT4H"))
				ends(destroy(), exchange, "PT4H", "PT8H")
			})
		}
	}
}

func TestRestoreReturnsEveryRuleOfEveryResourceType(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.edit(global, contextRule, `{"claimValue":""}`)
			before := w.server.Rules(global)
			first, second := fixtureCast.policies()
			w.apply(write("p", global, second.settings())).passes()
			w.apply(write("p", global, first.settings(), restore)).passes()
			w.apply(write("p", global, first.settings(), restore), "-destroy").passes()
			if after := w.server.Rules(global); !sameMeaning(decode(encode(after)), decode(encode(before))) || after[contextRule]["claimValue"] != "" {
				t.Errorf("the policy holds\n%s\nwant\n%s", encode(after), encode(before))
			}
		})
	}
}

func TestRestoreLeavesWhatTheResourceNeverChanged(t *testing.T) {
	w := newWorld(t)
	w.apply(rule("p", exchange, adminMailRule, `level = "Critical"`, "default_recipients = true", restore)).passes()
	w.edit(exchange, adminMailRule, `{"isDefaultRecipientsEnabled":false,"notificationRecipients":["new@example.com"]}`)
	w.apply("").passes()
	w.holds(exchange, adminMailRule, `{"notificationLevel":"All","isDefaultRecipientsEnabled":false,"notificationRecipients":["new@example.com"]}`)
}

func TestRestoreRemembersAWriteThatWasNotConfirmed(t *testing.T) {
	w := newWorld(t)
	failReadBack := func() {
		w.server.Inject(fixture.Fault{Kind: fixture.ServerError, Match: func(r fixture.Request) bool {
			return !isPatch(r) && r.Ref.GroupID != "" && w.server.Rule(fixture.Member(r.Ref.GroupID), expirationRule)["maximumDuration"] != "PT8H"
		}})
	}
	second := fixture.Member(fixture.SecondGroupID)
	w.apply(rule("p", members, expirationRule, restore)).passes()
	failReadBack()
	w.apply(ruleResources("p", second, limit("PT2H"), restore)+rule("p", members, expirationRule, `maximum_duration = "PT1H"`, restore)).
		fails(members.GroupID).warns("Note the earlier values", second.GroupID, "maximum_duration: PT8H")
	w.holds(members, expirationRule, lasts("PT1H"))
	w.server.ClearFaults()
	w.apply("").passes()
	w.holds(members, expirationRule, lasts("PT8H"))
}

func TestRestoreDoesNotUndoASuccessor(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("old", global, limit("PT2H"), restore)).passes()
	renamed := w.slowUntilApplyOf("pim_role_policy") + ruleResources("new", global, limit("PT3H"), restore, after("terraform_data.slow"))
	w.converge(renamed).sendsPatches(1).warns("Not restored in", "manages them next", "PT8H")
	w.holds(global, expirationRule, lasts("PT3H"))
	w.apply("").passes()
	w.holds(global, expirationRule, lasts("PT8H"))
}

func TestRestoreOverAResourceWithNoChangeIsRefused(t *testing.T) {
	w := newWorld(t)
	other, config := ruleResources("other", exchange, limit("PT1H")), wholePolicy("p", exchange, limit("PT1H"), restore)
	w.apply(config).passes()
	w.apply(config + other).passes()
	w.apply(other).fails("Two resources manage", "about to be restored", `on_destroy = "keep"`).sendsPatches(0)
	w.holds(exchange, expirationRule, lasts("PT1H"))
}

func TestATaintedResourceListsItsEarlierValues(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", exchange, rules{expirationRule: `maximum_duration = "PT1H"`, enablementRule: "require_ticket = true"}, restore)).passes()
	w.run("taint", "pim_role_policy.p").passes()
	w.apply(wholePolicy("p", exchange, limit("PT1H"), restore)).passes().warns("Cannot restore", "tainted", "require_ticket: false", "maximum_duration: PT8H").sendsPatches(0)
}

func TestRestoreBringsBackWhatGraphClearedAlongTheWay(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.server.Configure(func(s *fixture.Switches) {
				s.ApprovalOffHasNoStages, s.ClearDisabledClaim, s.ActivationExpiryReadsFalse = true, true, true
			})
			w.edit(exchange, approvalRule, approvalBy(true, user(userA)))
			w.edit(exchange, contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
			w.apply(write("p", exchange, rules{approvalRule: "required = false", contextRule: "enabled = false", expirationRule: `maximum_duration = "PT1H"`}, restore)).passes()
			w.holds(exchange, contextRule, `{"claimValue":""}`)
			w.apply("").passes()
			w.holds(exchange, approvalRule, approvalBy(true, user(userA)))
			w.holds(exchange, contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
			w.holds(exchange, expirationRule, lasts("PT8H"))
		})
	}
}

func TestRestoreRemembersTheHalfOfARefusedWriteThatGraphKept(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", exchange, nil, restore)).passes()
	w.server.Configure(func(s *fixture.Switches) { s.PolicyPatchIsPartial, s.LimitActivation = true, true })
	w.edit(exchange, contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
	w.apply(wholePolicy("p", exchange, rules{contextRule: "enabled = false", expirationRule: `maximum_duration = "P2D"`}, restore)).fails("InvalidPolicyRule")
	w.isGuardedBy(exchange, false, false)
	w.apply("").passes()
	w.isGuardedBy(exchange, false, true)
}
