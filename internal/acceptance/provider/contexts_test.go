package provider_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

// checking is a world whose provider checks references, as it does by default.
func checking(t *testing.T) *world {
	w := crowdedWorld(t).withShortPeerTimeouts()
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
			w.options.PeerTimeouts = longPeerTimeouts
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

// hideMembers has Graph refuse to list the members of a group.
func (w *world) hideMembers(groupID string) {
	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusForbidden, Code: "Authorization_RequestDenied",
		Match: func(r fixture.Request) bool { return strings.Contains(r.Path, groupID+"/transitiveMembers") }})
}

func grant(operator string, controls ...string) string {
	return `{"grantControls":{"operator":"` + operator + `","builtInControls":` + encode(controls) + `}}`
}

const (
	onlyWorkstations = `{"displayName":"Workstations","grantControls":{"builtInControls":["block"]},` +
		`"conditions":{"devices":{"deviceFilter":{"mode":"exclude","rule":"device.extensionAttribute1 -eq \"PAW\""}}}}`
	passkeysOrAPass = `{"grantControls":{"builtInControls":[],"authenticationStrength":{"id":"5e000000-0000-4000-8000-000000000001","displayName":"Passkeys",` +
		`"requirementsSatisfied":"mfa","allowedCombinations":["fido2","temporaryAccessPassOneTime"]}}}`
	atNight = `{"conditions":{"times":{"includeAllTimes":false,"includeDays":{"startTime":"22:00","endTime":"06:00"}}}}`
)

func TestWhatIsGivenUpCountsAtItsHighestAndWhatReplacesItAtItsLowest(t *testing.T) {
	const mfa = "{}"
	threeAdmins := `{"grantControls":{"builtInControls":["block"]},"conditions":{"users":{"excludeUsers":` + encode(someUsers(3)) + `}}}`
	// A side is the policies of a context, or nil for PIM's own MFA.
	rows := []struct {
		from, to []string
		// weakens is part of the weakening, and says part of another warning. "" stands for none.
		weakens, says string
		// audit is part of what effective finds once the row is applied.
		audit string
	}{
		{from: []string{mfa, onlyWorkstations}, to: []string{mfa}, weakens: `"Workstations" does not block`},
		{from: []string{mfa, onlyWorkstations}, weakens: `"Workstations" does not block`},
		{from: []string{mfa, onlyWorkstations}, to: []string{onlyWorkstations, passkeysOrAPass}},
		{from: []string{passkeysOrAPass}, weakens: `strength "Passkeys"`},
		{from: []string{grant("AND", "mfa", "compliantDevice")}, to: []string{mfa, grant("OR", "compliantDevice", "domainJoinedDevice")}, weakens: "or a joined device"},
		{from: []string{grant("AND", "mfa", "compliantDevice")}, to: []string{mfa, grant("OR", "domainJoinedDevice", "compliantDevice")}, weakens: "or a joined device"},
		{from: []string{grant("AND", "mfa", "compliantDevice")}, to: []string{grant("OR", "compliantDevice"), mfa}},
		{to: []string{threeAdmins}, weakens: "needed MFA, and may now need nothing", says: "asks nothing of them", audit: "is not enforced"},
		{to: []string{atNight}, weakens: "needed MFA, and may now need nothing", says: `not understood ("times")`, audit: "is not enforced"},
		{from: []string{grant("AND", "mfa", "retinaScan")}, weakens: `the control "retinaScan"`},
		{to: []string{users(`"excludeGroups":["` + fixture.EmptyGroupID + `"]`)}, audit: "not checked"},
		// The group that is refused says nothing of this one.
		{to: []string{users(`"excludeGroups":["` + fixture.ApproverGroupID + `"]`)}, says: fixture.MemberUserID},
		{to: []string{}, says: "preview features", audit: "preview features"},
		{from: []string{}, says: "may have demanded more than MFA"},
	}
	w := checking(t)
	w.hideMembers(fixture.EmptyGroupID)
	guard := func(number int, policies []string) (claim string) {
		if policies == nil {
			return ""
		}
		claim = fmt.Sprint("c", number)
		w.server.AddContext(claim, "Context "+claim, true)
		for _, change := range policies {
			w.server.AddConditionalAccessPolicy(accessPolicy(claim, change))
		}
		return claim
	}
	var config string
	for i, row := range rows {
		ref, settings := w.role(someRoles[i]+" Administrator"), byMFA
		if from := guard(10+i, row.from); from == "" {
			w.edit(ref, enablementRule, withMFA)
		} else {
			w.edit(ref, enablementRule, `{"enabledRules":[]}`)
			w.edit(ref, contextRule, `{"isEnabled":true,"claimValue":"`+from+`"}`)
		}
		if to := guard(50+i, row.to); to != "" {
			settings = toContext(to)
		}
		config += wholePolicy(fmt.Sprint("r", i), ref, settings)
	}

	planned := w.plan(config).passes().warns("not checked", "members of the group "+fixture.EmptyGroupID, "Member.Read.Hidden")
	w.apply(config).passes()
	audited := w.apply(config + audit("effective")).passes()
	for i, row := range rows {
		role := someRoles[i] + " Administrator"
		all, weakenings := planned.find("warning", `"`+role+`"`), planned.find("warning", `Weakening "`+role+`"`)
		if (weakenings != nil) != (row.weakens != "") || (len(all) > len(weakenings)) != (row.says != "") ||
			!strings.Contains(fmt.Sprint(weakenings), row.weakens) || !strings.Contains(fmt.Sprint(all), row.says) {
			t.Errorf("from %q to %q the plan says %s", row.from, row.to, all)
		}
		var message string
		for _, each := range audited.outputs["audit"].(map[string]any)["findings"].([]any) {
			if finding := each.(map[string]any); finding["role_name"] == role {
				message += finding["message"].(string)
			}
		}
		if (message != "") != (row.audit != "") || !strings.Contains(message, row.audit) {
			t.Errorf("for %q effective says %q", row.to, message)
		}
	}
}

func TestBetaShowsThePolicyThatV1Hides(t *testing.T) {
	w := checking(t)
	w.server.Configure(func(s *fixture.Switches) { s.V1HidesPreviewPolicies = true })
	w.server.AddConditionalAccessPolicy(accessPolicy(fixture.UntargetedContext, atNight))
	w.edit(global, enablementRule, withMFA)
	config := wholePolicy("p", global, toContext(fixture.UntargetedContext))
	w.arguments = gate
	w.plan(config).passes().warns("preview features", `api_version = "beta"`)
	w.arguments = gate + "\napi_version = \"beta\""
	w.plan(config).fails("Weakening").neverSays("preview features")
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
	w.options.PeerTimeouts, w.arguments = longPeerTimeouts, gate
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
			w.options.PeerTimeouts, w.arguments = longPeerTimeouts, gate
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
