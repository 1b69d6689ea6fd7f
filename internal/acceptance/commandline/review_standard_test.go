package commandline

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/fixture"
)

const reviewStandard = `
reason_pattern: '^CHG-[0-9]+'
controls:
  - id: short
    title: "<img src=x> @all | four hours"
    applies_to: { privileged: true }
    at_least: { activation: { expiration: { maximum_duration: PT4H } } }
  - id: mfa
    applies_to: { kinds: [directory] }
    at_least: { activation: { enablement: { require_mfa: true } } }
  - id: ticket
    severity: low
    at_least: { activation: { enablement: { require_ticket: true } } }
exceptions:
  - { control: short, role: SharePoint Administrator, reason: "[night](x) | shifts\n# ok", owner: "@security", expires: 2026-12-01 }
  - { control: short, role: Exchange Administrator, reason: Over, owner: Ada, expires: 2026-11-30 }
`

// finds checks that the review fails, and its findings, each as "result control for role".
func (pr *pullRequest) finds(args []string, want ...string) {
	pr.T.Helper()
	var whole struct{ Findings []review.FindingRow }
	got := pr.Tfpim(append([]string{"review", "--format", "json", "--fail-on-findings"}, args...)...).ExitsWith(pr.T, cli.ExitFailOn)
	if err := json.Unmarshal([]byte(got.Stdout), &whole); err != nil {
		pr.T.Fatal(err)
	}
	var rows []string
	for _, f := range whole.Findings {
		if f.Accepted {
			f.Result = "accepted"
		}
		for _, at := range f.Resources {
			rows = append(rows, fmt.Sprintf("%s %s for %s", f.Result, f.Control, at.Role))
		}
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(rows))); diff != "" {
		pr.T.Errorf("the findings differ:\n%s\n%s", diff, strings.Join(rows, "\n"))
	}
}

func activation(name, role, settings string) string {
	return fmt.Sprintf("resource \"pim_role_policy\" %q {\nrole = %q\nactivation = { %s }\n}\n", name, role, settings)
}

func TestReviewHoldsAPlanToAStandardAsTheGateDoes(t *testing.T) {
	pr := newPullRequest(t)
	standard := []string{"--standard", pr.save("standard.yaml", reviewStandard)}
	byContext := func(claim string) string {
		return `enablement = { require_mfa = false }, authentication_context = { enabled = true, claim_value = "` + claim + `" }`
	}
	// Privileged Role Administrator has eight hours too, which its resource does not state.
	settled := limited("unchanged", `"Global Administrator"`, `"PT8H"`) + activation("context", "Privileged Role Administrator", byContext(fixture.MFAContext))
	pr.apply(settled)
	config := settled + limited("accepted", `"SharePoint Administrator"`, `"PT7H"`) + limited("expired", `"Exchange Administrator"`, `"PT7H"`) +
		limited("uncovered", `"Printer Administrator"`, `"PT9H"`, `weakening_reason = "Because"`) + limited("secret", userAdministrator, `sensitive("PT7H47M")`) +
		activation("pilot", "Billing Administrator", byContext(fixture.ReportOnlyContext)) +
		activation("low", "Teams Administrator", "enablement = { require_ticket = false }")
	failing := []string{"short for Global Administrator", "short for Exchange Administrator", "short for User Administrator", "mfa for Billing Administrator"}

	args := append([]string{pr.plan(config)}, standard...)
	want := []string{"accepted short for SharePoint Administrator", "failed ticket for Teams Administrator"}
	for _, finding := range failing {
		want = append(want, "failed "+finding)
	}
	pr.finds(args, want...)
	comment := pr.Tfpim(append([]string{"review"}, args...)...).ExitsWith(t, 0, "| `maximum_duration = \"PT4H\"` | Global Administrator |", "expired after 2026-11-30",
		"short: `<img` `src=x>` `@all` `\\|` four hours", "`\"@security\"` has accepted this through 2026-12-01: `\"[night](x) \\| shifts\\n# ok\"`").Stdout
	if strings.Contains(comment, "47M") || strings.Contains(comment, "Because") {
		t.Errorf("the comment has a sensitive value, or a reason that does not match:\n%s", comment)
	}
	pr.Tfpim("review", args[0]).ExitsWith(t, 0, "**Reason given:** `Because`")

	pr.configure(`provider "pim" { standard = file("standard.yaml") }` + "\n" + config)
	output, _ := pr.terraform("plan", "-json")
	for _, finding := range failing {
		control, role, _ := strings.Cut(finding, " for ")
		if !strings.Contains(output, fmt.Sprintf(`Error: Baseline broken by \"%s\": standard %s`, role, control)) {
			t.Errorf("the gate lets %s through", finding)
		}
	}
	if refused := strings.Count(output, "Error: "); refused != len(failing) {
		t.Errorf("the gate has %d errors:\n%s", refused, output)
	}
}

func TestReviewCallsAControlThatItCannotJudgeNotChecked(t *testing.T) {
	pr := newPullRequest(t)
	standard := []string{"--standard", pr.save("standard.yaml", reviewStandard)}
	group := limited("group", `"member"`, `"PT7H"`, `group_id = "`+fixture.GroupID+`"`)
	pr.Server.AssignRole(fixture.GroupID, pr.Server.RoleID("Global Administrator"), fixture.Eligible)
	pr.SetRule(pr.RoleNamed("Teams Administrator"), enablementRule, "Ada", `{"enabledRules": []}`)
	noMFA := "resource \"pim_role_policy_rule_enablement\" \"a\" {\nrole = \"Teams Administrator\"\napplies_to = \"activation\"\nrequire_mfa = false\n}\n"
	met := limited("met", `"Exchange Administrator"`, `"PT1H"`)
	pr.apply(met + group + noMFA + limited("restored", userAdministrator, `"PT1H"`, restores))

	later := func(name, role string) string { return limited(name, role, `uuid() == "" ? "PT1H" : "PT2H"`) }
	args := append(pr.logged(met+group+noMFA+later("covered", `"Global Administrator"`)+later("uncovered", `"Printer Administrator"`)), standard...)
	const unknown = "not_checked short for Global Administrator"
	pr.finds(args, unknown, "failed short for User Administrator", "failed mfa for Teams Administrator", "failed short for Production Operators (member)")

	other := &pullRequest{pr.shell, pr.newWorkspace()}
	other.apply(met)
	passing := append([]string{other.plan(met)}, standard...)
	pr.signOut()
	pr.finds(append(args[:1:1], standard...), unknown, "not_checked  for User Administrator", "not_checked mfa for Teams Administrator", "not_checked  for group "+fixture.GroupID+" (member)")
	pr.Tfpim(append([]string{"review", "--fail-on-findings", "--format", "json"}, passing...)...).ExitsWith(t, 0, `"result": "passed"`, `"standard": "passed"`)
	pr.Tfpim("review", passing[0], "--fail-on-findings", "--format", "json", "--baseline", "effective").ExitsWith(t, 0, `"standard": "nothing_to_check"`, "only tfpim report")
	pr.Tfpim("review", passing[0], "--fail-on-findings").ExitsWith(t, cli.ExitError, "Add --standard")
}

func TestReviewDoesNotPassWhatAPlanLeavesOut(t *testing.T) {
	pr := newPullRequest(t)
	config := limited("long", `"Global Administrator"`, `"PT5H"`) + `resource "terraform_data" "t" {}`
	standard := pr.save("standard.yaml", reviewStandard)
	leavesOut := func(flag string) {
		t.Helper()
		args := []string{pr.plan(config, flag), "--standard", standard}
		pr.finds(args, "not_checked  for The rest of the plan")
		pr.Tfpim(append([]string{"review"}, args...)...).ExitsWith(t, 0, "could not be checked against the standard")
	}
	leavesOut("-refresh-only")
	leavesOut("-target=terraform_data.t")
	pr.apply(config)
	leavesOut("-refresh-only")
	leavesOut("-target=terraform_data.t")
	pr.finds([]string{pr.plan(config), "--standard", standard}, "failed short for Global Administrator")
}

func TestReviewListsAControlThatTheGateRefusedAsAFinding(t *testing.T) {
	pr := newPullRequest(t)
	standard := pr.save("standard.yaml", reviewStandard)
	args := pr.logged(`provider "pim" { standard = file("standard.yaml") }` + "\n" +
		limited("plain", `"Global Administrator"`, `"PT6H"`) + limited("secret", userAdministrator, `sensitive("PT7H47M")`))

	pr.finds(append(args, "--standard", standard),
		"failed short for Global Administrator", "failed short for User Administrator", "not_checked  for The rest of the plan")
	comment := pr.Tfpim(append([]string{"review"}, args...)...).ExitsWith(t, 0, "✖ this plan breaks the standard", "four hours | ✖ Fails |", "can last PT6H",
		"The provider refused this. | `maximum_duration = \"PT4H\"` | Global Administrator |").Stdout
	if strings.Contains(comment, "47M") || strings.Contains(comment, "### Warnings") {
		t.Errorf("the comment has a sensitive value, or a warning:\n%s", comment)
	}
}
