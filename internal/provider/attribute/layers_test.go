package attribute

import (
	"strings"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// mergeApprovals merges layers that each hold only activation.approval.
func mergeApprovals(t *testing.T, approvals ...string) (string, error) {
	var layers []tftypes.Value
	for _, approval := range approvals {
		layers = append(layers, valueOf(nil, parseJSON(t, `{"activation":{"approval":`+approval+`}}`)))
	}
	merged, err := MergeLayers(layers)
	return brief(AttrsOf(AttrsOf(AttrsOf(merged)["activation"])["approval"])), err
}

func TestALaterLayerWinsSettingBySetting(t *testing.T) {
	for name, c := range map[string]struct{ lower, upper, want string }{
		"other settings stay":        {`{"required":true,"timeout_days":1}`, `{"timeout_days":2}`, "required=true timeout_days=2"},
		"null states nothing":        {`{"required":true}`, `{"required":null}`, "required=true"},
		"false is stated":            {`{"required":true}`, `{"required":false}`, "required=false"},
		"text is converted":          {`{}`, `{"required":"1","timeout_days":"3"}`, "required=true timeout_days=3"},
		"approvers are one setting":  {`{"approvers":{"user_ids":["a"]}}`, `{"approvers":{"group_ids":["g","g"]}}`, "approvers={group_ids=[g]}"},
		"an unknown setting":         {`{"required":true,"timeout_days":1}`, `{"timeout_days":"?"}`, "required=true timeout_days=?"},
		"approvers that may be null": {`{"approvers":{"group_ids":["g"]}}`, `{"approvers":{"user_ids":"?"}}`, "approvers=?"},
		"over an unknown object":     {`{"escalation":"?"}`, `{"escalation":{"enabled":true}}`, "escalation={after_minutes=? approvers=? enabled=true}"},
	} {
		if got, err := mergeApprovals(t, c.lower, c.upper); err != nil || got != c.want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestAWrongLayerIsNamedWithoutItsValue(t *testing.T) {
	for approval, phrase := range map[string]string{
		`"secret"`:                              "approval: this must be an object",
		`{"requird":"secret"}`:                  `approval: "requird" is not known`,
		`{"required":"secret"}`:                 "approval.required: this must be true or false. It is a string",
		`{"required":1}`:                        "approval.required: this must be true or false. It is a number",
		`{"timeout_days":1.5}`:                  "approval.timeout_days: this must be a whole number",
		`{"approvers":{"user_ids":"secret"}}`:   "approval.approvers.user_ids: this must be a list",
		`{"approvers":{"user_ids":["a",null]}}`: "approval.approvers.user_ids: an item of the list has no value",
	} {
		if _, err := mergeApprovals(t, "{}", approval); err == nil || !strings.Contains(err.Error(), "in layer 2, activation."+phrase) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s gave %v", approval, err)
		}
	}
}
