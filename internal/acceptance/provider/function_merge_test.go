package provider_test

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

// fromLayers is a pim_role_policy whose settings are merged from the expressions.
func fromLayers(name string, ref fixture.Ref, layers ...string) string {
	local := "local." + name
	return fmt.Sprintf("locals {\n%s = provider::pim::merge(%s)\n}\n", name, strings.Join(layers, ", ")) + block("resource", "pim_role_policy", name, choose(ref),
		"activation = "+local+".activation", "eligible_assignment = "+local+".eligible_assignment", "active_assignment = "+local+".active_assignment")
}

func TestMergeGoesSettingBySetting(t *testing.T) {
	w := newWorld(t)
	merged := func(name string, layers ...string) string {
		return output(name, "jsonencode(provider::pim::merge("+strings.Join(layers, ", ")+"))")
	}
	emptyLayer := "null"
	if theCLI().tofu { // It never hands a bare null to the provider.
		emptyLayer = "merge({}, null)"
	}
	r := w.apply(merged("none") + merged("empty", emptyLayer, "{}", "{ activation = { approval = { approvers = { user_ids = null } }, expiration = {} } }") + merged("deep",
		`{ activation = { approval = { required = true, timeout_days = "2", approvers = { user_ids = ["a"] } }, notifications = { admin = { level = "All", recipients = ["a"] } } } }`,
		`yamldecode("activation: { approval: { required: null, approvers: { group_ids: [g] } }, notifications: { admin: { recipients: [b, b] } } }")`,
		`jsondecode("{\"role\": \"dropped\", \"active_assignment\": { \"expiration\": { \"required\": \"false\" } }}")`,
		`tomap({ eligible_assignment = tomap({ enablement = tomap({ require_mfa = false }) }) })`,
	)).passes().sendsRequests(0)

	const nothing = `{"activation":null,"active_assignment":null,"eligible_assignment":null}`
	if r.outputs["none"] != nothing || r.outputs["empty"] != nothing {
		t.Errorf("got %s and %s", r.outputs["none"], r.outputs["empty"])
	}
	want := `{"activation":{"expiration":null,"approval":{"required":true,"timeout_days":2,"approvers":{"user_ids":null,"group_ids":["g"]}},` +
		`"notifications":{"admin":{"level":"All","recipients":["b"]},"approver":null}},` +
		`"active_assignment":{"expiration":{"required":false}},"eligible_assignment":{"enablement":{"require_mfa":false}}}`
	if !contains(decode(r.outputs["deep"].(string)), decode(want)) {
		t.Errorf("got %s", r.outputs["deep"])
	}
}

func TestMergeSaysWhatIsWrongAndWhere(t *testing.T) {
	cases := map[string][]string{
		`{ activation = { approvl = {} } }`:                                                 {`layer 2, activation: "approvl" is not known`, "nearest name is `approval`"},
		`{ activation = { enablement = { require_multifactor_authentication = true } } }`:   {"azuread's and azurerm's name", "Write `require_mfa`"},
		`{ activation = { require_approval = true } }`:                                      {"Write `approval.required`"},
		`{ activation_rules = {} }`:                                                         {"Write `activation`"},
		`{ activation = { enablement = { maximum_duration = "x" } } }`:                      {"belongs elsewhere", "`activation.expiration.maximum_duration`"},
		`{ active_assignment = { approval = null } }`:                                       {"`activation.approval`"},
		`{ activation = { enablement = { "Require-Ticket" = true } } }`:                     {"Write `require_ticket`"},
		`{ scope = "/subscriptions/x" }`:                                                    {`"scope" is not known`, "an argument of the resource"},
		`{ activation = { expiration = { maximum_duration_seconds = 60 } } }`:               {"read-only: write `maximum_duration`"},
		`{ on_destroy = "restore" }`:                                                        {`"on_destroy" is not known`},
		`[{}]`:                                                                              {"in layer 2: this must be an object", "It is a list"},
		`{ activation = { approval = { timeout_days = 1.5, required = "yes" } } }`:          {"timeout_days: this must be a whole number", "required: this must be true or false"},
		`{ activation = { notifications = { admin = { recipients = "a@example.com" } } } }`: {"recipients: this must be a list"},
		`{ activation = { notifications = { admin = { recipients = [null] } } } }`:          {"an item of the list has no value"},
	}
	var config string
	for layer := range cases {
		config += output(fmt.Sprint("o", len(config)), "provider::pim::merge({}, "+layer+")")
	}
	r := newWorld(t).plan(config)
	for _, phrases := range cases {
		r.fails(phrases...)
	}
}

func TestOneRoleCopiesAnother(t *testing.T) {
	w := newWorld(t)
	first, _ := fixtureCast.policies()
	model := wholePolicy("model", members, first.settings(), because("a reason")) + block("data", "pim_role_policy", "model", choose(members), after("pim_role_policy.model"))
	w.converge(model + fromLayers("a", exchange, "data.pim_role_policy.model") + fromLayers("b", global, "pim_role_policy.model"))
	for _, ruleID := range allRuleIDs {
		w.holds(exchange, ruleID, first[ruleID].graph)
		w.holds(global, ruleID, first[ruleID].graph)
	}
	w.plan(model+block("resource", "pim_role_policy", "a", choose(exchange), "activation = data.pim_role_policy.model.activation")).
		fails("activation.expiration.maximum_duration_seconds is read-only", "provider::pim::merge")
}

func TestAnUnknownValueInALayerIsUnknownOnlyThere(t *testing.T) {
	w := newWorld(t)
	w.edit(global, approvalRule, approvalBy(true, user(userA)))
	layers := func(duration, users string) []string {
		return []string{
			"{ eligible_assignment = " + unknown("null") + ", active_assignment = { enablement = { require_ticket = " + unknown("null") + " } } }",
			"{ activation = { enablement = { require_mfa = false }, expiration = { maximum_duration = " + unknown(duration) + " }, approval = { approvers = { user_ids = " + unknown(users) + " } } } }",
			`{ eligible_assignment = { expiration = { required = true } } }`,
		}
	}
	w.plan(curtain(0)+fromLayers("p", global, layers("null", "null")...)).passes().warns("Weakening", "require_mfa").warns("Not judged yet")
	w.converge(curtain(0) + fromLayers("p", global, layers("null", "null")...))
	w.holds(global, approvalRule, approvalBy(true, user(userA)))
	w.holds(global, "Expiration_Admin_Eligibility", `{"isExpirationRequired":true}`)

	w.converge(curtain(1) + fromLayers("p", global, layers(`"PT1H"`, encode([]string{userB}))...))
	w.holds(global, expirationRule, lasts("PT1H"))
	w.holds(global, approvalRule, approvalBy(true, user(userB)))
}
