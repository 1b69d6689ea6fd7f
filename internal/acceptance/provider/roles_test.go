package provider_test

import (
	"fmt"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

var policyPermissions = []string{fixture.WriteRolePolicies, fixture.WriteGroupPolicies}

func (w *world) grant(permissions []string) {
	w.server.Configure(func(s *fixture.Switches) { s.Permissions = permissions })
}

func TestARoleResolvesByEachOfItsNames(t *testing.T) {
	w := wholeTenant(t)
	w.grant(policyPermissions)
	config := func(names ...string) (text string) {
		for i, name := range names {
			text += wholePolicy(fmt.Sprint("r", i), named(name), limit("PT1H"))
		}
		return text
	}
	w.converge(config("AI Reader", "Azure AD Joined Device Local Administrator", "Company Administrator"))
	w.holds(w.role("AI Reader"), expirationRule, lasts("PT1H"))
	w.holds(global, expirationRule, lasts("PT1H"))
	w.plan(config("ai reader", "Microsoft Entra Joined Device Local Administrator", "Global Administrator")).isEmpty()
	w.grant(nil)
	w.plan(config("AI Reader", "Device Administrators", globalID)).isEmpty()
}

func TestACustomRoleKeepsAFormerName(t *testing.T) {
	w := newWorld(t)
	w.server.AddCustomRole("Company Administrator", userA)
	config := wholePolicy("p", named("Company Administrator"), limit("PT1H"))
	w.converge(config)
	w.holds(fixture.Role(userA), expirationRule, lasts("PT1H"))
	w.holds(global, expirationRule, lasts("PT8H"))
	w.grant(policyPermissions)
	w.plan(config).isEmpty()
}

func TestARoleThatTheApplyCreatesIsWaitedFor(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		role        string
		permissions []string
	}{"by id": {userA, nil}, "by id, with the policy permissions": {userA, policyPermissions}, "by name": {"Night Operator", nil}} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.server.Configure(func(s *fixture.Switches) { s.Permissions, s.NewRolePolicyAfter = c.permissions, 5*time.Second })
			w.plan(wholePolicy("p", named(c.role), limit("PT1H"))).fails("this apply creates", ".template_id", "-target")

			create := sync.OnceFunc(func() { w.server.AddCustomRole("Night Operator", userA) })
			w.server.BeforeRequest(func(fixture.Request) { create() }) // The plan makes no request.
			w.apply(curtain(0)+block("resource", "pim_role_policy", "p", "role = "+unknown(strconv.Quote(c.role)),
				`activation = { expiration = { maximum_duration = "PT1H" } }`)).passes().waitsBetween(5*time.Second, 10*time.Second)
			w.holds(fixture.Role(userA), expirationRule, lasts("PT1H"))
		})
	}
}

func TestOneBadRoleIsLeftOutOfTheList(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(*world){
		"answers 500": func(w *world) { w.server.Configure(func(s *fixture.Switches) { s.BrokenRoles = []string{exchangeID} }) },
		"has no rules": func(w *world) {
			for _, ruleID := range allRuleIDs {
				w.server.RemoveRule(exchange, ruleID, portalUser)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := crowdedWorld(t)
			spoil(w)
			r := w.apply(block("data", "pim_role_policies", "all")+output("ids", "keys(data.pim_role_policies.all.policies)")).
				passes().warns("Leaving out", "Exchange Administrator").waitsBetween(0, time.Minute)
			if ids := r.outputs["ids"].([]any); len(ids) != 30 || slices.Contains(ids, any(importID(exchange))) {
				t.Errorf("the list has %d policies", len(ids))
			}
			w.plan(block("data", "pim_baseline", "b", `name = "cisa-scuba"`)).fails("Cannot read", "Exchange Administrator")
		})
	}
}
