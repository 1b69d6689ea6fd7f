package provider_test

import (
	"fmt"
	"sync"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func TestRequestsForDirectoryRoles(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := crowdedWorld(t)
			w.arguments = `baselines = ["cisa-scuba"]`
			const roles = 20
			config := func(duration string) (text string) {
				for i, ref := range w.server.Refs()[:roles] {
					text += write(fmt.Sprint("r", i), ref, rules{expirationRule: fmt.Sprintf("maximum_duration = %q", duration), contextRule: "enabled = false"})
				}
				return text
			}
			// How many writers share a read depends on timing, which make bench measures.
			w.plan(config("PT1H")).passes().sendsRequests(1).neverWaits()
			w.apply(config("PT1H")).passes().sendsAtMost(1 + 3*roles).sendsPatches(roles).neverWaits()
			w.apply(config("PT2H")).passes().warns("Weakening").sendsAtMost(1 + 3*roles).neverWaits()
			w.plan(config("PT2H") + block("data", "pim_baseline", "b", `name = "cisa-scuba"`)).isEmpty().sendsRequests(1)
			w.plan(config("PT2H") + write("custom", named(fixture.CustomRoleName), limit("PT9H"))).passes().sendsRequests(2)
		})
	}
}

func TestRequestsForGroups(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			const groups = 5
			config := func(member, owner string) (text string) {
				for i := range groups {
					id := fmt.Sprintf("dddddddd-0000-4000-8000-%012d", i)
					if w.server.PolicyID(fixture.Member(id)) == "" {
						w.server.AddGroup(id)
					}
					text += write(fmt.Sprint("m", i), fixture.Member(id), limit(member)) + write(fmt.Sprint("o", i), fixture.Owner(id), limit(owner))
				}
				return text
			}
			w.apply(config("PT1H", "PT1H")).passes().sendsAtMost(7 * groups).neverWaits()
			w.plan(config("PT1H", "PT1H")).isEmpty().sendsRequests(groups)
			w.apply(config("PT2H", "PT1H")).passes().sendsRequests(4 * groups).neverWaits()
		})
	}
}

func TestADataSourceSeesTheWriteBeforeIt(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.StaleReads = 2 })
	var config string
	for name, ref := range map[string]fixture.Ref{"role": exchange, "group": members} {
		after := "depends_on = [" + ruleType(expirationRule) + "." + name + "]"
		config += rule(name, ref, expirationRule, `maximum_duration = "PT1H"`) +
			block("data", "pim_role_policy", name, choose(ref), after) + output(name, "data.pim_role_policy."+name) +
			block("data", ruleType(expirationRule), name, choose(ref), chooseRule(expirationRule), after) + output(name+"_rule", "data."+ruleType(expirationRule)+"."+name)
	}
	r := w.apply(config).passes()
	for _, name := range []string{"role", "group"} {
		r.outputHolds(name, `{"last_modified_by":"Fixture Application","activation":{"expiration":{"maximum_duration":"PT1H"}}}`).outputHolds(name+"_rule", `{"maximum_duration":"PT1H"}`)
	}
}

func TestEachChangedRuleResourceIsOneReadOneWriteAndItsReadBack(t *testing.T) {
	settings := rules{expirationRule: `maximum_duration = "PT1H"`, enablementRule: "require_ticket = true", approvalRule: "timeout_days = 2"}
	newWorld(t).apply(ruleResources("p", exchange, settings), "-parallelism=1").passes().sendsRequests(1 + 3*3)
}

func TestAGroupsTwoPoliciesShareAReadUnlessOneDependsOnSomething(t *testing.T) {
	w := newWorld(t)
	owners := fixture.Owner(members.GroupID)
	w.apply(wholePolicy("m", members, limit("PT1H"))+wholePolicy("o", owners, limit("PT1H")), "-parallelism=1").passes().sendsPatches(2).sendsRequests(6)

	w.afterEachApply(sync.OnceFunc(func() { w.edit(owners, enablementRule, withMFA) }))
	w.apply(wholePolicy("m", members, limit("PT2H")) + wholePolicy("o", owners, rules{enablementRule: "require_ticket = true"}, after("pim_role_policy.m"))).passes()
	w.enables(owners, "MultiFactorAuthentication", "Ticketing")
}
