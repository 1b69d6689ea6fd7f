package attribute

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
)

func TestAChangeIsWhatThePlanShows(t *testing.T) {
	const userA, userB, groupA = "aaaaaaaa-0000-4000-8000-000000000001", "aaaaaaaa-0000-4000-8000-000000000002", "bbbbbbbb-0000-4000-8000-000000000001"
	fields := WholePolicy.Fields
	values := func(activation string) Attrs {
		if activation == "" {
			return nil
		}
		value, err := tftypes.ValueFromJSON([]byte(`{"activation":{`+activation+`}}`), fields.objectType()) //nolint:staticcheck // It is the short way to a value in a test.
		if err != nil {
			t.Fatal(err)
		}
		return AttrsOf(value)
	}
	approvers := func(user, groups string) string {
		return fmt.Sprintf(`"approval":{"approvers":{"user_ids":[%q],"group_ids":[%s]}}`, user, groups)
	}
	live := policy.Rules{policy.ActivationApproval: {Approval: policy.Approval{Approvers: &policy.Approvers{Users: policy.TextSet{userB}}}}}

	for name, c := range map[string]struct{ planned, prior, want string }{
		"a new resource":      {`"enablement":{"require_mfa":true}`, "", "require_mfa=true"},
		"one of two settings": {`"enablement":{"require_mfa":false,"require_ticket":true}`, `"enablement":{"require_mfa":false,"require_ticket":false}`, "require_ticket=true"},
		"an omitted setting":  {`"enablement":{}`, `"enablement":{"require_mfa":true}`, ""},
		"another spelling":    {`"expiration":{"maximum_duration":"PT60M"}`, `"expiration":{"maximum_duration":"PT1H"}`, ""},
		"a claim that is off": {`"authentication_context":{"enabled":false,"claim_value":"c2"}`, `"authentication_context":{"enabled":false,"claim_value":"c1"}`, ""},
		"the same approvers":  {approvers(strings.ToUpper(userA), ""), approvers(userA, ""), ""},
		"only the groups":     {approvers(userA, `"`+groupA+`"`), approvers(userA, ""), fmt.Sprintf("approvers=users [%q] and groups [%q]", userB, groupA)},
	} {
		want := fields.Change(values(c.planned), values(c.prior), policy.RuleID{}).Want.WithLiveItems(live)
		var got []string
		for k := range want.Keys() {
			got = append(got, k.Setting.Name()+"="+want.Format(k))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
