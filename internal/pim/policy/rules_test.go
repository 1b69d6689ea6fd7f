package policy

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// with builds rules that state one setting.
func with[T any](id RuleID, field *Field[T], value T) Rules {
	var rule Rule
	field.Set(&rule, value)
	return Rules{id: rule}
}

func all(parts ...Rules) (merged Rules) {
	for _, part := range parts {
		merged = merged.Merge(part)
	}
	return merged
}

func drawValue(t *rapid.T, k Key) Rules {
	subset := func(items ...string) TextSet {
		drawn := rapid.SliceOfN(rapid.SampledFrom(items), 0, 3).Draw(t, k.String())
		return NewTextSet(drawn...)
	}
	switch field := k.Setting.(type) {
	case *Field[bool]:
		return with(k.Rule, field, rapid.Bool().Draw(t, k.String()))
	case *Field[int64]:
		return with(k.Rule, field, rapid.Int64Range(0, 3).Draw(t, k.String()))
	case *Field[Duration]:
		return with(k.Rule, field, Duration(rapid.Int64Range(0, 4).Draw(t, k.String()))*Hour)
	case *Field[string]:
		return with(k.Rule, field, rapid.SampledFrom([]string{"All", "all", "Critical", "None", "c1", "c2", ""}).Draw(t, k.String()))
	case *Field[TextSet]:
		return with(k.Rule, field, subset("a@example.com", "A@example.com", "b@example.com"))
	case *Field[Approvers]:
		return with(k.Rule, field, Approvers{Users: subset("u1", "u2"), Groups: subset("g1", "u1")})
	}
	t.Fatalf("no generator for %s", k)
	return nil
}

func everyKey() (keys []Key) {
	for _, id := range RuleIDs {
		for _, setting := range id.Kind.Settings() {
			keys = append(keys, Key{id, setting})
		}
	}
	return keys
}

func drawRules(t *rapid.T, keys []Key) Rules {
	rules := Rules{}
	for _, k := range keys {
		rules = rules.Merge(drawValue(t, k))
	}
	return rules
}

func drawSome(t *rapid.T) Rules {
	return drawRules(t, rapid.SliceOfN(rapid.SampledFrom(everyKey()), 0, 8).Draw(t, "keys"))
}

func TestMergeChangesWhatIsStatedAndNothingElse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		live, want := drawRules(t, everyKey()), drawSome(t)
		before := live.Merge(nil)
		after := live.Merge(want)
		for _, k := range everyKey() {
			source := before
			if want.States(k) {
				source = want
			}
			if !after.Agrees(source, k) || !live.Agrees(before, k) {
				t.Fatalf("%s: live %s, want %s, merged %s", k, before.Format(k), want.Format(k), after.Format(k))
			}
		}
	})
}

func TestStoredRulesComeBackWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rules := drawSome(t)
		data, err := json.Marshal(rules)
		if err != nil {
			t.Fatal(err)
		}
		back, err := decodeRules(data)
		if err != nil || slices.ContainsFunc(everyKey(), func(k Key) bool { return !back.Agrees(rules, k) }) {
			t.Fatalf("%s came back as %v, %v", data, back, err)
		}
	})
}

// This text is in users' state files. Never edit it to suit a change.
const storedVersion1 = `{"version":1,"rules":{
"Expiration_Admin_Eligibility":{"required":false,"maximum_duration":"P365D"},
"Enablement_EndUser_Assignment":{"require_mfa":true,"require_justification":false,"require_ticket":true},
"Approval_EndUser_Assignment":{"required":true,"approvers":{"user_ids":["u"],"group_ids":null},"required_for_extension":false,
  "require_requestor_justification":true,"require_approver_justification":false,"timeout_days":2,
  "escalation.enabled":true,"escalation.after_minutes":30,"escalation.approvers":{"user_ids":[],"group_ids":["g"]}},
"AuthenticationContext_EndUser_Assignment":{"enabled":false,"claim_value":""},
"Notification_Admin_Admin_Assignment":{"level":"Critical","default_recipients":false,"recipients":["a@example.com"]}}}`

func TestStoredVersion1Opens(t *testing.T) {
	rules, err := decodeRules([]byte(storedVersion1))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for k := range rules.Keys() {
		got = append(got, rules.Format(k))
	}
	want := `true|false|true|true|users ["u"]|false|true|false|2|true|30|groups ["g"]|false|""|false|P365D|"Critical"|false|["a@example.com"]`
	if strings.Join(got, "|") != want {
		t.Errorf("got  %s\nwant %s", strings.Join(got, "|"), want)
	}
}

func TestStoredRulesFailRatherThanDropAnything(t *testing.T) {
	for _, data := range []string{
		`{"version":2,"rules":{}}`, `{"version":1,"rules":{"New_Rule":{}}}`, `{"version":1,"rules":{"Approval_EndUser_Assignment":{"new":1}}}`,
		`{"version":1,"rules":{"Approval_EndUser_Assignment":{"required":"yes"}}}`, `{`,
	} {
		if rules, err := decodeRules([]byte(data)); err == nil {
			t.Errorf("%s gave %v", data, rules)
		}
	}
}

func TestEmptyRecipientsAreStoredAsAValue(t *testing.T) {
	data, err := json.Marshal(with(ActivationApproverMail, Recipients, nil))
	if back, _ := decodeRules(data); err != nil || !back.States(ApproverMailList) {
		t.Errorf("%s, %v: the empty list was lost", data, err)
	}
}
