package provider_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

var everyKindOfScope = []string{fixture.ManagementGroupScope, fixture.SubscriptionScope, fixture.ResourceGroupScope, fixture.ResourceScope}

func at(scope, role string) fixture.Ref { return fixture.Ref{Scope: scope, RoleID: role} }

func TestEveryRuleAtEveryKindOfScope(t *testing.T) {
	w := newWorld(t)
	w.grant([]string{})
	first, second := fixtureCast.policies()
	for _, p := range []fullPolicy{first, second} {
		var config string
		for i, scope := range everyKindOfScope {
			config += wholePolicy(fmt.Sprint("p", i), at(scope, "Owner"), p.settings())
		}
		if w.converge(config).sendsPatches(len(everyKindOfScope)); len(w.server.RequestsTo(fixture.Graph)) > 0 {
			t.Error("a run with only Azure roles called Graph")
		}
		for _, scope := range everyKindOfScope {
			for _, ruleID := range allRuleIDs {
				w.holds(fixture.Azure(scope, fixture.AzureOwnerID), ruleID, p[ruleID].graph)
			}
		}
	}
	w.holds(fixture.Azure(fixture.SecondSubscriptionScope, fixture.AzureOwnerID), expirationRule, lasts("PT8H"))
}

func TestEachReadingOfARM(t *testing.T) {
	t.Parallel()
	for name, switches := range map[string]fixture.Switches{
		"partial list refused":     {RefusePartialListWhenUntouched: true, PreviewProperties: true},
		"partial list ignored":     {IgnorePartialList: true, AcceptFullListWithMFAAndContext: true, PreviewProperties: true},
		"renamed at each write":    {PolicyNameChanges: true, UnknownPolicyNameIs400: true, StaleReads: 1},
		"renamed once, old ids":    {FirstWriteRenamesPolicy: true, UnrelatedPolicyNames: true, OldAzureIDs: true, EmptyValues: fixture.EmptyValuesAbsent},
		"no effective rules":       {NoEffectiveRules: true, EmptyValues: fixture.EmptyValuesNull, DenyScopeRead: true},
		"filter ignored":           {AssignmentsFilter: fixture.FilterIgnored, EmptyValues: fixture.EmptyValuesEmpty, PageSize: 2},
		"filter refused":           {AssignmentsFilter: fixture.FilterRefused, DenyRoleDefinitionsRead: true},
		"throttled":                {RateLimit: 3, EnforceARMBuckets: true},
		"only the preview has all": {PreviewProperties: true, StableVersionHidesPreview: true},
	} {
		t.Run(name, func(t *testing.T) {
			w := smallWorld(t)
			if w.server.Configure(func(s *fixture.Switches) { *s = switches }); switches.StableVersionHidesPreview {
				w.arguments = `api_version = "beta"`
			}
			const eligible = "Expiration_Admin_Eligibility"
			custom := fixture.Azure(fixture.SubscriptionScope, fixture.AzureCustomRoleID)
			excepted := `{"exceptionMembers":[{"id":"` + userB + `","userType":"User"}]}`
			if switches.PreviewProperties {
				w.edit(custom, eligible, excepted)
			}
			settings := rules{eligible: `maximum_duration = "P30D"`, enablementRule: "require_justification = false", approvalRule: "required = true\n" + approvedBy(userA)}
			w.converge(ruleResources("a", azureOwner, settings, restore) + wholePolicy("b", at(custom.Scope, fixture.AzureCustomRoleName), settings)).neverSays("Side effect")
			for _, ref := range []fixture.Ref{azureOwner, custom} {
				w.holds(ref, eligible, lasts("P30D"))
				w.holds(ref, approvalRule, approvalBy(true, user(userA)))
				w.enables(ref)
			}
			if switches.PreviewProperties {
				w.holds(custom, eligible, excepted)
			}
			w.apply("").passes()
			w.holds(azureOwner, eligible, lasts("P365D"))
			w.enables(azureOwner, "Justification")
		})
	}
}

func TestAllRulesAreSentOnlyOverAFreshRead(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.IgnorePartialList = true })
	edit := sync.OnceFunc(func() { w.edit(azureOwner, enablementRule, withMFA) })
	w.server.BeforeRequest(func(r fixture.Request) {
		if isPatch(r) {
			edit()
		}
	})
	patches := w.converge(wholePolicy("p", azureOwner, limit("PT1H"))).sendsPatches(2).patches()
	if first, second := len(sentRuleIDs(patches[0])), len(sentRuleIDs(patches[1])); first != 1 || second != 17 {
		t.Errorf("sent %d rules and then %d", first, second)
	}
	w.enables(azureOwner, "MultiFactorAuthentication")
}

func TestScopesAndRolesCompareByMeaning(t *testing.T) {
	w := newWorld(t)
	group := fixture.ResourceGroupScope
	config := func(scope, builtIn, custom string) string {
		return wholePolicy("a", at(scope, builtIn), limit("PT1H")) + ruleResources("b", at(scope, custom), limit("PT1H"))
	}
	w.apply(config(group, "Owner", fixture.AzureCustomRoleName)).passes()
	const definitions = "/providers/Microsoft.Authorization/roleDefinitions/"
	w.plan(config(strings.ToUpper(group)+"/", strings.ToUpper(fixture.AzureOwnerID), fixture.SubscriptionScope+definitions+fixture.AzureCustomRoleID)).isEmpty()
	w.plan(config(group[1:], definitions+fixture.AzureOwnerID, " fixture resource operator")).isEmpty()
	w.plan(config(group, "Owner", fixture.AzureCustomRoleName)+ruleResources("c", at(strings.ToLower(group), fixture.AzureOwnerID), limit("PT2H"))).fails("Two resources manage", `"Owner" at `)

	w.server.AddAzureRole(fixture.AzureCustomRoleName, userA)
	w.refusesAll([]refusal{
		{wholePolicy("NAME", at(group, "Contributr"), nil), []string{`No Azure role is named "Contributr"`, `nearest names are "Contributor"`}},
		{wholePolicy("NAME", at(group, fixture.AzureCustomRoleName), nil), []string{"Several roles are named", userA}},
		{wholePolicy("NAME", at(group, "Global Administrator"), nil), []string{"is an Entra role", "Remove scope"}},
		{wholePolicy("NAME", named("Contributor"), nil), []string{"set scope"}},
		{wholePolicy("NAME", at("/subscriptions/"+userB, "Owner"), nil), []string{"Azure has no such scope"}},
		{wholePolicy("NAME", at(group, userB), nil), []string{userB, "No role at this scope has this id"}},
	})
	w.refusesAll([]refusal{
		{wholePolicy("NAME", at("Production", "Owner"), nil), []string{"Invalid scope", "/subscriptions/<id>"}},
		{wholePolicy("NAME", at(group, "owner"), nil, fmt.Sprintf("group_id = %q", groupA)), []string{"cannot go together"}},
		{wholePolicy("NAME", named(definitions+fixture.AzureOwnerID), nil), []string{"Set scope"}},
	})
}

func TestAzureRolesAreReviewedLikeTheOthers(t *testing.T) {
	w := checking(t)
	w.arguments = gate
	w.apply(wholePolicy("p", azureOwner, limit("PT9H"))).fails(`Weakening "Owner" at `+fixture.SubscriptionScope, "PT8H to PT9H").sendsPatches(0)
	w.plan(wholePolicy("p", azureOwner, rules{approvalRule: "required = true"})).fails("required with no approvers")
	w.plan(wholePolicy("p", azureOwner, approvalOf([]string{fixture.DisabledUserID}, fixture.ApproverGroupID))).passes().warns("is disabled")
	w.apply(wholePolicy("p", azureOwner, byMFA)).passes()
	w.plan(wholePolicy("p", azureOwner, toContext(fixture.ReportOnlyContext))).fails("Weakening").warns("report-only")
	w.converge(wholePolicy("p", azureOwner, byContext)).sendsPatches(1)
	w.edit(azureOwner, contextRule, `{"isEnabled":false}`)
	w.plan(wholePolicy("p", azureOwner, byContext)).passes().warns(`Drift in "Owner" at `, portalUser)
}

func TestRequestsForAzureRoles(t *testing.T) {
	w := newWorld(t)
	config := func(roles int, duration string) (text string) {
		for i, role := range policy.BuiltInAzureRoles()[:roles] {
			text += ruleResources(fmt.Sprint("r", i), at(fixture.SubscriptionScope, role.Name), limit(duration))
		}
		return text
	}
	w.apply(config(5, "PT2H")).passes().sendsRequests(5 + 3*5).neverWaits()
	w.plan(config(5, "PT2H")).isEmpty().sendsRequests(5)
	w.plan(config(30, "PT1H"), "-out=saved").passes().sendsAtMost(10)
	w.applySaved("saved").passes().sendsPatches(30).sendsAtMost(3 * 30)
	w.plan(config(30, "PT1H") + wholePolicy("custom", at(fixture.SubscriptionScope, fixture.AzureCustomRoleName), nil)).passes().sendsAtMost(10)

	if w.apply(wholePolicy("p", global, limit("PT1H")), "-target=pim_role_policy.p").passes(); len(w.server.RequestsTo(fixture.ARM)) > 0 {
		t.Error("a run with no Azure role called ARM")
	}
}

func TestTheRolesOfAScopeAreListed(t *testing.T) {
	w := smallWorld(t)
	reader := fixture.Azure(fixture.SecondSubscriptionScope, fixture.AzureReaderID)
	w.edit(reader, expirationRule, lasts("PT3H"))
	list := func(name string, lines ...string) string {
		lines = append(lines, "directory_roles = false", "scopes = "+encode([]string{fixture.SubscriptionScope, reader.Scope + "/"}))
		return block("data", "pim_role_policies", name, lines...) + output(name, "keys(data.pim_role_policies."+name+".policies)")
	}
	w.apply(list("edited")+list("named", `scope_roles = ["owner"]`)+block("data", "pim_role_policy", "one", choose(at(reader.Scope, "Reader")))+output("one", "data.pim_role_policy.one")+
		block("data", ruleType(expirationRule), "one", choose(reader), chooseRule(expirationRule))+output("rule", "data."+ruleType(expirationRule)+".one")).passes().
		outputHolds("edited", encode([]string{importID(reader)})).
		outputHolds("named", encode([]string{importID(azureOwner), importID(fixture.Azure(reader.Scope, fixture.AzureOwnerID))})).
		outputHolds("one", `{"role_name":"Reader","last_modified_by":"Portal Admin","privileged":null}`).outputHolds("rule", `{"maximum_duration":"PT3H","target":{"operations":["All"]}}`)
}
