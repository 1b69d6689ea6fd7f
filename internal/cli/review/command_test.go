package review_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/fixture"
)

// The plans and logs in testdata are OpenTofu 1.11.5's, without planned_values. In tofu-for-each, a provider
// with for_each has Global Administrator at PT8H in the embedded tenant, and takes it from PT1H to PT8H in this one.
const secondTenant = "0dd00000-0000-4000-8000-000000000001"

func testdata(t *testing.T, name string) string {
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func save(t *testing.T, content string) (path string) {
	path = filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func replaced(t *testing.T, text, old, with string) string {
	t.Helper()
	if !strings.Contains(text, old) {
		t.Fatalf("there is no %s in %s", old, text)
	}
	return strings.ReplaceAll(text, old, with)
}

func lacks(t *testing.T, got clitest.Outcome, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if strings.Contains(got.Stdout+got.Stderr, phrase) {
			t.Errorf("the output has %q:\n%s%s", phrase, got.Stdout, got.Stderr)
		}
	}
}

func TestEachInstanceOfAProviderHasItsOwnTenant(t *testing.T) {
	const plan, log, weakening = "testdata/tofu-for-each.json", "testdata/tofu-for-each.log", "| `PT1H` | `PT8H` | The role can be held for longer."
	first, second := clitest.NewShell(t, fixture.Embedded()), clitest.NewShell(t, fixture.EmbeddedAs(secondTenant))
	second.SetRule(second.RoleNamed("Global Administrator"), "Expiration_EndUser_Assignment", "Ada", `{"maximumDuration": "PT1H"}`)

	first.Tfpim("review", plan, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "could not be judged", "another tenant ("+secondTenant+")")
	first.Tfpim("review", plan, "--log", log, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "weakens security", weakening)
	second.Tfpim("review", plan, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, weakening, "in tenant "+secondTenant, "the live tenant "+secondTenant)

	// An earlier provider does not plan policy_id, and the other instance's says nothing of this one.
	earlier := save(t, replaced(t, testdata(t, "tofu-for-each.json"), `"policy_id":"DirectoryRole_`+secondTenant, `"unused":"`))
	first.Tfpim("review", earlier, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "could not be judged", "It has for_each")
}

func TestAPartialPlanOfOpenTofuIsNamed(t *testing.T) {
	const note = "covers only part of the configuration"
	sh, target := clitest.NewShell(t, fixture.Embedded()), testdata(t, "tofu-target.json")
	lacks(t, sh.Tfpim("review", "testdata/tofu-whole.json").ExitsWith(t, 0, "nothing is weakened"), note)
	sh.Tfpim("review", "testdata/tofu-target.json").ExitsWith(t, 0, note)

	// A block with count may have no instance. Then only the state, or the log, can tell.
	counted := replaced(t, target, `"name":"b",`, `"name":"b","count_expression":{"references":["var.n"]},`)
	lacks(t, sh.Tfpim("review", save(t, counted)).ExitsWith(t, 0), note)
	sh.Tfpim("review", save(t, counted), "--log", "testdata/tofu-target.log").ExitsWith(t, 0, note)
	state := `"prior_state":{"values":{"root_module":{"child_modules":[{"resources":[{"address":"module.m.a_b.c[0]","mode":"managed"}]}]}}},`
	sh.Tfpim("review", save(t, replaced(t, counted, `"resource_changes"`, state+`"resource_changes"`))).ExitsWith(t, 0, note)
}

func planOf(t *testing.T, changes ...string) string {
	return save(t, `{"format_version": "1.2", "planned_values": {}, "resource_changes": [`+strings.Join(changes, ",")+"]}")
}

func change(kind, name, action, before, after string) string {
	return fmt.Sprintf(`{"address": "%s.%s", "mode": "managed", "type": %[1]q, "change": {"actions": [%[3]q], "before": %s, "after": %s}}`, kind, name, action, before, after)
}

func TestOtherProvidersPoliciesAreNamedAsNotCovered(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	for _, c := range []struct {
		kind, action, after string
		isNamed             bool
	}{
		{"azurerm_role_management_policy", "update", "{}", true},
		{"azuread_group_role_management_policy", "create", "{}", true},
		{"azapi_update_resource", "create", `{"type": "Microsoft.Authorization/roleManagementPolicies@2020-10-01"}`, true},
		{"msgraph_update_resource", "update", `{"url": "policies/roleManagementPolicies/x/rules/y"}`, true},
		{"azurerm_role_management_policy", "no-op", "{}", false},
		{"azapi_update_resource", "create", `{"type": "Microsoft.Storage/storageAccounts@2023-01-01"}`, false},
	} {
		plan := planOf(t, change(c.kind, "x", c.action, "null", c.after))
		comment, whole := sh.Tfpim("review", plan, "--fail-on-weakening"), sh.Tfpim("review", plan, "--format", "json")
		if c.isNamed {
			lacks(t, comment.ExitsWith(t, 0, "▲", "### Not covered", "`"+c.kind+".x`"), "no change to a PIM resource")
			whole.ExitsWith(t, 0, `"result": "not_checked"`, `"verdict": "no_change"`, `"passed": true`, c.kind+".x")
		} else {
			lacks(t, comment.ExitsWith(t, 0, "no setting changes"), c.kind)
			whole.ExitsWith(t, 0, `"result": "nothing_to_check"`, `"not_covered": []`)
		}
	}
}

const globalID = "62e90394-69f5-4237-9190-012177145e10"

func globalIn(tenant, more string) string {
	return `{"role": "Global Administrator", "role_id": "` + globalID + `", "policy_id": "DirectoryRole_` + tenant + `_1"` + more + "}"
}

func TestWhatLeavesTheConfigurationIsNamed(t *testing.T) {
	const whole, rule = "pim_role_policy", "pim_role_policy_rule_expiration"
	policy, limit := globalIn(fixture.TenantID, ""), globalIn(fixture.TenantID, `, "applies_to": "activation"`)
	another := globalIn(fixture.TenantID, `, "applies_to": "active_assignment"`)
	sh := clitest.NewShell(t, fixture.Embedded())
	for name, c := range map[string]struct {
		changes []string
		rules   string
	}{
		"destroyed":              {[]string{change(whole, "a", "delete", policy, "null")}, "All"},
		"forgotten":              {[]string{change(rule, "a", "forget", limit, "null")}, "All"},
		"one of two rules":       {[]string{change(rule, "a", "delete", limit, "null"), change(rule, "b", "no-op", another, another)}, "Activation expiration"},
		"a rule is left":         {[]string{change(whole, "a", "delete", policy, "null"), change(rule, "b", "no-op", limit, limit)}, "All that have no resource of their own"},
		"kept in another tenant": {[]string{change(whole, "a", "delete", policy, "null"), change(whole, "b", "create", "null", globalIn(secondTenant, ""))}, "All"},
		"renamed":                {[]string{change(whole, "a", "delete", policy, "null"), change(whole, "b", "create", "null", policy)}, ""},
		"into a whole policy":    {[]string{change(rule, "a", "delete", limit, "null"), change(whole, "b", "no-op", policy, policy)}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got := sh.Tfpim("review", planOf(t, c.changes...), "--fail-on-weakening").ExitsWith(t, 0)
			if c.rules == "" {
				lacks(t, got, "No longer managed")
			} else {
				got.ExitsWith(t, 0, "### No longer managed", "| "+c.rules+" | Global Administrator |")
			}
		})
	}
}

func TestALogThatIsNotThePlansIsRefused(t *testing.T) {
	const plan = "testdata/tofu-for-each.json"
	sh, log := clitest.NewShell(t, fixture.Embedded()), testdata(t, "tofu-for-each.log")
	beforeSummary, _, _ := strings.Cut(log, `{"@level":"info","@message":"Plan:`)
	for says, content := range map[string]string{
		"made at another time":           testdata(t, "tofu-target.log"),
		"lists other changes":            replaced(t, log, `"action":"create"`, `"action":"noop"`),
		"reads other policies":           replaced(t, log, globalID, secondTenant),
		"the plan did not fail":          replaced(t, log, `"severity":"warning"`, `"severity":"error"`),
		"cut short or damaged at line":   log[:len(log)-20],
		"ends before the plan's summary": beforeSummary,
		"more than one plan":             log + log,
		"or an apply":                    replaced(t, log, `"operation":"plan"`, `"operation":"apply"`),
		"does not begin as":              testdata(t, "tofu-for-each.json"),
		"does not begin":                 "",
		"4 MiB in one line":              log + strings.Repeat("a", 5<<20),
	} {
		if got := sh.Tfpim("review", plan, "--log", save(t, content)).ExitsWith(t, cli.ExitError, says); got.Stdout != "" {
			t.Errorf("a log of which it says %q gives the review:\n%s", says, got.Stdout)
		}
	}
	file := save(t, "\ufeffINFO a wrapper's line\r\n"+strings.ReplaceAll(log, "\n", "\r\n"))
	sh.Tfpim("review", plan, "--log", file).ExitsWith(t, 0, "weakens security", "messages in the log")
	sh.Tfpim("review", plan, "--log", file, "--log", file).ExitsWith(t, cli.ExitError, "has a log already")
	sh.Tfpim("review", plan, "--log", file, "--out", file).ExitsWith(t, cli.ExitError, "would replace the log")
	sh.Tfpim("review", plan, "--log", file+".missing").ExitsWith(t, cli.ExitError, "cannot read the log")
	sh.Tfpim("review", "-", "--log", "-").ExitsWith(t, cli.ExitError, "only once")
}
