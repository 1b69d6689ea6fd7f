package provider_test

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/provider"
)

// stage is a tenant on which the acceptance scenarios can be played: the
// fixture, or a real one.
type stage struct {
	options provider.Options
	// stored and edit reach the tenant without the provider, in v1.0's shapes.
	stored func(fixture.Ref) map[string]fixture.Rule
	edit   func(ref fixture.Ref, ruleID, change string)
	cast
}

// cast is what the scenarios put into a policy, which a real tenant must have.
type cast struct{ userID, groupID, claim string }

var fixtureCast = cast{userID: userA, groupID: groupA, claim: "c7"}

func (w *world) stage() stage {
	return stage{options: w.options, stored: w.server.Rules, edit: w.edit, cast: fixtureCast}
}

// variant is a value for every setting of a rule, in HCL and in Graph's JSON.
type variant struct{ hcl, graph string }

// variants returns two values of a rule that differ in every setting that they
// can. Each rule gets values of its own, so that no two can be confused.
func (c cast) variants(ruleID string, n int) (first, second variant) {
	switch nameOf(ruleID).kind {
	case "expiration":
		short, long := fmt.Sprintf("P%dD", 20+n), fmt.Sprintf("P%dD", 60+n)
		if ruleID == expirationRule {
			short, long = "PT2H", "PT3H30M"
		}
		expiration := func(required bool, duration string) variant {
			return variant{
				fmt.Sprintf("required = %t\nmaximum_duration = %q", required, duration),
				fmt.Sprintf(`{"isExpirationRequired":%t,"maximumDuration":%q}`, required, duration),
			}
		}
		return expiration(true, short), expiration(false, long)
	case "enablement":
		return variant{"require_mfa = false\nrequire_justification = false\nrequire_ticket = true", `{"enabledRules":["Ticketing"]}`},
			variant{"require_mfa = true\nrequire_justification = true\nrequire_ticket = false", `{"enabledRules":["MultiFactorAuthentication","Justification"]}`}
	case "authentication_context":
		return variant{fmt.Sprintf("enabled = true\nclaim_value = %q", c.claim), fmt.Sprintf(`{"isEnabled":true,"claimValue":%q}`, c.claim)},
			variant{"enabled = false", `{"isEnabled":false}`}
	case "approval":
		approval := func(on bool, days int, approvers, approver string) variant {
			return variant{
				fmt.Sprintf("required = %t\nrequired_for_extension = %[1]t\nrequire_requestor_justification = %t\n"+
					"require_approver_justification = %[1]t\ntimeout_days = %[3]d\napprovers = %s", on, !on, days, approvers),
				fmt.Sprintf(`{"setting":{"isApprovalRequired":%t,"isApprovalRequiredForExtension":%[1]t,"isRequestorJustificationRequired":%t,`+
					`"approvalStages":[{"isApproverJustificationRequired":%[1]t,"approvalStageTimeOutInDays":%[3]d,"primaryApprovers":[%s]}]}}`, on, !on, days, approver),
			}
		}
		return approval(true, 2, fmt.Sprintf("{ user_ids = [%q] }", c.userID), user(c.userID)),
			approval(false, 1, fmt.Sprintf("{ group_ids = [%q] }", c.groupID), group(c.groupID))
	}
	notification := func(level string, defaults bool, recipients string) variant {
		return variant{
			fmt.Sprintf("level = %q\ndefault_recipients = %t\nrecipients = [%s]", level, defaults, recipients),
			fmt.Sprintf(`{"notificationLevel":%q,"isDefaultRecipientsEnabled":%t,"notificationRecipients":[%s]}`, level, defaults, recipients),
		}
	}
	recipients := fmt.Sprintf(`"a%d@example.com", "b%[1]d@example.com"`, n)
	if ruleID == approverMailRule {
		recipients = ""
	}
	return notification("Critical", false, recipients), notification("All", true, "")
}

// fullPolicy is one variant of each rule.
type fullPolicy map[string]variant

func (c cast) policies() (first, second fullPolicy) {
	first, second = fullPolicy{}, fullPolicy{}
	for n, ruleID := range allRuleIDs {
		first[ruleID], second[ruleID] = c.variants(ruleID, n)
	}
	return first, second
}

func (p fullPolicy) settings() rules {
	settings := rules{}
	for ruleID, v := range p {
		settings[ruleID] = v.hcl
	}
	return settings
}

func (s stage) holds(t *testing.T, ref fixture.Ref, want fullPolicy) {
	t.Helper()
	stored := s.stored(ref)
	for ruleID, v := range want {
		if !contains(map[string]any(stored[ruleID]), decode(v.graph)) {
			t.Errorf("%s holds %s, want %s", ruleID, encode(stored[ruleID]), v.graph)
		}
	}
}

// playLifecycle takes all 17 rules of a policy through create, update, drift,
// repair and import. The plan is empty after each step.
func (s stage) playLifecycle(t *testing.T, ref fixture.Ref, write style) {
	first, second := s.policies()
	ids := map[string]string{} // import ids by address
	if strings.Contains(write("p", ref, nil), "pim_role_policy") {
		ids["pim_role_policy.p"] = importID(ref)
	} else {
		for _, ruleID := range allRuleIDs {
			ids[ruleType(ruleID)+".p_"+ruleID] = importID(ref) + "/" + ruleID
		}
	}
	config := func(p fullPolicy) string { return write("p", ref, p.settings()) }

	sc := s.newScenario(t)
	sc.converge(config(first)).plansAll(ids, "create")
	s.holds(t, ref, first)

	sc.converge(config(second)).plansAll(ids, "update")
	sc.plan(config(second), "-refresh=false").isEmpty()
	s.holds(t, ref, second)

	for _, ruleID := range allRuleIDs {
		s.edit(ref, ruleID, first[ruleID].graph)
	}
	sc.converge(config(second)).plansAll(ids, "update")
	sc.destroy()
	s.holds(t, ref, second)

	imports := config(second)
	for address, id := range ids {
		imports += importBlock(address, id)
	}
	sc = s.newScenario(t)
	if imported := sc.converge(imports).isEmpty().imports; imported != len(ids) {
		t.Errorf("imported %d resources, want %d", imported, len(ids))
	}
	sc.destroy()
	s.holds(t, ref, second)
}

// playEscalation stands apart, because Graph is reported to drop these settings.
func (s stage) playEscalation(t *testing.T, ref fixture.Ref) {
	sc := s.newScenario(t)
	step := func(escalation, stage string) {
		sc.converge(rule("p", ref, approvalRule, "required = true", fmt.Sprintf("approvers = { user_ids = [%q] }", s.userID), "escalation = "+escalation))
		s.holds(t, ref, fullPolicy{approvalRule: {graph: `{"setting":{"approvalStages":[` + stage + `]}}`}})
	}
	step(fmt.Sprintf("{ enabled = true, after_minutes = 120, approvers = { group_ids = [%q] } }", s.groupID),
		`{"isEscalationEnabled":true,"escalationTimeInMinutes":120,"escalationApprovers":[`+group(s.groupID)+`]}`)
	step("{ enabled = false, after_minutes = 0, approvers = { user_ids = [] } }", `{"isEscalationEnabled":false,"escalationTimeInMinutes":0,"escalationApprovers":[]}`)
	sc.destroy()
}

// The live suite's test plays the same on a built-in role and a group's
// members, in both styles, on v1.0 and with no switches.
func TestLifecycleOfEveryRule(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, version string
		ref           fixture.Ref
		write         style
		switches      fixture.Switches
	}{
		{"rules of a custom role", "beta", fixture.Role(fixture.CustomRoleID), ruleResources, fixture.Switches{PatchAnswers204: true, PageSize: 50}},
		{"rules of a group's members", "beta", fixture.Member(fixture.FreshGroupID), ruleResources, fixture.Switches{PageSize: 1}},
		{"rules of a group's owners", "v1.0", fixture.Owner(fixture.GroupID), ruleResources, fixture.Switches{PatchAnswers204: true, MergeRules: true}},
		{"policy of a role", "beta", global, wholePolicy, fixture.Switches{ClearDisabledClaim: true}},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			w.env["PIM_API_VERSION"] = c.version
			w.server.Configure(func(s *fixture.Switches) { *s = c.switches })
			w.stage().playLifecycle(t, c.ref, c.write)
			for _, request := range w.server.Requests() {
				if !strings.HasPrefix(request.Path, "/"+c.version+"/") || (isPatch(request) && request.Ref != c.ref) {
					t.Errorf("sent %s %s", request.Method, request.Path)
				}
			}
		})
	}
}

func TestEscalationOnBeta(t *testing.T) {
	w := newWorld(t)
	w.env["PIM_API_VERSION"] = "beta"
	w.stage().playEscalation(t, members)
}

// Each data source shows what the resource of the same name would, for every setting.
func TestDataSourcesReadEverySetting(t *testing.T) {
	w := newWorld(t)
	first, _ := fixtureCast.policies()
	config := block("data", "pim_role_policy", "p", choose(members)) + output("policy", "data.pim_role_policy.p")
	for _, ruleID := range allRuleIDs {
		w.edit(members, ruleID, first[ruleID].graph)
		name := nameOf(ruleID)
		inPolicy := "data.pim_role_policy.p." + name.appliesTo + "." + name.kind
		if name.recipient != "" {
			inPolicy += "s." + name.recipient
		}
		config += block("data", ruleType(ruleID), ruleID, choose(members), chooseRule(ruleID)) +
			output("want_"+ruleID, "{\n"+first[ruleID].hcl+"\n}") + output("rule_"+ruleID, "data."+ruleType(ruleID)+"."+ruleID) + output("policy_"+ruleID, inPolicy)
	}
	r := w.apply(config).passes().sendsRequests(1)
	for _, ruleID := range allRuleIDs {
		want, words := encode(r.outputs["want_"+ruleID]), strings.Split(ruleID, "_")
		r.outputHolds("rule_"+ruleID, want).outputHolds("policy_"+ruleID, want).outputHolds("rule_"+ruleID, fmt.Sprintf(
			`{"id":"%s/%s","rule_id":%[2]q,"role_id":"member","policy_id":%q,"target":{"caller":%q,"level":%q,"operations":["all"],"enforced_settings":[]}}`,
			importID(members), ruleID, w.server.PolicyID(members), words[len(words)-2], words[len(words)-1]))
	}
	r.outputHolds("policy", `{"role_name":"member","last_modified_by":"Portal Admin","activation":{"expiration":{"maximum_duration_seconds":7200}}}`)
}
