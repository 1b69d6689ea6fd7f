package provider_test

import (
	"fmt"
	"testing"
)

func TestManyWarningsAreFoldedAndCounted(t *testing.T) {
	w := wholeTenant(t)
	const roles = 30
	var config string
	for i, ref := range w.server.Refs()[:roles] {
		config += wholePolicy(fmt.Sprint("p", i), ref, limit("PT9H"))
	}
	w.write(config)
	printed := w.run("plan", "-no-color").passes().says("Weakening more policies: activation expiration maximum_duration", "(and 4 more similar warnings elsewhere)")
	if own := printed.count(`Warning: Weakening "`); own != roles-5 {
		t.Errorf("%d warnings have a summary of their own", own)
	}
	if all := w.apply(config).passes().find("warning", "from PT8H to PT9H"); len(all) != 2*roles {
		t.Errorf("the plan and the apply name %d weakenings", len(all))
	}
	w.plan("").passes().warns("Destroying leaves", "every other PIM resource").saysOnly(1)
}

func TestANullSettingWithARightNameIsQuiet(t *testing.T) {
	w := newWorld(t)
	w.plan(wholePolicy("p", global, rules{enablementRule: "require_mfa = null", approvalRule: "approvers = { user_ids = null }"})).passes().isQuiet()
	w.plan(wholePolicy("p", global, rules{enablementRule: "require_fma = true"})).passes().warns("states no setting").warns(`"require_fma" is not a setting`)
}
