package provider_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"terraform-provider-pim/internal/fixture"
)

const fromAzuread = "resource \"pim_role_policy\" \"p\" {\n  role = \"Exchange Administrator\"\n  activation = {\n" +
	"    enablement = { require_ticket = true, require_multifactor_authentication = true }\n  }\n}\n"

func TestAMisspeltNameIsNamedOnceHoweverTheFileIsSaved(t *testing.T) {
	t.Parallel()
	const asJSON = "{\"resource\": {\"pim_role_policy\": {\"p\": {\n\"role\": \"Exchange Administrator\",\n\"activation\": {\n" +
		"\"enablement\": {\"require_ticket\": true, \"require_multifactor_authentication\": true}}}}}}"
	for name, c := range map[string]struct{ main, file, text string }{
		"plain":       {"", "roles.tf", fromAzuread},
		"on Windows":  {"", "roles.tf", "\ufeff" + strings.ReplaceAll(fromAzuread, "\n", "\r\n")},
		"as JSON":     {"", "roles.tf.json", asJSON},
		"an override": {wholePolicy("p", exchange, limit("PT1H")), "roles_override.tf", fromAzuread},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			must(w.workspace.Write(c.file, c.text))
			r := w.apply(c.main+w.alias()+wholePolicy("other", global, nil, viaAlias)).passes().
				warns(c.file+`:4: "require_multifactor_authentication" is not a setting`, "activation.enablement of pim_role_policy.p", "Write `require_mfa`")
			if len(r.diagnostics) != 1 {
				t.Errorf("the run says:\n%s", r.text)
			}
		})
	}
}

func TestWhatAnOverrideReplacesDrawsNoWarning(t *testing.T) {
	w := newWorld(t)
	must(w.workspace.Write("override.tf", wholePolicy("p", exchange, limit("PT1H"))))
	w.plan(fromAzuread).passes().isQuiet()
}

func TestASavedPlanAppliesWithNoSourceBesideIt(t *testing.T) {
	w := newWorld(t)
	w.plan(fromAzuread, "-out=saved").passes().warns("is not a setting")
	must(errors.Join(os.Remove(filepath.Join(w.workspace.Dir, "main.tf")), os.RemoveAll(filepath.Join(w.workspace.Dir, ".terraform"))))
	w.applySaved("saved").passes().isQuiet()
	w.enables(exchange, "Justification", "Ticketing")
}

func TestMisspeltNamesInOtherBlocks(t *testing.T) {
	w := newWorld(t)
	w.plan(rule("p", exchange, approvalRule, "escalation = { enabled = false, after_minute = 5 }")+
		block("data", "pim_baseline", "b", `name = "cisa-scuba"`, fmt.Sprintf(`role_groups = [{ group_id = %q, role = "User Administrator", roles = "x" }]`, fixture.GroupID))).
		passes().warns(`"after_minute"`, "nearest name is `after_minutes`").warns(`"roles"`, "nearest name is `role`")
}

func TestOneWrongNameAtAnyDepthIsFoundByTheWarningAndByTheFunction(t *testing.T) {
	t.Parallel()
	first, _ := fixtureCast.policies()
	lines := strings.Split(wholePolicy("p", exchange, first.settings()), "\n")
	settings := strings.Join(lines[2:len(lines)-2], "\n") // Less the block's own lines and the role.
	names := regexp.MustCompile(`(\w+) = `).FindAllStringSubmatchIndex(settings, -1)

	rapid.Check(t, func(t *rapid.T) {
		w := worldOf(t, fixture.Embedded()).withFewRoles()
		for range 3 {
			at := rapid.SampledFrom(names).Draw(t, "name")
			right := settings[at[2]:at[3]]
			wrong := rapid.SampledFrom([]string{right + "x", right[:1] + right[2:], strings.ToUpper(right), right[:2] + right[1:]}).Draw(t, "slip")
			spoilt := "locals {\ntier = {\n" + settings[:at[2]] + wrong + settings[at[3]:] + "\n}\n}\n"
			w.plan(spoilt+fromLayers("p", exchange, "local.tier")).fails(strconv.Quote(wrong)+" is not known", "`"+right+"`")
			if strings.HasSuffix(right, "_assignment") || right == "activation" {
				continue // These are the block's own arguments, which Terraform checks.
			}

			use := block("resource", "pim_role_policy", "p", choose(exchange), "activation = local.tier.activation",
				"eligible_assignment = true ? local.tier.eligible_assignment : null", "active_assignment = merge(local.tier.active_assignment, {})")
			must(w.workspace.Write("tier.tf", spoilt))
			place := fmt.Sprintf("tier.tf:%d: %q", 3+strings.Count(settings[:at[2]], "\n"), wrong)
			if r := w.withShortPeerTimeouts().plan(use).warns(place, "`"+right+"`"); len(r.find("warning", "is not a setting")) != 1 {
				t.Fatalf("want one such warning, got:\n%s", r.text)
			}
			must(os.Remove(filepath.Join(w.workspace.Dir, "tier.tf")))
		}
	})
}
