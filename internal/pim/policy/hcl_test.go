package policy_test

import (
	"testing"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"terraform-provider-pim/internal/pim/policy"
)

func TestSettingsAsHCL(t *testing.T) {
	rules := policy.Rules{
		policy.ActivationExpiration: {Expiration: policy.Expiration{MaximumDuration: new(4 * policy.Hour)}},
		policy.ActivationApproval:   {Approval: policy.Approval{Required: new(true), EscalationApprovers: &policy.Approvers{Users: policy.TextSet{"a", "b"}}}},
	}
	const approval = `required = true, escalation = { approvers = { user_ids = ["a", "b"], group_ids = [] } }`
	if got, want := rules.HCL(), `activation = { expiration = { maximum_duration = "PT4H" }, approval = { `+approval+` } }`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	delete(rules, policy.ActivationApproval)
	if got := rules.RuleHCL(); got != `maximum_duration = "PT4H"` {
		t.Errorf("got %s", got)
	}
}

func TestTextStaysTextInHCL(t *testing.T) {
	for _, text := range []string{`${file("x")}`, "%{ if true }", "$${a}", "a\"\nb = 1", `\b`, "\b\f<é>"} {
		written := policy.Rules{policy.ActivationContext: {Context: policy.AuthenticationContext{Claim: &text}}}.RuleHCL()
		file, diags := hclsyntax.ParseConfig([]byte(written), "", hcl.InitialPos)
		if diags.HasErrors() {
			t.Fatalf("%s: %v", written, diags)
		}
		if value, diags := file.Body.(*hclsyntax.Body).Attributes["claim_value"].Expr.Value(nil); diags.HasErrors() || value.AsString() != text {
			t.Errorf("%s reads as %#v, %v", written, value, diags)
		}
	}
}
