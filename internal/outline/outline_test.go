package outline_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/outline"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tfcommand"
	"terraform-provider-pim/internal/tfsource"
)

var global, _ = policy.Choice{Role: "Global Administrator"}.Local()

func outlineOf(t *testing.T, source string, replaces ...string) *outline.Outline {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "main.tf"), []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	return outline.New(tfsource.Read(tfsource.Options{Dir: dir, TypePrefix: "pim_", ProviderName: "pim"}), tfcommand.Command{Replaces: replaces})
}

func block(name string, lines ...string) string {
	return "resource \"pim_role_policy\" \"" + name + "\" {\n" + strings.Join(lines, "\n") + "\n}\n"
}

const byName = `role = "global administrator"`

func TestMayShare(t *testing.T) {
	for source, want := range map[string]bool{
		block("a", byName) + block("b", `role = "User Administrator"`): false,
		block("a", "for_each = var.roles", "role = each.key"):          false,
		block("a", byName) + block("b", `role = "`+global.RoleID+`"`):  true,
		block("a", byName) + block("b", "role = var.role"):             true,
		block("a", "for_each = var.roles", "role = each.value"):        true,
		block("a", byName) + `module "m" { source = "./missing" }`:     true,
	} {
		if got := outlineOf(t, source).MayShare(global); got != want {
			t.Errorf("got %t for\n%s", got, source)
		}
	}
}

func TestIgnoresIsSureOnlyWhereEveryCandidateDoes(t *testing.T) {
	ignoring := block("a", byName, "lifecycle { ignore_changes = [activation.enablement] }")
	for source, want := range map[string][2]bool{
		ignoring: {true, true}, ignoring + block("b", byName): {false, true}, block("b", byName): {false, false}, "not HCL {": {false, true},
	} {
		blocks := outlineOf(t, source).Find("pim_role_policy", policy.Subject{Target: global}, map[string]string{"role": "Global Administrator"})
		if surely, maybe := blocks.Ignores([]string{"activation", "enablement", "require_mfa"}); [2]bool{surely, maybe} != want {
			t.Errorf("got %t and %t for\n%s", surely, maybe, source)
		}
	}
}

func TestMayBeReplaced(t *testing.T) {
	source := block("a", "for_each = var.roles", "role = each.key")
	for address, want := range map[string]bool{
		`pim_role_policy.a["Global Administrator"]`: true, `pim_role_policy.a["User Administrator"]`: false, "pim_role_policy.b": false,
	} {
		blocks := outlineOf(t, source, address).Find("pim_role_policy", policy.Subject{Target: global, Role: "Global Administrator"}, nil)
		if got := blocks.MayBeReplaced(); got != want {
			t.Errorf("got %t for %s", got, address)
		}
	}
}
