package graph

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"testing"

	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

const someUser = "aaaaaaaa-0000-4000-8000-00000000000a"

func listOf(assignments ...string) []byte {
	return []byte(`{"value":[` + strings.Join(assignments, ",") + `]}`)
}

func assignment(scopeID, roleID string, rules ...string) string {
	return `{"id":"` + scopeID + roleID + `","policyId":"p","scopeId":"` + scopeID + `","roleDefinitionId":"` + roleID +
		`","policy":{"rules":[` + strings.Join(rules, ",") + `]}}`
}

const (
	goodRule     = `{"id":"Expiration_EndUser_Assignment","isExpirationRequired":true,"maximumDuration":"P1Y"}`
	approvalRule = `{"id":"Approval_EndUser_Assignment","setting":{"isApprovalRequired":true,"approvalStages":[{"primaryApprovers":[` +
		`{"@odata.type":"#microsoft.graph.requestorManager","managerLevel":1},{"@odata.type":"#microsoft.graph.singleUser","id":"` + someUser + `","description":"A"}]}]}}`
)

func decodeList(t testing.TB, scope policy.Target, body []byte) []policy.Live {
	var p struct{ Value []wireAssignment }
	if err := json.Unmarshal(body, &p); err != nil {
		t.Fatal(err)
	}
	return decodePolicies(scope, p.Value)
}

func TestOneBadPolicySpoilsNoOther(t *testing.T) {
	policies := decodeList(t, policy.Target{}, listOf(
		assignment("/", "good", goodRule, `{"isEnabled":"sometimes","id":"Future_EndUser_Assignment"}`),
		assignment("/", "duration", strings.Replace(goodRule, "P1Y", "forever", 1)),
		assignment("/", "type", strings.Replace(goodRule, "true", `"yes"`, 1)),
		assignment("/", "empty"),
	))
	for _, p := range policies {
		if (p.Err == nil) != (p.Target.RoleID == "good") || len(policies) != 4 {
			t.Errorf("%s of %d: %v", p.Target, len(policies), p.Err)
		}
	}
	if got := policies[0].Rules.Format(policy.Key{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}); got != "P365D" {
		t.Errorf("P1Y reads as %s", got)
	}
}

func TestAnAssignmentOfAnotherScopeOrRoleIsIgnored(t *testing.T) {
	body := listOf(assignment("g1", "member", goodRule), assignment("g2", "owner", goodRule), assignment("/", "a", goodRule), assignment("/", "b", goodRule))
	for scope, want := range map[policy.Target]string{{GroupID: "g1"}: "group/g1/member", {RoleID: "b"}: "directory/b"} {
		if got := decodeList(t, scope, body); len(got) != 1 || got[0].Target.String() != want {
			t.Errorf("%v gave %v", scope, got)
		}
	}
}

func TestApproversOfOtherKindsAreCountedAndKept(t *testing.T) {
	p := decodeList(t, policy.Target{}, listOf(assignment("/", "r", approvalRule)))[0]
	rule := p.Rules[policy.ActivationApproval]
	if rule.Approval.OtherApprovers != 1 || !rule.Approval.Approvers.Equal(policy.Approvers{Users: policy.TextSet{someUser}}) {
		t.Errorf("read %+v", rule.Approval)
	}
	rule.Approval.Approvers = &policy.Approvers{}
	body, err := encodeOne(V1, p, policy.ActivationApproval, rule)
	sent, _ := json.Marshal(body)
	for _, want := range []string{
		`"primaryApprovers":[{"@odata.type":"#microsoft.graph.requestorManager","managerLevel":1}]`,
		`"target":{"caller":"EndUser","level":"Assignment","operations":["All"]}`, `"#microsoft.graph.unifiedRoleManagementPolicyApprovalRule"`,
	} {
		if err != nil || !strings.Contains(string(sent), want) {
			t.Errorf("sent %s, %v; want %s", sent, err, want)
		}
	}
}

func refusalWith(t *testing.T, body string) *transport.Error {
	client := clientOn(t, transportFunc(func(*http.Request) (*http.Response, error) {
		refusal := answer(http.StatusBadRequest, body)
		refusal.Header.Set("request-id", "h")
		return refusal, nil
	}), transport.Options{})
	_, err := client.RoleDefinitions(t.Context())
	refusal, _ := errors.AsType[*transport.Error](err)
	return refusal
}

func TestErrorsShowTheInnerCode(t *testing.T) {
	for body, want := range map[string]string{
		`{"error":{"code":"UnknownError","message":"{\"errorCode\":\"Inner\",\"message\":\"a\\nb\"}","innerError":{"request-id":"1"}}}`: "400 Inner, request id 1: a b",
		`{"error":{"code":"UnknownError","message":"{\"ErrorCode\":\"Inner\"}"}}`:                                                       `400 Inner, request id h: {"ErrorCode":"Inner"}`,
		`{"error":{"code":"Outer","message":"Rules failed: [\"Inner\"]"}}`:                                                              `400 Outer, request id h: Rules failed: ["Inner"]`,
	} {
		err := refusalWith(t, body)
		if err.Error() != want || !transport.HasCode(err, "Inner") || transport.HasCode(err, "Inn") {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}

// Whatever can be read can be sent back, and then reads the same.
func FuzzGraphResponse(f *testing.F) {
	f.Add(listOf(assignment("/", "r", goodRule, approvalRule)))
	f.Add(listOf(assignment("/", "r", `{"id":"Enablement_Admin_Assignment","enabledRules":["Ticketing","x"]}`,
		`{"id":"AuthenticationContext_EndUser_Assignment","isEnabled":true,"claimValue":"c1"}`,
		`{"id":"Notification_Admin_Admin_Assignment","notificationLevel":"all","notificationRecipients":["a@example.com"," A@example.com"]}`)))
	f.Add(listOf(assignment("/", "r", `{"id":"Approval_EndUser_Assignment","setting":{"approvalStages":[null,{"primaryApprovers":[null]}]}}`)))
	f.Add([]byte(`{"error":{"code":"UnknownError","message":"{\"errorCode\":\"x\"}"}}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		if text := refusalWith(t, string(body)).Message; len(text) > 603 {
			t.Errorf("an error message of %d bytes", len(text))
		}
		var page struct{ Value []wireAssignment }
		if json.Unmarshal(body, &page) != nil {
			return
		}
		for _, p := range decodePolicies(policy.Target{}, page.Value) {
			for id, rule := range p.Rules {
				encoded, err := encodeOne(Beta, p, id, rule)
				if err != nil {
					t.Fatalf("%s cannot be sent back: %v", p.Raw[id], err)
				}
				sent, _ := json.Marshal(encoded)
				reread := V1.dialect().Decode(policy.Live{}, []json.RawMessage{sent})
				again, err := reread.Rules[id], reread.Err
				if unmet := (policy.Rules{id: rule}).Unmet(policy.Rules{id: again}); err != nil || len(unmet) > 0 {
					t.Fatalf("%s is sent back as %s: %v", p.Raw[id], sent, err)
				}
			}
		}
	})
}

func encodeOne(v Version, p policy.Live, id policy.RuleID, rule policy.Rule) (rulejson.Object, error) {
	rules, err := v.encodeRules(p, []policy.RuleID{id}, policy.Rules{id: rule}, false)
	if err != nil {
		return nil, err
	}
	return rules[0], nil
}
