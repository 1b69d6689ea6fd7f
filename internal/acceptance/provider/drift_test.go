package provider_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestDriftAfterTheCodeFollowedThePortal(t *testing.T) {
	w := newWorld(t)
	config := func(mfa bool) string {
		return wholePolicy("p", exchange, rules{enablementRule: fmt.Sprint("require_mfa = ", mfa)}) + importBlock("pim_role_policy.p", importID(exchange))
	}
	w.apply(config(false)).passes().sendsPatches(0)
	w.edit(exchange, enablementRule, withMFA)
	w.apply(config(true)).passes().sendsPatches(0)
	w.edit(exchange, enablementRule, `{"enabledRules":[]}`)
	w.plan(config(true)).passes().warns("Drift in", "outside Terraform", "require_mfa went from true to false", portalUser)
	w.plan(config(true), "-refresh-only").passes().warns("Drift in", "require_mfa went from true to false", portalUser)
}

func TestDriftByThePipelinesOwnIdentityNamesIt(t *testing.T) {
	w := newWorld(t)
	config := wholePolicy("p", global, limit("PT1H")) + block("data", "pim_role_policy", "p", choose(global), after("pim_role_policy.p")) +
		output("author", "data.pim_role_policy.p.last_modified_by")
	pipeline := w.apply(config).passes().outputs["author"].(string)
	w.server.Edit(global, expirationRule, pipeline, storeJSON(lasts("PT12H")))
	w.plan(config, "-refresh-only").passes().warns("Drift in", "PT1H to PT12H", pipeline, "may have been stolen")
}

func TestTheGateShowsTheValueThatKeepsATightening(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	config := wholePolicy("p", global, limit("PT4H")) + ruleResources("p", exchange, limit("PT4H"))
	w.apply(config).passes()
	w.edit(global, expirationRule, lasts("PT1H"))
	w.edit(exchange, expirationRule, lasts("PT2H"))
	const whole, single = `activation = { expiration = { maximum_duration = "PT1H" } }`, `maximum_duration = "PT2H"`
	for _, d := range w.plan(config).fails("Global", "  "+whole).fails("Exchange", "  "+single).find("error") {
		if strings.Index(d.Detail, "To keep that") > strings.Index(d.Detail, "weakening_reason") {
			t.Errorf("the reason is advised first:\n%s", d)
		}
	}
	w.plan(block("resource", "pim_role_policy", "p", choose(global), whole) + ruleResources("p", exchange, rules{expirationRule: single})).isEmpty()
}
