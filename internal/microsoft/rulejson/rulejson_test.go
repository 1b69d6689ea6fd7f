package rulejson_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/pim/policy"
)

const (
	userA  = "aaaaaaaa-0000-4000-8000-00000000000a"
	userB  = "bbbbbbbb-0000-4000-8000-00000000000b"
	groupA = "cccccccc-0000-4000-8000-00000000000c"
)

var (
	dialect = rulejson.Dialect{TypeProperty: "type", TypePrefix: "Test", NewApprover: func(kind rulejson.ApproverKind, id string) rulejson.Object {
		return rulejson.Object{"id": id, "userType": kind}
	}}
	extension = policy.KindExtension.RuleIDs()[0]
	mail      = policy.KindNotification.RuleIDs()[0]
)

func ruleJSON(id policy.RuleID, properties string) json.RawMessage {
	return fmt.Appendf(nil, `{"id":%q,%s}`, id, properties)
}

func decode(d rulejson.Dialect, rules ...json.RawMessage) policy.Live {
	return d.Decode(policy.Live{}, rules)
}

func TestDecodeReadsEachSpelling(t *testing.T) {
	nobody := &policy.Approvers{}
	for name, c := range map[string]struct {
		id         policy.RuleID
		properties string
		want       policy.Rule
	}{
		"an empty duration": {policy.ActivationExpiration, `"isExpirationRequired":true,"maximumDuration":""`, policy.Rule{Expiration: policy.Expiration{Required: new(true)}}},
		"enablement in any case": {
			policy.ActivationEnablement, `"enabledRules":["ticketing","Fingerprint"]`,
			policy.Rule{Enablement: policy.Enablement{MFA: new(false), Justification: new(false), Ticket: new(true)}},
		},
		"no list of enablement": {policy.ActivationEnablement, `"enabledRules":null`, policy.Rule{}},
		"no approval setting":   {policy.ActivationApproval, `"setting":null`, policy.Rule{}},
		"no stages": {
			policy.ActivationApproval, `"setting":{"isApprovalRequired":true,"approvalStages":[]}`,
			policy.Rule{Approval: policy.Approval{Required: new(true), Approvers: nobody, EscalationApprovers: nobody}},
		},
		"approvers of v1.0, beta and ARM, of another kind and of a later stage": {
			policy.ActivationApproval, `"setting":{"approvalStages":[{"primaryApprovers":[` +
				`{"@odata.type":"#microsoft.graph.singleUser","userId":"` + userA + `"},{"@odata.type":"microsoft.graph.groupMembers","id":"` + groupA + `"},` +
				`{"userType":"user","id":"` + userB + `"},{"@odata.type":"#microsoft.graph.requestorManager"}]},{"primaryApprovers":[{"userType":"User","id":"` + userA + `"}]}]}`,
			policy.Rule{Approval: policy.Approval{
				Approvers: &policy.Approvers{Users: policy.TextSet{userA, userB}, Groups: policy.TextSet{groupA}}, EscalationApprovers: nobody, OtherApprovers: 2,
			}},
		},
		"a null claim":          {policy.ActivationContext, `"isEnabled":false,"claimValue":null`, policy.Rule{Context: policy.AuthenticationContext{Enabled: new(false), Claim: new("")}}},
		"an unlinked extension": {extension, `"isEnabled":null`, policy.Rule{Extension: policy.Extension{Enabled: new(false), ID: new("")}}},
		"a level and an empty recipient": {
			mail, `"notificationLevel":"critical","notificationRecipients":["","a@example.com"]`,
			policy.Rule{Notification: policy.Notification{Level: new("Critical"), Recipients: &policy.TextSet{"a@example.com"}}},
		},
	} {
		live := decode(dialect, ruleJSON(c.id, c.properties))
		if diff := cmp.Diff(c.want, live.Rules[c.id]); live.Err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, live.Err, diff)
		}
	}
}

func TestAnAbsentListIsEmptyOnlyWhereTheServiceOmitsEmptyOnes(t *testing.T) {
	live := decode(rulejson.Dialect{OmitsEmptyLists: true}, ruleJSON(policy.ActivationEnablement, `"target":{}`))
	if !policy.IsOff(live.Rules.Switch(policy.ActivationMFA)) {
		t.Errorf("got %+v, %v", live.Rules, live.Err)
	}
}

func TestDecodeRefusesAKnownRuleThatItCannotReadAndKeepsAnUnknownOne(t *testing.T) {
	unknown := json.RawMessage(`{"id":"Future_EndUser_Assignment","maximumDuration":5}`)
	for phrase, rule := range map[string]json.RawMessage{
		`unreadable maximumDuration "soon"`:    ruleJSON(policy.ActivationExpiration, `"maximumDuration":"soon"`),
		`rule "Enablement_EndUser_Assignment"`: ruleJSON(policy.ActivationEnablement, `"enabledRules":"Ticketing"`),
		policy.ErrNoRules.Error():              unknown,
	} {
		if live := decode(dialect, rule); live.Err == nil || !strings.Contains(live.Err.Error(), phrase) || live.Rules != nil {
			t.Errorf("%s gave %v, want %q", rule, live.Err, phrase)
		}
	}
	if live := decode(dialect, unknown, ruleJSON(mail, `"notificationLevel":"All"`)); live.Err != nil || len(live.Rules) != 1 || len(live.OtherRules) != 1 {
		t.Errorf("got %+v", live)
	}
}

func TestEncodeChangesWhatIsWantedAndSendsTheRestBack(t *testing.T) {
	for name, c := range map[string]struct {
		id     policy.RuleID
		held   string
		change policy.Rule
		// want has the properties to compare. A null one must be null or absent.
		want string
	}{
		"an unknown property, and a target that was left out": {
			policy.ActivationExpiration, `"future":[1],"@odata.context":"x"`, policy.Rule{Expiration: policy.Expiration{Required: new(true)}},
			`"future":[1],"@odata.context":null,"isExpirationRequired":true,"type":"TestExpirationRule","target":{"caller":"EndUser","level":"Assignment","operations":["All"]}`,
		},
		"an unknown requirement, and an operation in lower case": {
			policy.ActivationEnablement, `"enabledRules":["Fingerprint","justification"],"target":{"caller":"c","level":"l","operations":["all"]}`,
			policy.Rule{Enablement: policy.Enablement{Justification: new(false), Ticket: new(true)}},
			`"enabledRules":["Fingerprint","Ticketing"],"target":{"caller":"c","level":"l","operations":["All"]}`,
		},
		"a null claim": {
			policy.ActivationContext, `"isEnabled":true,"claimValue":null`, policy.Rule{Context: policy.AuthenticationContext{Enabled: new(false)}}, `"isEnabled":false,"claimValue":null`,
		},
		"an extension that is unlinked": {
			extension, `"isEnabled":true,"customExtensionId":"` + userA + `","displayName":"x"`, policy.Rule{Extension: policy.Extension{Enabled: new(false)}},
			`"isEnabled":false,"customExtensionId":"","displayName":null`,
		},
		"recipients that stay keep their spelling and order": {
			mail, `"notificationRecipients":["Z@example.com","gone@example.com"]`,
			policy.Rule{Notification: policy.Notification{Recipients: &policy.TextSet{"a@example.com", "z@example.com"}}}, `"notificationRecipients":["Z@example.com","a@example.com"]`,
		},
		"approval that has no stage": {
			policy.ActivationApproval, `"setting":{"approvalMode":"NoApproval","approvalStages":[]}`, policy.Rule{Approval: policy.Approval{Required: new(true)}},
			`"setting":{"isApprovalRequired":true,"approvalMode":"SingleStage","approvalStages":[{"approvalStageTimeOutInDays":1,"isApproverJustificationRequired":true,` +
				`"escalationTimeInMinutes":0,"isEscalationEnabled":false,"primaryApprovers":[],"escalationApprovers":[]}]}`,
		},
		"approvers who stay, go, come, and are of another kind": {
			policy.ActivationApproval, `"setting":{"approvalMode":"Serial","approvalStages":[{"primaryApprovers":[` +
				`{"userType":"User","id":"` + userA + `","isBackup":true,"description":"A"},{"userType":"User","id":"` + userB + `"},{"userType":"Manager"}]}]}`,
			policy.Rule{Approval: policy.Approval{Approvers: &policy.Approvers{Users: policy.TextSet{userA}, Groups: policy.TextSet{groupA}}}},
			`"setting":{"approvalMode":"Serial","approvalStages":[{"escalationApprovers":[],"primaryApprovers":[` +
				`{"userType":"User","id":"` + userA + `","isBackup":true},{"userType":"Manager"},{"userType":"Group","id":"` + groupA + `"}]}]}`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			rules, err := dialect.Encode(decode(dialect, ruleJSON(c.id, c.held)), []policy.RuleID{c.id}, policy.Rules{c.id: c.change})
			if err != nil {
				t.Fatal(err)
			}
			body, _ := json.Marshal(rules[0])
			var sent, want rulejson.Object
			if json.Unmarshal(body, &sent) != nil || json.Unmarshal(ruleJSON(c.id, c.want), &want) != nil {
				t.Fatalf("cannot compare %s with %s", body, c.want)
			}
			for property := range want {
				if diff := cmp.Diff(want[property], sent[property]); diff != "" {
					t.Errorf("%s:\n%s", property, diff)
				}
			}
		})
	}
}

func TestEncodeDoesNotMakeUpARuleThatThePolicyLacks(t *testing.T) {
	live := decode(dialect, ruleJSON(mail, `"notificationLevel":"All"`))
	if _, err := dialect.Encode(live, []policy.RuleID{extension}, nil); err == nil || !strings.Contains(err.Error(), "no rule "+extension.String()) {
		t.Errorf("got %v", err)
	}
}
