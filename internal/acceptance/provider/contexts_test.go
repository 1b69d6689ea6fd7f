package provider_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

// checking is a world whose provider checks references, as it does by default.
func checking(t *testing.T) *world {
	w := newWorld(t).impatient()
	w.checksReferences = true
	return w
}

func toContext(claim string) rules {
	return rules{enablementRule: "require_mfa = false", contextRule: fmt.Sprintf("enabled = true\nclaim_value = %q", claim)}
}

// accessPolicy lays JSON over an enabled policy that asks everyone for MFA.
func accessPolicy(claim, change string) string {
	p := decode(`{"displayName":"Policy of ` + claim + `","state":"enabled","grantControls":{"operator":"OR","builtInControls":["mfa"]},"conditions":{"clientAppTypes":["all"],` +
		`"users":{"includeUsers":["All"]},"applications":{"includeAuthenticationContextClassReferences":["` + claim + `"]}}}`)
	overlay(p, decode(change))
	return encode(p)
}

func users(conditions string) string { return `{"conditions":{"users":{` + conditions + `}}}` }

func someUsers(count int) (ids []string) {
	for i := range count {
		ids = append(ids, fmt.Sprintf("eeeeeeee-0000-4000-8000-%012d", i))
	}
	return ids
}

// contextCase is what a trade of MFA for a context says. No policy stands for a context that none targets.
type contextCase struct {
	policies []string
	why      string
	weakens  bool
}

func contextCases() []contextCase {
	one := func(change, why string) contextCase { return contextCase{[]string{change}, why, why != ""} }
	return []contextCase{
		{nil, "PIM asks for plain MFA instead", false},
		one(`{"state":"disabled"}`, "is off"),
		one(`{"state":"enabledForReportingButNotEnforced"}`, "is report-only"),
		one(users(`"excludeUsers":`+encode(someUsers(6))), "excludes 6 accounts"),
		one(users(`"excludeUsers":`+encode(someUsers(4))+`,"excludeGroups":["`+fixture.ApproverGroupID+`"]`), "excludes 6 accounts"),
		one(users(`"includeUsers":["`+userA+`"]`), "includes only some users"),
		one(users(`"includeUsers":[],"includeRoles":["`+globalID+`"]`), "is scoped to roles"),
		one(`{"conditions":{"locations":{"includeLocations":["All"],"excludeLocations":["AllTrusted"]}}}`, "applies only to some locations"),
		one(`{"grantControls":{"builtInControls":["mfa","compliantDevice"]}}`, "asks for a compliant device, and not for MFA"),
		one(users(`"excludeUsers":`+encode(someUsers(2))+`,"excludeGroups":["`+fixture.ApproverGroupID+`"]`), ""),
		one(`{"sessionControls":null}`, ""),
		one(`{"grantControls":{"operator":"AND","builtInControls":["mfa","compliantDevice"]}}`, ""),
		{[]string{`{"state":"disabled"}`, "{}"}, "", false},
	}
}

func TestEachWayInWhichAContextAsksForNothing(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := checking(t)
			w.options.PeerTimeouts = patient
			var config string
			trade := func(i int, claim string) {
				ref := w.role(someRoles[i] + " Administrator")
				w.edit(ref, enablementRule, withMFA)
				config += write(fmt.Sprint("r", i), ref, toContext(claim))
			}
			cases := contextCases()
			for i, c := range cases {
				claim := fmt.Sprint("c", 10+i)
				w.server.AddContext(claim, "Context "+claim, true)
				for _, change := range c.policies {
					w.server.AddConditionalAccessPolicy(accessPolicy(claim, change))
				}
				trade(i, claim)
			}
			w.server.AddContext("c50", "Closed", true)
			w.server.AddConditionalAccessPolicy(accessPolicy("c50", `{"grantControls":{"builtInControls":["block"]}}`))
			trade(17, "c50")
			trade(18, "c99")
			trade(19, fixture.UnpublishedContext)

			r := w.plan(config, "-parallelism=40").passes().warns("c99 does not exist", "Role activation").warns(`c6 ("Draft") is not published`).
				warns("Weakening", someRoles[18]).warns("Weakening", someRoles[19]).warns("Hazard for", "blocks every activation").neverSays(`Weakening "` + someRoles[17])
			for i, c := range cases {
				role := `"` + someRoles[i] + ` Administrator"`
				said, weakened := r.find("warning", "Reference in "+role, "is not enforced", c.why), r.find("warning", "Weakening "+role, "needed MFA")
				if (said != nil) != (c.why != "") || (weakened != nil) != c.weakens || (c.weakens && !strings.Contains(r.text, fmt.Sprint(`"Policy of c`, 10+i))) {
					t.Errorf("for %q the plan says %s and %s", c.policies, said, weakened)
				}
			}
		})
	}
}

func TestAContextScopedToTheGroupItself(t *testing.T) {
	w := checking(t)
	w.server.AddConditionalAccessPolicy(accessPolicy(fixture.UntargetedContext, users(`"includeUsers":[],"includeGroups":["`+members.GroupID+`"]`)))
	w.plan(wholePolicy("p", members, toContext(fixture.UntargetedContext))).passes().warns(`("Production Operators")`, "is scoped to this group").saysOnly(1)
}

func TestTheRecordedPolicyThatAsksOnlyForTermsOfUse(t *testing.T) {
	dir := os.Getenv("PIM_TEST_RECORDINGS")
	if dir == "" {
		t.Skip("PIM_TEST_RECORDINGS does not name the folder of responses recorded from a real tenant")
	}
	w := checking(t)
	var recorded struct{ Value []json.RawMessage }
	data, err := os.ReadFile(filepath.Join(dir, "references", "real-2024-beta-conditional-access-policies.json"))
	must(errors.Join(err, json.Unmarshal(data, &recorded)))
	w.server.ClearConditionalAccessPolicies("")
	for _, p := range recorded.Value {
		w.server.AddConditionalAccessPolicy(string(p))
	}
	w.options.PeerTimeouts, w.arguments = patient, gate
	for _, write := range styles {
		w.apply(write("p", global, toContext("c3"))).sendsPatches(0).fails("Weakening", "require_mfa", "nothing").
			warns("is not enforced", "Terms of use for context c3", "includes only some users", "asks for terms of use, and not for MFA")
	}
}

func TestGivingUpAStrongerContextIsAWeakening(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := checking(t)
			w.options.PeerTimeouts, w.arguments = patient, gate
			w.converge(write("p", global, toContext(fixture.MFAContext))).isQuiet()
			w.plan(write("p", global, toContext(fixture.SecondMFAContext))).passes().isQuiet()
			w.plan(write("p", global, byMFA)).passes().isQuiet()
			w.apply(write("p", global, toContext(fixture.PhishingResistantContext))).passes().isQuiet()
			for _, looser := range []rules{byMFA, toContext(fixture.MFAContext)} {
				w.apply(write("p", global, looser)).fails("Weakening", "needed phishing-resistant MFA", "only MFA").sendsPatches(0)
			}
		})
	}
}

func TestWhatCannotBeCheckedIsSaidOnceAndChangesNothingElse(t *testing.T) {
	w := checking(t)
	w.grant(policyPermissions)
	approved := toContext(fixture.ReportOnlyContext)
	approved[approvalRule] = "required = true\n" + approvedBy(userA)
	config := func() string {
		return w.alias() + wholePolicy("a", global, approved) + wholePolicy("b", members, approved, viaAlias) + wholePolicy("c", azureOwner, approved)
	}
	w.arguments = `references = "error"`
	w.apply(config()).fails("not checked", "Policy.Read.All").fails("not checked", "User.Read.All").sendsPatches(0)
	w.arguments = gate
	w.converge(config()).saysOnly(1).warns("not checked", "Policy.Read.All", "User.Read.All")
	w.isGuardedBy(global, false, true)
}

func TestReferencesSaysWhetherAFindingStopsThePlan(t *testing.T) {
	w := checking(t)
	config := wholePolicy("p", exchange, toContext(fixture.ReportOnlyContext))
	w.arguments = `references = "error"`
	w.apply(config).fails("is not enforced", `references = "error"`).sendsPatches(0)
	w.arguments = `references = "ignore"`
	w.apply(config).passes().isQuiet().sendsRequests(4)

	// What the policy already points at is not checked again.
	w.arguments = `references = "error"`
	w.plan(config).isEmpty().isQuiet().sendsRequests(1)
	longer := toContext(fixture.ReportOnlyContext)
	longer[expirationRule] = `maximum_duration = "PT1H"`
	w.plan(wholePolicy("p", exchange, longer)).passes().isQuiet().sendsRequests(1)
}

func TestARecordingOfVersion1IsNotChecked(t *testing.T) {
	t.Parallel()
	recorded, err := fixture.Load("../../fixture/testdata/recording-v1")
	must(err)
	w := worldOf(t, recorded)
	w.checksReferences = true
	w.plan(wholePolicy("p", global, approvalOf([]string{userB}))).passes().warns("not checked")
}
