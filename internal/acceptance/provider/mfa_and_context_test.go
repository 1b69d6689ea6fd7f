package provider_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

var (
	byContext = rules{enablementRule: "require_mfa = false", contextRule: "enabled = true\nclaim_value = \"c1\""}
	byMFA     = rules{enablementRule: "require_mfa = true", contextRule: "enabled = false"}
)

func (w *world) guards(ref fixture.Ref) (mfa, context bool) {
	return strings.Contains(encode(w.server.Rule(ref, enablementRule)), "MultiFactor"), w.server.Rule(ref, contextRule)["isEnabled"] == true
}

func (w *world) isGuardedBy(ref fixture.Ref, wantMFA, wantContext bool) {
	w.t.Helper()
	if mfa, context := w.guards(ref); mfa != wantMFA || context != wantContext {
		w.t.Errorf("MFA is %t and the context %t, want %t and %t", mfa, context, wantMFA, wantContext)
	}
}

// The package tenant tries the other ways in which Graph may check a trade.
func TestTradingMFAForAContextTakesOneApply(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		for _, switches := range []fixture.Switches{{}, {ConflictBothWays: true, PolicyPatchCannotSwap: true}} {
			t.Run(fmt.Sprint(name, " ", switches.ConflictBothWays, " ", switches.PolicyPatchCannotSwap), func(t *testing.T) {
				w := newWorld(t)
				w.server.Configure(func(s *fixture.Switches) { *s = switches })
				there := w.converge(write("p", global, byContext)).neverWaits()
				w.isGuardedBy(global, false, true)
				back := w.converge(write("p", global, byMFA)).neverWaits()
				w.isGuardedBy(global, true, false)
				if !switches.PolicyPatchCannotSwap {
					there.sendsPatches(1).isQuiet()
					back.sendsPatches(1).isQuiet()
				}
			})
		}
	}
}

// The package tenant tries both directions with each kind of failure.
func TestAFailedTradeLeavesTheOldSafeguardOn(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", global, byMFA)).passes()
	w.server.Configure(func(s *fixture.Switches) { s.ConflictBothWays, s.PolicyPatchCannotSwap = true, true })
	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Code: "InvalidPolicy", Match: func(r fixture.Request) bool {
		mfa, context := w.guards(global)
		return !mfa && !context && strings.Contains(string(r.Body), `"isEnabled":true`)
	}})
	w.apply(wholePolicy("p", global, byContext)).fails("Global Administrator", "is on again")
	w.isGuardedBy(global, true, false)

	w.server.ClearFaults()
	w.converge(wholePolicy("p", global, byContext))
	w.isGuardedBy(global, false, true)
}

func TestATradeThatCannotBeUndoneSaysSo(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.ConflictBothWays, s.PolicyPatchCannotSwap = true, true })
	w.server.Inject(fixture.Fault{Kind: fixture.ServerError, Match: func(r fixture.Request) bool {
		mfa, _ := w.guards(global)
		return isPatch(r) && !mfa
	}})
	w.apply(wholePolicy("p", global, byContext)).fails("MAY NOW NEED NEITHER")
}

func TestARuleResourceWithNobodyToGoFirstSaysHowToOrder(t *testing.T) {
	w := newWorld(t).withShortPeerTimeouts()
	context := rule("p", global, contextRule, byContext[contextRule])
	w.plan(context).fails("both MFA and an authentication context", "depends_on = [pim_role_policy_rule_enablement.<name>]")
	w.plan(wholePolicy("p", global, rules{contextRule: byContext[contextRule]})).fails("Set require_mfa = false")
	w.plan(context + rule("p", global, enablementRule, byContext[enablementRule], "depends_on = [pim_role_policy_rule_authentication_context.p]")).fails("depends_on")

	// MFA goes on in the portal between the plan and its apply.
	w.edit(global, enablementRule, `{"enabledRules":[]}`)
	w.plan(context, "-out=saved").passes()
	w.edit(global, enablementRule, `{"enabledRules":["MultiFactorAuthentication"]}`)
	w.applySaved("saved").fails("both MFA and an authentication context").sendsPatches(0)
	w.isGuardedBy(global, true, false)

	w.apply(rule("p", global, contextRule, byContext[contextRule], "depends_on = [pim_role_policy_rule_enablement.p]")+
		rule("p", global, enablementRule, byContext[enablementRule]), "-parallelism=1").passes()
	w.isGuardedBy(global, false, true)
}

func TestAFailedTradeBetweenRuleResourcesLeavesTheOldSafeguardOn(t *testing.T) {
	w := newWorld(t)
	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Code: "InvalidPolicyRule", Match: func(r fixture.Request) bool { return isPatch(r) && slices.Contains(sentRuleIDs(r), contextRule) }})
	w.apply(ruleResources("p", global, byContext)).fails("Rules in this change", "authentication context")
	w.isGuardedBy(global, true, false)
	w.server.ClearFaults()
	w.converge(ruleResources("p", global, byContext))
	w.isGuardedBy(global, false, true)
}

func TestATradeThatGraphKeepsInPartLeavesTheOldSafeguardOn(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", global, byContext)).passes()
	w.server.Configure(func(s *fixture.Switches) { s.PolicyPatchIsPartial, s.LimitActivation, s.StaleReads = true, true, 1 })
	refused := maps.Clone(byMFA)
	refused[expirationRule] = `maximum_duration = "P2D"`
	w.apply(wholePolicy("p", global, refused)).fails("InvalidPolicyRule", "it is on again")
	w.isGuardedBy(global, false, true)
}

func TestTradesFromASavedPlanAreOneWriteEach(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	refs, config := w.manyTrades(8)
	w.save(config).isQuiet()
	w.applyElsewhere().passes().isQuiet().sendsPatches(len(refs))
	for _, ref := range refs {
		w.isGuardedBy(ref, false, true)
	}
}

// With one slot, a resource that waited would keep its partner from ever starting.
func TestTradesWithTooFewSlotsAreRefusedBeforeEitherHalfIsWritten(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	_, config := w.manyTrades(3)
	w.apply(config, "-parallelism=1").fails("One pim_role_policy that holds both").sendsPatches(0)
	w.save(config)
	w.applyElsewhere("-parallelism=1").fails("One pim_role_policy that holds both").sendsPatches(0)
}

func (w *world) manyTrades(count int) (refs []fixture.Ref, config string) {
	refs = w.server.Refs()[:count]
	for i, ref := range refs {
		w.edit(ref, enablementRule, `{"enabledRules":["MultiFactorAuthentication"]}`)
		config += ruleResources(fmt.Sprint("r", i), ref, byContext)
	}
	return refs, config
}
