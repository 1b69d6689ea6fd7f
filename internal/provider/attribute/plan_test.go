package attribute

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
)

// valueOf reads JSON in which "?" is unknown. With no type it makes objects and tuples, as a literal in HCL does.
func valueOf(t tftypes.Type, content any) tftypes.Value {
	if t == nil {
		t = literalType(content)
	}
	switch content := content.(type) {
	case map[string]any:
		attrs := Attrs{}
		for name, inner := range t.(tftypes.Object).AttributeTypes {
			attrs[name] = valueOf(inner, content[name])
		}
		return attrs.Object(t)
	case []any:
		items := []tftypes.Value{}
		for _, item := range content {
			items = append(items, valueOf(nil, item))
		}
		return tftypes.NewValue(t, items)
	case string:
		if content == "?" {
			return Unknown(t)
		}
	}
	return tftypes.NewValue(t, content)
}

func literalType(content any) tftypes.Type {
	switch content := content.(type) {
	case map[string]any:
		types := map[string]tftypes.Type{}
		for name, inner := range content {
			types[name] = literalType(inner)
		}
		return tftypes.Object{AttributeTypes: types}
	case []any:
		types := []tftypes.Type{}
		for _, item := range content {
			types = append(types, literalType(item))
		}
		return tftypes.Tuple{ElementTypes: types}
	case bool:
		return tftypes.Bool
	case float64:
		return tftypes.Number
	}
	return tftypes.String
}

func parseJSON(t *testing.T, text string) (content any) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &content); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return content
}

// ruleAttrs gives nil for "", as for a new resource.
func ruleAttrs(t *testing.T, kind policy.Kind, text string) Attrs {
	if text == "" {
		return nil
	}
	return AttrsOf(valueOf(ruleTypes[kind].fields.objectType(), parseJSON(t, text)))
}

// brief shows all that is not null.
func brief(attrs Attrs) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(attrs)) {
		if !attrs[name].IsNull() {
			parts = append(parts, name+"="+briefValue(attrs[name]))
		}
	}
	return strings.Join(parts, " ")
}

func briefValue(value tftypes.Value) string {
	switch {
	case !value.IsKnown():
		return "?"
	case value.Type().Is(tftypes.Object{}):
		return "{" + brief(AttrsOf(value)) + "}"
	case value.Type().Is(textSetType):
		var items []string
		for _, item := range as[[]tftypes.Value](value) {
			items = append(items, briefValue(item))
		}
		return fmt.Sprint(items)
	}
	text, _ := primitiveText(value)
	return text
}

func TestPlan(t *testing.T) {
	for name, c := range map[string]struct {
		kind                policy.Kind
		config, prior, want string
		withholds           bool
	}{
		"a new resource does not know what it omits": {policy.KindExpiration, `{"maximum_duration":"PT1H"}`, "", "maximum_duration=PT1H maximum_duration_seconds=3600 required=?", false},
		"an update keeps what it omits":              {policy.KindExpiration, `{"required":true}`, `{"maximum_duration":"PT1H"}`, "maximum_duration=PT1H maximum_duration_seconds=3600 required=true", false},
		"another spelling keeps the state's":         {policy.KindExpiration, `{"maximum_duration":"PT60M"}`, `{"maximum_duration":"PT1H"}`, "maximum_duration=PT1H maximum_duration_seconds=3600", false},
		"an unknown duration has unknown seconds":    {policy.KindExpiration, `{"maximum_duration":"?"}`, `{"maximum_duration":"PT1H"}`, "maximum_duration=? maximum_duration_seconds=?", false},
		"the claim of a context that is off":         {policy.KindContext, `{"enabled":false,"claim_value":"c2"}`, `{"enabled":false,"claim_value":"c1"}`, "claim_value=c1 enabled=false", false},
		"a claim whose switch is unknown":            {policy.KindContext, `{"enabled":"?","claim_value":"c2"}`, `{"enabled":false,"claim_value":"c1"}`, "claim_value=? enabled=?", true},
		"an omitted set of approvers is empty":       {policy.KindApproval, `{"approvers":{"user_ids":["a"]}}`, `{"approvers":{"user_ids":[],"group_ids":["g"]}}`, "approvers={group_ids=[] user_ids=[a]}", false},
		"approvers with no set are omitted":          {policy.KindApproval, `{"approvers":{}}`, `{"approvers":{"user_ids":[],"group_ids":["g"]}}`, "approvers={group_ids=[g] user_ids=[]}", false},
		"a set that may turn out to be the state's":  {policy.KindNotification, `{"recipients":["A@x","?"]}`, `{"recipients":["a@x","b@x"]}`, "recipients=?", true},
		"a set that cannot be the state's":           {policy.KindNotification, `{"recipients":["c@x","?"]}`, `{"recipients":["a@x"]}`, "recipients=[c@x ?]", false},
	} {
		planned := ruleTypes[c.kind].fields.Plan(ruleAttrs(t, c.kind, c.config), ruleAttrs(t, c.kind, c.prior))
		if got := brief(planned.Values); got != c.want || planned.Withholds != c.withholds {
			t.Errorf("%s: got %q, withheld: %t", name, got, planned.Withholds)
		}
	}
}

func TestSettleFillsOnlyWhatThePlanDidNotKnow(t *testing.T) {
	planned := ruleAttrs(t, policy.KindApproval, `{"required":true,"timeout_days":"?","escalation":{"enabled":true,"after_minutes":"?"}}`)
	live := ruleAttrs(t, policy.KindApproval, `{"required":false,"timeout_days":2,"escalation":{"enabled":false,"after_minutes":30}}`)
	if got := brief(ruleTypes[policy.KindApproval].fields.Settle(planned, live)); got != "escalation={after_minutes=30 enabled=true} required=true timeout_days=2" {
		t.Errorf("got %s", got)
	}
}

func TestRenderKeepsTheSpellingOfWhatHasNotChanged(t *testing.T) {
	id := policy.KindNotification.RuleIDs()[0]
	live := policy.Rules{id: {Notification: policy.Notification{Level: new("All"), Recipients: &policy.TextSet{"a@x", "b@x"}}}}
	for prior, want := range map[string]string{
		"": "level=All recipients=[a@x b@x]",
		`{"level":"all","recipients":["B@x","A@x"]}`:  "level=all recipients=[B@x A@x]",
		`{"level":"none","recipients":["A@x","C@x"]}`: "level=All recipients=[A@x b@x]",
	} {
		if got := brief(ruleTypes[id.Kind].fields.Render(live, id, ruleAttrs(t, id.Kind, prior))); got != want {
			t.Errorf("over %q: got %q, want %q", prior, got, want)
		}
	}
}
