package outside_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/outside"
)

var global, _ = policy.Choice{Role: "Global Administrator"}.Local()

func look(t *testing.T, source string, o outside.Options) outside.View {
	o.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(o.Dir, "main.tf"), []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	return outside.Look(o)
}

func sourceOf(t *testing.T, source string, replaces ...string) outside.Source {
	return look(t, source, outside.Options{Command: outside.Command{Replaces: replaces}}).Source()
}

func block(name string, lines ...string) string {
	return "resource \"pim_role_policy\" \"" + name + "\" {\n" + strings.Join(lines, "\n") + "\n}\n"
}

const byName = `role = "global administrator"`

func TestAnotherBlockManagesARule(t *testing.T) {
	ofType := func(kind string) string { return strings.Replace(block("b", byName), "policy", "policy_rule_"+kind, 1) }
	for source, want := range map[string]outside.Likelihood{
		block("a", byName) + block("b", `role = "User Administrator"`): outside.No,
		block("a", "for_each = var.roles", "role = each.key"):          outside.No,
		block("a", byName) + ofType("expiration"):                      outside.No,
		block("a", byName) + ofType("authentication_context"):          outside.Likely,
		block("a", byName) + block("b", `role = "`+global.RoleID+`"`):  outside.Likely,
		block("a", byName) + block("b", "role = var.role"):             outside.Likely,
		block("a", "for_each = var.roles", "role = each.value"):        outside.Unknown,
		block("a", byName) + `module "m" { source = "./missing" }`:     outside.Unknown,
	} {
		if got := sourceOf(t, source).Manages(global, policy.ActivationContext, "pim_role_policy"); got != want {
			t.Errorf("got %d, want %d, for\n%s", got, want, source)
		}
	}
}

func TestIgnoresIsSureOnlyWhereEveryCandidateDoes(t *testing.T) {
	ignoring := block("a", byName, "lifecycle { ignore_changes = [activation.enablement] }")
	for source, want := range map[string][2]bool{
		ignoring: {true, true}, ignoring + block("b", byName): {false, true}, block("b", byName): {false, false}, "not HCL {": {false, false},
	} {
		blocks := sourceOf(t, source).Blocks("pim_role_policy", policy.Subject{Target: global}, map[string]string{"role": "Global Administrator"})
		mfa := policy.ActivationMFA.Path()
		if surely, maybe := blocks.Ignores(mfa), blocks.MayIgnore(mfa); [2]bool{surely, maybe} != want {
			t.Errorf("got %t and %t for\n%s", surely, maybe, source)
		}
	}
}

func TestMayBeReplaced(t *testing.T) {
	source := block("a", "for_each = var.roles", "role = each.key")
	for address, want := range map[string]bool{
		`pim_role_policy.a["Global Administrator"]`: true, `pim_role_policy.a["User Administrator"]`: false, "pim_role_policy.b": false,
	} {
		blocks := sourceOf(t, source, address).Blocks("pim_role_policy", policy.Subject{Target: global, Role: "Global Administrator"}, nil)
		if got := blocks.MayBeReplaced(); got != want {
			t.Errorf("got %t for %s", got, address)
		}
	}
}

var enablementNames = outside.Names{"activation": {"enablement": {"require_mfa": nil}}}

func TestTheSourceRulesOutAMisspeltName(t *testing.T) {
	for activation, want := range map[string]bool{
		"{ enablement = { require_mfa = null } }":                       true,
		"{ enablement = local.shown }":                                  true,
		"{ enablement = merge(local.shown, { require_mfa = var.on }) }": true,
		"{ enablement = { require_mfa = null, mfa = true } }":           false,
		"{ enablement = {} }":                                           false,
		"{ enablement = var.enablement }":                               false,
		"{ enablement = merge(local.shown, var.more) }":                 false,
		"{ enablement = { (var.name) = null } }":                        false,
		"var.activation":                                                false,
	} {
		source := block("a", byName, "activation = "+activation) + "locals { shown = { require_mfa = null } }"
		blocks := sourceOf(t, source).Blocks("pim_role_policy", policy.Subject{Target: global}, nil)
		if got := blocks.ShowsOnlyKnownNames(enablementNames, []string{"activation", "enablement"}); got != want {
			t.Errorf("got %t for %s", got, activation)
		}
	}
}

func TestASearchThatReachesALimitSaysSo(t *testing.T) {
	for name, c := range map[string]struct {
		more string
		want bool
	}{
		"an ordinary file":             {"", false},
		"a module that is not at hand": {`module "m" { source = "./missing" }`, false},
		"a file past 4 MiB":            {"#" + strings.Repeat("x", 4<<20), true},
		"brackets 2,000 deep":          {"locals { a = " + strings.Repeat("[", 2000) + strings.Repeat("]", 2000) + " }", true},
	} {
		if _, got := sourceOf(t, block("a", byName)+c.more).UnknownNames(map[string]outside.Names{"pim_role_policy": enablementNames}); got != c.want {
			t.Errorf("%s: cut short is %t", name, got)
		}
	}
}
