package baseline

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

const (
	userA, userB, userC = "aaaaaaaa-0000-4000-8000-00000000000a", "aaaaaaaa-0000-4000-8000-00000000000b", "aaaaaaaa-0000-4000-8000-00000000000c"
	groupA, groupB      = "6a0b0000-0000-4000-8000-00000000000a", "6a0b0000-0000-4000-8000-00000000000b"
	scopeA              = "/subscriptions/5b000000-0000-4000-8000-000000000001"
)

// TestMain seeds the property tests. -rapid.seed=0 explores at random.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// settings reads YAML in the shape of pim_role_policy.
func settings(text string) policy.Rules {
	top, err := decode(text)
	if err != nil {
		panic(err)
	}
	var mistakes []error
	rules := policy.Rules{}
	if floorShape().read(value{node: top, errors: &mistakes}, rules, map[policy.Key]value{}); mistakes != nil {
		panic(errors.Join(mistakes...))
	}
	return rules
}

func untouched() policy.Rules {
	const mail = "notifications: { admin: { level: All, default_recipients: true, recipients: [] } }"
	rules := settings(`
activation: { expiration: { maximum_duration: PT8H }, enablement: { require_mfa: false, require_justification: true }, ` + mail + `,
  approval: { required: false, approvers: { user_ids: [] } }, authentication_context: { enabled: false } }
eligible_assignment: { expiration: { required: false, maximum_duration: P365D }, ` + mail + ` }
active_assignment: { expiration: { required: false, maximum_duration: P180D }, ` + mail + ` }`)
	return rules.Merge(policy.Rules{policy.ActivationContext: {Context: policy.AuthenticationContext{Claim: new("")}}})
}

func activation(text string) string { return "{ activation: { " + text + " } }" }

func withFloor(t testing.TB, floor string) Standard {
	return mustParse(t, "controls: [{ id: c, at_least: "+floor+" }]")
}

func TestAFloor(t *testing.T) {
	const mfa, context = "enablement: { require_mfa: true }", "authentication_context: { enabled: true, claim_value: %s }"
	approvers := func(ids ...string) string {
		return "approval: { approvers: { user_ids: [" + strings.Join(ids, ", ") + "] } }"
	}
	recipients := func(list string) string { return "notifications: { admin: { recipients: [" + list + "] } }" }
	facts := &reference.Facts{Contexts: map[string]reference.Enforcement{
		"c1": {Label: "c1"}, "c2": {Label: "c2", Problem: "is not enforced"}, "c3": {NotChecked: &reference.NotCheckedError{What: "groups"}},
	}}
	for name, c := range map[string]struct {
		floor, live string
		want        Result
		says, fix   string
		choice      bool
	}{
		"as long":                    {floor: "expiration: { maximum_duration: PT480M }", want: Passed},
		"longer":                     {"expiration: { maximum_duration: PT4H }", "", Failed, "Activations of X can last PT8H. The control c asks for PT4H at most.", `maximum_duration = "PT4H"`, false},
		"MFA":                        {floor: mfa, live: mfa, want: Passed},
		"no MFA":                     {mfa, "", Failed, "Activations of X need no MFA.", "require_mfa = true", false},
		"an enforced context":        {floor: mfa, live: fmt.Sprintf(context, "c1"), want: Passed},
		"one that is not":            {mfa, fmt.Sprintf(context, "c2"), Failed, "Its context c2 is not enforced.", "require_mfa = true\nenabled = false", true},
		"one that cannot be read":    {floor: mfa, live: fmt.Sprintf(context, "c3"), want: NotChecked, says: "could not be checked"},
		"the floor's context":        {floor: fmt.Sprintf(context, "c1"), live: fmt.Sprintf(context, "c1"), want: Passed},
		"the floor's, unenforced":    {fmt.Sprintf(context, "c2"), fmt.Sprintf(context, "c2"), Failed, "Its context c2 is not enforced.", "enabled = true\nclaim_value = \"c2\"", true},
		"MFA, for an unenforced one": {floor: fmt.Sprintf(context, "c2"), live: mfa, want: NotChecked, says: "own context c2 is not enforced"},
		"recipients with no mail":    {recipients("a@x.org"), "notifications: { admin: { level: None, recipients: [a@x.org] } }", Failed, "mail to its recipients", `level = "All"`, false},
		"approval by nobody":         {"approval: { required: true }", "", Failed, "It has no approver.", "required = true\napprovers = { user_ids = [\"<object id>\", \"<another object id>\"], group_ids = [] }", true},
		"no context":                 {fmt.Sprintf(context, "c1"), "", Failed, "need no authentication context", "enabled = true\nclaim_value = \"c1\"", false},
		"any context, and MFA":       {"authentication_context: { enabled: true }", mfa, Failed, "an enforced context", "enabled = true\nclaim_value = \"<id of an enforced context>\"", true},
		"more recipients":            {floor: recipients("a@x.org"), live: recipients("A@x.org, b@x.org"), want: Passed},
		"other recipients":           {recipients("a@x.org"), recipients("b@x.org"), Failed, `["a@x.org"] among the recipients`, `recipients = ["a@x.org", "b@x.org"]`, false},
		"fewer approvers":            {floor: approvers(userA, userB), live: approvers(userB), want: Passed},
		"no approver":                {approvers(userA), "", Failed, "Nobody is named to approve activations of X.", `approvers = { user_ids = ["` + userA + `"], group_ids = [] }`, false},
		"a further approver":         {approvers(userA, userB), approvers(userB, userC), Failed, "and no others", `approvers = { user_ids = ["` + userB + `"], group_ids = [] }`, false},
		"other approvers":            {approvers(userA), approvers(userC), Failed, "may show a weakening", `approvers = { user_ids = ["` + userA + `"], group_ids = [] }`, true},
		"no extension rule":          {floor: "custom_extensions: { pre_approval: { enabled: false } }", want: Passed},
	} {
		t.Run(name, func(t *testing.T) {
			result, findings := withFloor(t, activation(c.floor)).Judge(roleWithID(globalAdministrator), untouched().Merge(settings(activation(c.live))), facts)
			if result != c.want || (len(findings) == 0) != (c.want == Passed) {
				t.Fatalf("got %s with %d findings", result, len(findings))
			}
			for _, f := range findings {
				if !strings.Contains(f.Sentence("X"), c.says) || f.Fix.RuleHCL() != c.fix || f.NeedsChoice != c.choice {
					t.Errorf("got %q, the fix %q and a choice %t", f.Sentence("X"), f.Fix.RuleHCL(), f.NeedsChoice)
				}
			}
		})
	}
}

func TestALimitOnAnAssignmentIsNotMetByAPermanentOne(t *testing.T) {
	_, findings := withFloor(t, "{ active_assignment: { expiration: { maximum_duration: P180D } } }").Judge(roleWithID(globalAdministrator), untouched(), nil)
	if len(findings) != 1 || findings[0].Fix.RuleHCL() != "required = true" {
		t.Errorf("got %+v", findings)
	}
	limit := "{ active_assignment: { expiration: { maximum_duration: P180D } } }"
	if gated := withFloor(t, limit).Gate(roleWithID(globalAdministrator), settings(limit), untouched(), nil); len(gated) != 1 {
		t.Errorf("a resource that states only the limit got %+v", gated)
	}
}

func TestAFixUndoesNoOther(t *testing.T) {
	for want, floors := range map[string][2]string{
		`maximum_duration = "PT2H"`:           {"expiration: { maximum_duration: PT2H }", "expiration: { maximum_duration: PT4H }"},
		`recipients = ["a@x.org", "b@x.org"]`: {"notifications: { admin: { recipients: [a@x.org] } }", "notifications: { admin: { recipients: [b@x.org] } }"},
		`user_ids = ["` + userA + `"]`:        {"approval: { required: true }", "approval: { approvers: { user_ids: [" + userA + "] } }"},
	} {
		s := mustParse(t, fmt.Sprintf("controls: [{ id: a, at_least: %s }, { id: b, at_least: %s }]", activation(floors[0]), activation(floors[1])))
		_, findings := s.Judge(roleWithID(globalAdministrator), untouched(), nil)
		if len(findings) != 2 || slices.ContainsFunc(findings, func(f Finding) bool { return !strings.Contains(f.Fix.RuleHCL(), want) }) {
			t.Errorf("want %s in both of %+v", want, findings)
		}
	}
}

func TestWhichPoliciesAControlCovers(t *testing.T) {
	azure := func(role string) Subject {
		target, _ := policy.Choice{Role: role, Scope: scopeA}.Local()
		return Subject{Target: target}
	}
	subjects := map[string]Subject{
		"global": roleWithID(globalAdministrator), "exchange": roleWithID(exchangeAdministrator), "billing": roleWithID(roleID(t, "Billing Administrator")),
		"custom": {Target: policy.Target{RoleID: userC}, Labelled: true}, "azure-owner": azure("Owner"), "azure-reader": azure("Reader"),
		"holder":      {Target: policy.Target{GroupID: groupA, RoleID: policy.Member}, HeldRoleIDs: []string{exchangeAdministrator}},
		"group-owner": {Target: policy.Target{GroupID: groupB, RoleID: policy.Owner}},
	}
	for appliesTo, want := range map[string]string{
		"":                                      "azure-owner azure-reader billing custom exchange global group-owner holder",
		"privileged: true":                      "azure-owner custom exchange global holder",
		"privileged: false, kinds: [directory]": "billing",
		"privileged: true, except: [Global Administrator, Owner, " + groupA + "]": "custom exchange",
		"roles: [Owner]":                 "azure-owner group-owner",
		"roles: [Owner], kinds: [azure]": "azure-owner",
		"roles: [" + userC + "]":         "custom",
		"groups: [" + groupA + "]":       "holder",
	} {
		b := mustParse(t, "controls: [{ id: c, applies_to: { "+appliesTo+" }, has_recipient: [activation.notifications.admin] }]").Baselines[0]
		var covered []string
		for name, subject := range subjects {
			if b.Applies(subject) {
				covered = append(covered, name)
			}
		}
		if slices.Sort(covered); strings.Join(covered, " ") != want {
			t.Errorf("{ %s } covers %q, want %s", appliesTo, covered, want)
		}
	}
}

func TestAnExceptionHoldsThroughItsLastDayAndForOnePolicy(t *testing.T) {
	lastMoment := time.Date(2027, 3, 31, 23, 59, 59, 0, time.UTC)
	member, owner := policy.Target{GroupID: groupA, RoleID: policy.Member}, policy.Target{Scope: scopeA, RoleID: privilegedAzureRoles[0]}
	ofGroup, ofScope := "role: Member, group_id: "+strings.ToUpper(groupA), "role: owner, scope: "+scopeA+"/"
	for name, c := range map[string]struct {
		of     string
		target policy.Target
		now    time.Time
		want   Result
	}{
		"the last day":            {ofGroup, member, lastMoment, Passed},
		"the next day, in Tokyo":  {ofGroup, member, lastMoment.In(time.FixedZone("JST", 9*3600)), Passed},
		"the day after":           {ofGroup, member, lastMoment.Add(time.Second), Failed},
		"the group's owners":      {ofGroup, policy.Target{GroupID: groupA, RoleID: policy.Owner}, today, Failed},
		"another group":           {ofGroup, policy.Target{GroupID: groupB, RoleID: policy.Member}, today, Failed},
		"the scope":               {ofScope, owner, today, Passed},
		"a scope below it":        {ofScope, policy.Target{Scope: scopeA + "/resourcegroups/a", RoleID: owner.RoleID}, today, Failed},
		"one holder of the group": {ofGroup + ", principal: a@x.org", member, today, Failed},
	} {
		s, err := Parse("controls: [{ id: c, at_least: "+activation("enablement: { require_mfa: true }")+" }]\n"+
			"exceptions: [{ control: c, reason: r, owner: o, expires: 2027-03-31, "+c.of+" }]", c.now)
		if err != nil {
			t.Fatal(err)
		}
		result, findings := s.Judge(Subject{Target: c.target}, untouched(), nil)
		if saysExpired := strings.Contains(findings[0].Sentence("X"), "expired after 2027-03-31"); result != c.want || saysExpired != (name == "the day after") {
			t.Errorf("%s: got %s: %s", name, result, findings[0].Sentence("X"))
		}
	}
}

func TestRecommended(t *testing.T) {
	long := settings(activation("expiration: { maximum_duration: PT10H }, enablement: { require_justification: false }, notifications: { admin: { default_recipients: false } }"))
	for _, c := range []struct {
		role   string
		change policy.Rules
		want   string
	}{
		{"Global Administrator", nil, "activation-mfa activation-approval activation-duration"},
		{"Privileged Authentication Administrator", nil, "activation-mfa activation-approval activation-duration active-assignments-end"},
		{"Exchange Administrator", nil, "activation-mfa active-assignments-end"},
		{"Exchange Administrator", long, "activation-mfa activation-duration activation-justification active-assignments-end admins-are-told"},
		{"Global Administrator", long.Merge(mailTo(policy.Activation, "a@x.org").Filter(func(k policy.Key) bool { return k.Setting == policy.Recipients })),
			"activation-mfa activation-approval activation-duration activation-justification"},
		{"Billing Administrator", long, ""},
	} {
		if got := strings.Join(controlsOf(audit(Recommended, roleID(t, c.role), untouched().Merge(c.change))), " "); got != c.want {
			t.Errorf("%s fails %q, want %q", c.role, got, c.want)
		}
	}
}

func TestTightenSwitchesApprovalOnOnlyWithApprovers(t *testing.T) {
	named := "controls: [{ id: c, at_least: " + activation("approval: { approvers: { user_ids: ["+userA+"] } }") + " }]"
	for text, wantLeft := range map[string]string{"": "activation-approval", named: ""} {
		live := untouched().Merge(settings(activation("expiration: { maximum_duration: PT1H }")))
		changes, left := mustParse(t, "baselines: [recommended]\n"+text).Tighten(roleWithID(globalAdministrator), live, nil)
		if got := strings.Join(controlsOf(left), " "); got != wantLeft || changes.States(policy.ApprovalSwitch) != (wantLeft == "") || !changes.MFAOn() {
			t.Errorf("it leaves %q, and changes %s", got, changes.HCL())
		}
		if changes.States(policy.Key{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}) {
			t.Error("it changes a duration that is stricter already")
		}
	}
}

// drawSettings states each setting or not, unless whole is set.
func drawSettings(t *rapid.T, whole bool) policy.Rules {
	rules := policy.Rules{}
	for _, choices := range [][]string{
		{"expiration: { maximum_duration: PT1H }", "expiration: { maximum_duration: PT4H }", "expiration: { maximum_duration: P1D }"},
		{"enablement: { require_ticket: true }", "enablement: { require_ticket: false }"},
		{
			"enablement: { require_mfa: true }, authentication_context: { enabled: false }", "enablement: { require_mfa: false }, authentication_context: { enabled: false }",
			"enablement: { require_mfa: false }, authentication_context: { enabled: true, claim_value: c1 }",
			"enablement: { require_mfa: false }, authentication_context: { enabled: true, claim_value: c2 }",
		},
		{"approval: { required: true }", "approval: { required: false }"},
		{"approval: { approvers: { user_ids: [" + userA + "] } }", "approval: { approvers: { user_ids: [" + userA + ", " + userB + "] } }", "approval: { approvers: { group_ids: [" + groupA + "] } }"},
		{"notifications: { admin: { level: All } }", "notifications: { admin: { level: Critical } }", "notifications: { admin: { level: None } }"},
		{"notifications: { admin: { recipients: [] } }", "notifications: { admin: { recipients: [a@x.org] } }", "notifications: { admin: { recipients: [A@x.org, b@x.org] } }"},
		{"{ required: true }", "{ required: false }"}, {"{ maximum_duration: P30D }", "{ maximum_duration: P90D }"},
	} {
		text := rapid.SampledFrom(choices).Draw(t, "setting")
		if text[0] == '{' {
			text = "{ active_assignment: { expiration: " + text + " } }"
		} else {
			text = activation(text)
		}
		if whole || rapid.Bool().Draw(t, "stated") {
			rules = rules.Merge(settings(text))
		}
	}
	return rules
}

func TestAtLeastMeetsItsFloorNeverLoosensAndSettles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		stated, floor := drawSettings(t, false), drawSettings(t, false)
		raised := stated.Merge(stated.AtLeast(floor))
		if looser := policy.Loosenings(stated, raised); looser != nil || (raised.MFAOn() && raised.ContextOn()) {
			t.Fatalf("%s loosens %v", raised.HCL(), looser)
		}
		if again := raised.AtLeast(floor).Unmet(raised); len(again) > 0 {
			t.Fatalf("the second time changes %s", again.HCL())
		}
		own, allowed := stated.ApproversOf(policy.ApproverList), floor.ApproversOf(policy.ApproverList)
		for _, l := range policy.Loosenings(floor, raised) {
			exchangesGuard := slices.Contains(guardKeys, l.Key) && stated.Guarded()
			exchangesApprovers := l.Key == policy.ApproverList && own.Without(allowed).Equal(own)
			if !exchangesGuard && !exchangesApprovers {
				t.Fatalf("%s is below the floor in %s", raised.HCL(), l.Key)
			}
		}
		for k := range floor.Demands().Except(raised).Keys() {
			if !slices.Contains(guardKeys, k) || !stated.Guarded() {
				t.Fatalf("%s leaves out %s", raised.HCL(), k)
			}
		}
	})
}

func TestTightenWeakensNothingAndLeavesOnlyChoices(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		live, subject := untouched().Merge(drawSettings(t, true)), roleWithID(globalAdministrator)
		s := Standard{Baselines: []Baseline{{Controls: []Control{
			{ID: "a", Requirements: requirementsOf(drawSettings(t, false))}, {ID: "b", Requirements: requirementsOf(drawSettings(t, false))},
		}}}}
		changes, left := s.Tighten(subject, live, nil)
		if looser := policy.Loosenings(live, live.Merge(changes)); looser != nil {
			t.Fatalf("%s loosens %v", changes.HCL(), looser)
		}
		for _, f := range left {
			if !slices.Contains(guardKeys, f.Keys[0]) && f.Keys[0] != policy.ApproverList {
				t.Fatalf("it leaves %s", f.Sentence("X"))
			}
		}
	})
}

func TestAControlThatCoversNothingIsNamed(t *testing.T) {
	const demand = "has_recipient: [activation.notifications.admin]"
	s := mustParse(t, "controls: [{ id: all, "+demand+" }, { id: slip, applies_to: { roles: ["+userC+"] }, "+demand+" }, { id: groups, applies_to: { kinds: [group] }, "+demand+" }]")
	if got := s.IdleControls([]Subject{roleWithID(globalAdministrator)}); !slices.Equal(got, []string{"slip", "groups"}) {
		t.Errorf("got %q", got)
	}
}
