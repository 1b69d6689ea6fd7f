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

// drifts checks the rows of drift, each as "direction setting from > to by author", and returns the HCL by address.
func (pr *pullRequest) drifts(args []string, want ...string) map[string]string {
	pr.T.Helper()
	code := 0
	if len(want) > 0 {
		code = cli.ExitFailOn
	}
	var whole struct {
		Drift []review.DriftRow
		HCL   []review.HCLRow `json:"drift_hcl"`
	}
	got := pr.Tfpim(append([]string{"review", "--format", "json", "--fail-on-drift"}, args...)...).ExitsWith(pr.T, code)
	if err := json.Unmarshal([]byte(got.Stdout), &whole); err != nil {
		pr.T.Fatal(err)
	}
	var rows []string
	for _, d := range whole.Drift {
		rows = append(rows, fmt.Sprintf("%s %s %s > %s by %s", d.Direction, d.Setting, d.From, d.To, d.ChangedBy))
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(rows))); diff != "" {
		pr.T.Errorf("the drift differs:\n%s\n%s", diff, strings.Join(rows, "\n"))
	}
	hcl := map[string]string{}
	for _, row := range whole.HCL {
		for _, at := range row.Resources {
			hcl[at.Address] = row.HCL
		}
	}
	return hcl
}

func TestReviewShowsDriftAndTheHCLThatKeepsIt(t *testing.T) {
	pr := newPullRequest(t)
	const whole, rule = "pim_role_policy.global", "pim_role_policy_rule_expiration.user"
	config := func(hcl map[string]string) string {
		return fmt.Sprintf("resource \"pim_role_policy\" \"global\" {\nrole = \"Global Administrator\"\n%s\n}\n", hcl[whole]) +
			fmt.Sprintf("resource \"pim_role_policy_rule_expiration\" \"user\" {\nrole = %s\napplies_to = \"activation\"\n%s\n}\n", userAdministrator, hcl[rule]) +
			// The state of the first of these learns of the second's write only at the next refresh.
			"resource \"pim_role_policy\" \"first\" { role = \"Teams Administrator\" }\n" + limited("second", `"Teams Administrator"`, `"PT2H"`, "depends_on = [pim_role_policy.first]")
	}
	stated := config(map[string]string{
		whole: `activation = { expiration = { maximum_duration = "PT2H" }, enablement = { require_mfa = true }, notifications = { admin = { recipients = ["soc@example.com"] } } }`,
		rule:  `maximum_duration = "PT4H"`,
	})
	pr.apply(stated)
	pr.drifts(pr.logged(stated, "-refresh-only"))

	global := pr.RoleNamed("Global Administrator")
	pr.tightenInThePortal()
	pr.SetRule(global, expirationRule, "@eve | x", `{"maximumDuration": "PT9H"}`)
	pr.SetRule(global, enablementRule, "@eve | x", `{"enabledRules": ["Justification"]}`)
	pr.SetRule(global, contextRule, "@eve | x", `{"isEnabled": true, "claimValue": "`+fixture.ReportOnlyContext+`"}`)
	pr.SetRule(global, adminMailRule, "@eve | x", `{"notificationRecipients": ["${a}@example.com"]}`)
	want := []string{
		"stricter " + activationLimit + " PT4H > PT1H by Ada",
		"weaker " + activationLimit + " PT2H > PT9H by @eve | x",
		"weaker activation.enablement.require_mfa true > false by @eve | x",
		"neither activation.authentication_context.enabled false > true by @eve | x",
		`neither activation.authentication_context.claim_value "" > "c4" by @eve | x`,
		`weaker activation.notifications.admin.recipients ["soc@example.com"] > ["${a}@example.com"] by @eve | x`,
	}
	args := pr.logged(stated, "-refresh-only")
	hcl := pr.drifts(args, want...)
	pr.Tfpim(append([]string{"review", "--fail-on-weakening"}, args...)...).ExitsWith(t, 0,
		"| **Weaker** | `@eve \\| x` at ", "| Leaves it |", "`"+rule+"`:\n\n    maximum_duration = \"PT1H\"\n")
	pr.Tfpim("review", args[0]).ExitsWith(t, 0, "| Stricter | Not known |")

	// With the HCL pasted, the plan is empty. Its refresh has the drift until the state is saved.
	pr.drifts(pr.logged(config(hcl)), want...)
	pr.succeeds("plan", "-no-color", "-detailed-exitcode")
}

func TestReviewShowsDriftThatAPlanOverwrites(t *testing.T) {
	pr := newPullRequest(t)
	config := limited("a", userAdministrator, `"PT4H"`) + limited("secret", `"Teams Administrator"`, `sensitive("PT47M")`)
	pr.apply(config)
	pr.tightenInThePortal()
	pr.SetRule(pr.RoleNamed("Teams Administrator"), expirationRule, "Ada", `{"maximumDuration": "PT48M"}`)
	want := []string{"stricter " + activationLimit + " PT4H > PT1H by Ada", "weaker " + activationLimit + " (sensitive) > (sensitive) by Ada"}

	args := pr.logged(config)
	if hcl := pr.drifts(args, want...); len(hcl) != 1 {
		t.Errorf("want HCL only for what is not sensitive, got %v", hcl)
	}
	pr.Tfpim(append([]string{"review"}, args...)...).ExitsWith(t, 0, "| Overwrites it |", "no HCL to keep the drift of a sensitive setting")
	pr.readNothing()

	pr.Tfpim(append([]string{"review", "--fail-on-drift"}, pr.logged(config, "-refresh=false")...)...).ExitsWith(t, cli.ExitFailOn, "not every resource was checked for drift")

	// Once the state is saved, only the log has the drift.
	pr.succeeds("apply", "-refresh-only", "-auto-approve")
	pr.drifts(pr.logged(config), want...)
}

func TestReviewOfThreePlansGivesOneComment(t *testing.T) {
	first := newPullRequest(t)
	units := []*pullRequest{first, {first.shell, first.newWorkspace()}, {first.shell, first.newWorkspace()}}
	units[0].apply(limited("this", `"Global Administrator"`, `"PT1H"`) + limited("moves", `"Billing Administrator"`, `"PT1H"`))
	units[1].apply(limited("this", userAdministrator, `"PT1H"`, restores))
	rest := fmt.Sprintf(`resource "pim_role_policy" "rest" {
		for_each = toset([for name in ["Privileged Role", "User", "Exchange", "SharePoint", "Teams", "Billing", "Printer"] : "${name} Administrator"])
		role     = each.key
	}
	resource "pim_role_policy" "custom" { role = %q }
	`, fixture.CustomRoleID)
	a, b, c := units[0].logged(limited("this", `"Global Administrator"`, `"PT8H"`)), units[1].logged(""), units[2].logged(rest)

	// Each log finds its plan, whatever the order.
	all := []string{"review", a[0], b[0], c[0], "--log", c[2], "--log", b[2], "--log", a[2]}
	comment := first.Tfpim(append(all, "--fail-on-weakening")...).ExitsWith(t, cli.ExitFailOn,
		"This covers 3 plans", "8 to add, 1 to change and 2 to remove", "Global Administrator in "+a[0], "User Administrator in "+b[0]).Stdout
	if strings.Count(comment, "## PIM review") != 1 || strings.Contains(comment, "No longer managed") {
		t.Errorf("want one comment, in which each role stays managed:\n%s", comment)
	}
	first.Tfpim("review", a[0], b[0], "--log", c[2]).ExitsWith(t, cli.ExitError, "is not of a plan under review")
	first.Tfpim("review", a[0], a[0]).ExitsWith(t, cli.ExitError, "given twice")

	nightly := slices.Concat(all, []string{"--fail-on-unmanaged"})
	first.Tfpim(append(nightly, "--format", "json")...).ExitsWith(t, 0, `"unmanaged": "passed"`)
	first.Tfpim(append(nightly, "--discover-groups")...).ExitsWith(t, cli.ExitFailOn, "- Production Operators (group `"+fixture.GroupID)
	first.Server.AddCustomRole("Overnight", otherTenantID)
	first.Tfpim(nightly...).ExitsWith(t, cli.ExitFailOn, "1 unmanaged role or group", "- Overnight (role `"+otherTenantID)

	newShell(t, fixture.EmbeddedAs(otherTenantID)).Tfpim(append(nightly, "--format", "json")...).ExitsWith(t, cli.ExitFailOn, `"unmanaged": "not_checked"`, "another tenant")
	first.signOut()
	first.Tfpim(nightly...).ExitsWith(t, cli.ExitFailOn, "What nobody manages could not be listed")
}
