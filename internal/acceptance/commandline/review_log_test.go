package commandline

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/fixture"
)

const (
	gate     = "provider \"pim\" { weakening = \"error\" }\n"
	restores = `on_destroy = "restore"`
)

// logged makes a plan, which may fail, and returns the arguments that review it with its log.
func (pr *pullRequest) logged(config string, args ...string) []string {
	pr.T.Helper()
	pr.configure(config)
	log, _ := pr.terraform(append([]string{"plan", "-json", "-out=tfplan"}, args...)...)
	return []string{pr.save("plan.json", pr.succeeds("show", "-json", "tfplan")), "--log", pr.save("plan.log", log)}
}

// logWithout cuts the latest log before the first line that has a phrase.
func (pr *pullRequest) logWithout(phrase string) (path string) {
	log := pr.read(filepath.Join(pr.workspace.Dir, "plan.log"))
	at := strings.Index(log, phrase)
	if at < 0 {
		pr.T.Fatalf("the log has no %q:\n%s", phrase, log)
	}
	return pr.save("cut.log", log[:strings.LastIndex(log[:at], "\n")+1])
}

func TestReviewNamesWhatTheGateRefused(t *testing.T) {
	pr := newPullRequest(t)
	pr.apply(limited("a", `"Global Administrator"`, `"PT1H"`) + limited("marked", `"User Administrator"`, `sensitive("PT47M")`))
	args := pr.logged(gate + `
		variable "plain" { default = "PT2H" }
		variable "secret" {
			default   = { hours = 13, role = "Billing Administrator" }
			sensitive = true
		}
		locals { secret = "PT${var.secret.hours}H1M" }
		resource "pim_role_policy" "function" {
			role       = "SharePoint Administrator"
			activation = {
				expiration = { maximum_duration = sensitive("PT13H2M") }
			}
		}
		resource "pim_role_policy" "both" {
			role       = "Privileged Role Administrator"
			activation = { enablement = { require_mfa = true }, authentication_context = { enabled = true, claim_value = "c3" } }
		}` + "\n" +
		limited("a", `"Global Administrator"`, "var.plain") + limited("marked", `"User Administrator"`, `"PT3H"`) +
		limited("variable", `"Teams Administrator"`, `"PT${var.secret.hours}H"`) + limited("local", `"Printer Administrator"`, "local.secret") +
		limited("role", "var.secret.role", `"PT9H"`))

	const lacking = "not_judged   >  [] for The rest of the plan"
	pr.reviews(args[0], review.Incomplete, lacking).ExitsWith(t, cli.ExitFailOn, "With --log")
	whole := pr.reviewsWith(args, review.Weakens, lacking,
		"weakening "+activationLimit+" PT1H > PT2H [] for Global Administrator",
		"weakening "+activationLimit+" (sensitive) > (sensitive) [] for 4",
		"weakening "+activationLimit+" PT8H > PT9H [] for pim_role_policy_rule_expiration.role",
		"warning   >  [] for Privileged Role Administrator").ExitsWith(t, cli.ExitFailOn, `"refused": true`, `"result": "failed"`, "MfaAndAcrsConflict")
	comment := pr.Tfpim(append([]string{"review"}, args...)...).ExitsWith(t, 0, "**The provider refused this.** | Global Administrator |")
	for _, secret := range []string{"PT13H", "PT47M", "Billing"} {
		if strings.Contains(whole.Stdout+comment.Stdout, secret) {
			t.Errorf("the review shows %q:\n%s", secret, comment.Stdout)
		}
	}
	pr.Tfpim("review", args[0], "--log", pr.logWithout(`"severity":"error"`)).ExitsWith(t, cli.ExitError, "cut short before the errors")
}

func TestReviewJudgesARestoreByTheLog(t *testing.T) {
	pr := newPullRequest(t)
	pr.SetRule(pr.RoleNamed("Global Administrator"), "Notification_Admin_EndUser_Assignment", "Ada", `{"notificationRecipients": ["adam@example.com"]}`)
	const mail = `resource "pim_role_policy" "mail" {
		role       = "Global Administrator"
		activation = { notifications = { admin = { recipients = ["alice@example.com"] } } }
		on_destroy = "restore"
	}` + "\n"
	stricter := limited("stricter", `"Exchange Administrator"`, `"PT9H"`, restores)
	secret := limited("secret", `"Billing Administrator"`, `sensitive("PT47M")`, restores)
	idle := func(name string) string {
		return fmt.Sprintf("resource \"pim_role_policy\" %q {\nrole = \"member\"\ngroup_id = %q\n%s\n}\n", name, fixture.GroupID, restores)
	}
	pr.apply(mail + stricter + secret + idle("a") + idle("b"))

	args := pr.logged(mail + secret)
	pr.reviewsWith(args, review.NoWeakening, "no_weaker "+activationLimit+" PT9H > PT8H [] for Exchange Administrator").ExitsWith(t, 0, `"restored": true`)
	pr.readNothing()
	// Nothing marks the end of a log, so one that is cut after a line looks whole.
	pr.Tfpim("review", args[0], "--log", pr.logWithout("Restoring"), "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "could not be judged")

	// The provider's own warnings are not needed, and two addresses that look alike are told apart.
	pr.reviewsWith(pr.logged(`provider "pim" { weakening = "ignore" }`), review.Weakens,
		"no_weaker "+activationLimit+" PT9H > PT8H [] for Exchange Administrator",
		"weakening "+activationLimit+" (sensitive) > (sensitive) [] for Billing Administrator",
		`weakening activation.notifications.admin.recipients ["a…@example.com"] > ["a…@example.com"] [] for Global Administrator`)
}

func TestReviewSaysWhichRecordingItJudgedAgainst(t *testing.T) {
	pr, folder := newPullRequest(t), t.TempDir()+"/december"
	pr.Tfpim("record", "--out", folder).ExitsWith(t, 0)
	pr.tightenInThePortal()
	args := pr.logged(limited("a", userAdministrator, `"PT4H"`))

	comment := pr.Tfpim("review", args[0], "--tenant", folder, "--fail-on-weakening").ExitsWith(t, 0, "▲ compared with the recording `december` of 1 December 2026 only")
	if strings.Contains(comment.Stdout, "✔") {
		t.Errorf("a recording has earned a pass:\n%s", comment.Stdout)
	}
	pr.Tfpim("review", args[0], "--tenant", folder, "--format", "json").ExitsWith(t, 0, `"result": "not_checked"`, `"recorded_at": "2026-12-01T12:`)

	const weakening = "weakening " + activationLimit + " PT1H > PT4H [] for User Administrator"
	pr.reviewsWith(append(args, "--tenant", folder), review.Weakens, weakening)
	pr.reviews(args[0], review.Weakens, weakening).ExitsWith(t, cli.ExitFailOn, `"source": "tenant"`, `"name": "`+fixture.TenantID)

	// The plan has one new resource and no provider block, and still shows its tenant.
	newShell(t, fixture.EmbeddedAs(otherTenantID)).Tfpim("review", args[0], "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "could not be judged", "another tenant")
}

func TestReviewKeepsARestoreApartFromTheRoleThatReplacesIt(t *testing.T) {
	pr := newPullRequest(t)
	pr.apply(limited("a", `"Global Administrator"`, `"PT5H"`, restores))
	pr.reviewsWith(pr.logged(limited("a", userAdministrator, `"PT5H"`, restores)), review.Weakens,
		"weakening "+activationLimit+" PT5H > PT8H [] for Global Administrator",
		"no_weaker "+activationLimit+" PT8H > PT5H [] for User Administrator")
}
