package commandline

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tools/tfrun"
)

const activationLimit = "activation.expiration.maximum_duration"

func TestReviewGivesOneChangeOverManyRolesOneRow(t *testing.T) {
	pr := newPullRequest(t, policy.BuiltInRoles()[:20]...)
	var roles, imports string
	for _, role := range policy.BuiltInRoles()[:20] {
		roles += fmt.Sprintf("%q,", role.Name)
		imports += fmt.Sprintf("import {\nto = module.tier.pim_role_policy_rule_expiration.all[%q]\nid = \"directory/%s/Expiration_EndUser_Assignment\"\n}\n", role.Name, role.TemplateID)
	}
	pr.save("tier/main.tf", tfrun.Requirement+`variable "limit" {}`+"\n"+limited("all", "each.key", "var.limit", "for_each = toset(["+roles+"])"))
	plan := pr.plan(imports + `
		module "tier" {
			source = "./tier"
			limit  = "pt600m"
		}
		import {
			to = pim_role_policy.global
			id = "directory/Global Administrator"
		}
		resource "pim_role_policy" "global" {
			role       = "Global Administrator"
			activation = { enablement = { require_ticket = true } }
		}`)
	pr.reviews(plan, review.Weakens,
		"weakening "+activationLimit+" PT8H > PT10H [] for 20",
		"no_weaker activation.enablement.require_ticket false > true [] for Global Administrator")
	pr.readNothing()

	comment := pr.Tfpim("review", plan).ExitsWith(t, 0, "21 to import and 21 to change", "| `PT8H` | `PT10H` | The role can be held for longer. | **20 roles:** ").Stdout
	if !strings.HasPrefix(comment, "## PIM review: ✖ this plan weakens security\n") || strings.Index(comment, "PT10H") > strings.Index(comment, "require_ticket") {
		t.Errorf("the verdict and the weakening do not come first:\n%s", comment)
	}
}

func TestReviewOfReasonsReplacementsAndDestroys(t *testing.T) {
	pr := newPullRequest(t)
	const global, exchange, reason = `"Global Administrator"`, `"Exchange Administrator"`, `weakening_reason = "CHG-1"`
	kept, restored := limited("kept", `"User Administrator"`, `"PT1H"`), limited("restored", `"Billing Administrator"`, `"PT1H"`, `on_destroy = "restore"`)
	settled := limited("a", global, `"PT1H"`, reason) + limited("b", exchange, `"PT1H"`)
	pr.apply(settled + kept + restored)

	pr.reviews(pr.plan(settled+restored), review.NoChange).ExitsWith(t, 0, `"destroy": 1`)
	pr.reviews(pr.plan(settled), review.Incomplete, "not_judged on_destroy  > (values from before Terraform) [] for Billing Administrator")
	pr.reviews(pr.plan(limited("a", global, `"PT2H"`, `weakening_reason = "CHG-2"`)+restored), review.Excused,
		"weakening "+activationLimit+" PT1H > PT2H [CHG-2] for Global Administrator")

	// The reason is spent, in whatever spelling. A replacement on the same policy needs no tenant.
	pr.reviews(pr.plan(limited("a", global, `"PT2H"`, `weakening_reason = " chg-1"`)+restored, "-replace=pim_role_policy_rule_expiration.a"), review.Weakens,
		"weakening "+activationLimit+" PT1H > PT2H [] for Global Administrator").ExitsWith(t, cli.ExitFailOn, `"replace": 1`)
	pr.readNothing()

	// So it is at another address, while a new one covers the restore of a replacement too.
	pr.reviews(pr.plan(limited("renamed", global, `"PT2H"`, reason)+restored), review.Weakens,
		"weakening "+activationLimit+" PT1H > PT2H [] for Global Administrator")
	pr.reviews(pr.plan(limited("restored", `"Billing Administrator"`, `"PT1H"`, `weakening_reason = "CHG-3"`), "-replace=pim_role_policy_rule_expiration.restored"),
		review.Excused, "not_judged on_destroy  > (values from before Terraform) [CHG-3] for Billing Administrator")

	// One on another policy is compared with that policy, and not with the state.
	pr.reviews(pr.plan(limited("b", `"Teams Administrator"`, `"PT2H"`)+restored), review.NoWeakening,
		"no_weaker "+activationLimit+" PT8H > PT2H [] for Teams Administrator")
}

func TestReviewExcusesNoNewKeyByAnAppliedReason(t *testing.T) {
	pr := newPullRequest(t)
	forEach := func(roles string) string {
		return limited("a", "each.key", `"PT10H"`, "for_each = toset(["+roles+"])", `weakening_reason = "CHG-1"`)
	}
	pr.apply(forEach(`"Exchange Administrator"`))
	pr.reviews(pr.plan(forEach(`"Exchange Administrator", "Global Administrator"`)), review.Weakens,
		"weakening "+activationLimit+" PT8H > PT10H [] for Global Administrator")
}

func TestReviewKeepsAReasonSpentWhereThePlanHidesWhoHadIt(t *testing.T) {
	pr := newPullRequest(t)
	const global, spent, fresh = `"Global Administrator"`, `weakening_reason = "CHG-1"`, `weakening_reason = "CHG-2"`
	const address = "pim_role_policy_rule_expiration.renamed"
	pr.save("m/main.tf", tfrun.Requirement+limited("a", global, `"PT1H"`, spent))
	pr.apply(`module "m" { source = "./m" }`)

	longer := "weakening " + activationLimit + " PT1H > PT2H "
	pr.reviews(pr.plan(limited("renamed", global, `"PT2H"`, spent), "-target="+address), review.Weakens, longer+"[] for Global Administrator")
	pr.reviews(pr.plan(limited("renamed", global, `"PT2H"`, fresh), "-target="+address), review.Excused, longer+"[CHG-2] for Global Administrator")

	pr.reviews(pr.plan(limited("renamed", global, `"PT2H"`, `weakening_reason = "chg-1"`), "-target="+address), review.Weakens, longer+"[] for Global Administrator")
	pr.reviews(pr.plan(limited("renamed", `"Teams Administrator"`, `"PT9H"`, spent), "-target="+address), review.Weakens,
		"weakening "+activationLimit+" PT8H > PT9H [] for Teams Administrator")

	const later = `resource "terraform_data" "role" { input = ` + global + " }\n"
	unjudged := "not_judged " + activationLimit + " (not read) > PT2H "
	pr.reviews(pr.plan(later+limited("renamed", "terraform_data.role.output", `"PT2H"`, spent)), review.Incomplete, unjudged+"[] for "+address)
	pr.reviews(pr.plan(later+limited("renamed", "terraform_data.role.output", `"PT2H"`, fresh)), review.Excused, unjudged+"[CHG-2] for "+address)
}

func TestReviewJudgesTheResourcesOfAPolicyTogether(t *testing.T) {
	pr := newPullRequest(t)
	trade := func(claim string) string {
		return fmt.Sprintf(`
			resource "pim_role_policy_rule_enablement" "mfa" {
				role        = "Global Administrator"
				applies_to  = "activation"
				require_mfa = false
			}
			resource "pim_role_policy_rule_authentication_context" "context" {
				role        = "Global Administrator"
				enabled     = true
				claim_value = %q
			}`, claim)
	}
	rows := func(ofMFA, ofContext, claim string) []string {
		return []string{
			ofMFA + " activation.enablement.require_mfa true > false [] for Global Administrator",
			ofContext + " activation.authentication_context.enabled false > true [] for Global Administrator",
			ofContext + ` activation.authentication_context.claim_value "" > "` + claim + `" [] for Global Administrator`,
		}
	}
	pr.reviews(pr.plan(trade("c3")), review.NoWeakening, rows("no_weaker", "no_weaker", "c3")...)
	pr.reviews(pr.plan(trade("c4")), review.Weakens, append(rows("weakening", "no_weaker", "c4"),
		`warning activation.authentication_context.claim_value "" > "c4" [] for Global Administrator`)...).ExitsWith(t, cli.ExitFailOn, "report-only")

	// As updates they need the tenant only to tell the one context from the other.
	updates := pr.plan(trade("c3") + `
		import {
			to = pim_role_policy_rule_enablement.mfa
			id = "directory/Global Administrator/Enablement_EndUser_Assignment"
		}
		import {
			to = pim_role_policy_rule_authentication_context.context
			id = "directory/Global Administrator/AuthenticationContext_EndUser_Assignment"
		}`)
	pr.reviews(updates, review.NoWeakening, rows("no_weaker", "no_weaker", "c3")...)
	newShell(t, fixture.EmbeddedAs(otherTenantID)).Tfpim("review", updates, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "could not be judged", "another tenant")
	pr.signOut()
	pr.reviews(updates, review.Incomplete, rows("not_judged", "not_judged", "c3")...).ExitsWith(t, cli.ExitFailOn, "Conditional Access could not be read", "give --tenant")
	pr.readNothing()
}

func TestReviewNeverCallsAnUnknownValueSafe(t *testing.T) {
	pr := newPullRequest(t)
	pr.save("tier/main.tf", tfrun.Requirement+`variable "limit" {}
		resource "pim_role_policy" "p" {
			role       = "Teams Administrator"
			activation = { expiration = { maximum_duration = var.limit } }
		}`)
	plan := pr.plan(`
		resource "terraform_data" "later" { input = { limit = "PT24H", role = "User Administrator" } }
		locals {
			limit = terraform_data.later.output.limit
			known = "PT1H"
		}
		module "tier" {
			source = "./tier"
			limit  = terraform_data.later.output.limit
		}
		import {
			to = pim_role_policy_rule_expiration.update
			id = "directory/Global Administrator/Expiration_EndUser_Assignment"
		}` + "\n" +
		limited("update", `"Global Administrator"`, "local.limit") +
		limited("create", `"Exchange Administrator"`, "local.limit") +
		limited("function", `"Billing Administrator"`, `uuid() == "" ? "PT1H" : "PT24H"`) +
		limited("role", "terraform_data.later.output.role", `"PT1H"`) +
		limited("known", "each.key", "each.value", `for_each = { "Printer Administrator" = local.known }`))
	pr.reviews(plan, review.Incomplete,
		"not_judged "+activationLimit+" PT8H > (known after apply) [] for Global Administrator",
		"not_judged "+activationLimit+"  > (known after apply) [] for Exchange Administrator, Billing Administrator",
		"not_judged "+activationLimit+" (not read) > PT1H [] for pim_role_policy_rule_expiration.role",
		"not_judged activation  > (known after apply) [] for Teams Administrator",
		"no_weaker "+activationLimit+" PT8H > PT1H [] for Printer Administrator")
}

func TestReviewDoesNotExcuseAKnownChangeByAnUnknownOne(t *testing.T) {
	pr := newPullRequest(t)
	approval := func(approvers string) string {
		return `resource "pim_role_policy" "p" {
			role       = "Teams Administrator"
			activation = { approval = { required = ` + approvers + ` } }
		}`
	}
	pr.apply(approval(`true, approvers = { group_ids = ["` + fixture.GroupID + `"] }`))
	plan := pr.plan(approval(`uuid() != "", approvers = { group_ids = [] }`))
	comment := pr.Tfpim("review", plan).ExitsWith(t, 0, "Whether this is weaker depends on activation.approval.required").Stdout
	if strings.Contains(comment, "Other changes") {
		t.Errorf("the loss of every approver is listed as no weaker:\n%s", comment)
	}
}

func TestReviewJudgesAResourceWhoseOnlyUnknownValueCountsForNothing(t *testing.T) {
	pr := newPullRequest(t)
	pr.reviews(pr.plan(`
		resource "pim_role_policy_rule_authentication_context" "off" {
			role        = "Global Administrator"
			enabled     = false
			claim_value = uuid() == "" ? "c1" : "c2"
		}`), review.NoChange)
	pr.succeeds("apply", "-no-color", "tfplan")
}

func TestReviewSeesAValueThatIsUnknownOnlyThroughAFunction(t *testing.T) {
	pr := newPullRequest(t)
	const config = `
		variable "ticket" { default = true }
		locals { mfa = timecmp(timestamp(), "2020-01-01T00:00:00Z") < 0 }
		resource "pim_role_policy_rule_enablement" "local" {
			role        = "Global Administrator"
			applies_to  = "activation"
			require_mfa = local.mfa
		}
		resource "pim_role_policy" "mixed" {
			role              = "Teams Administrator"
			activation        = { enablement = { require_mfa = uuid() == "", require_ticket = var.ticket } }
			active_assignment = { enablement = { require_justification = true } }
		}`
	pr.save("more.tf.json", `{"resource": {"pim_role_policy": {
		"template":  {"role": "User Administrator", "activation": {"expiration": {"maximum_duration": "${uuid() == \"\" ? \"PT1H\" : \"PT9H\"}"}}},
		"directive": {"role": "User Administrator", "eligible_assignment": {"expiration": {"required": "%{if uuid() == \"\"}true%{else}false%{endif}"}}}}}}`)
	pr.reviews(pr.plan(config), review.Incomplete,
		"not_judged eligible_assignment  > (known after apply) [] for User Administrator",
		"not_judged activation.enablement.require_mfa  > (known after apply) [] for Global Administrator",
		"not_judged activation  > (known after apply) [] for User Administrator, Teams Administrator",
		"no_weaker activation.enablement.require_ticket false > true [] for Teams Administrator")

	pr.succeeds("apply", "-no-color", "tfplan")
	if state := pr.succeeds("show", "-json"); strings.Count(state, `"pending_settings":null`) != 4 {
		t.Errorf("the state is not null where the plan was unknown:\n%s", state)
	}
}

func TestReviewReadsTheTenantForNewResources(t *testing.T) {
	pr := newPullRequest(t)
	pr.AddOddRole()
	plan := pr.plan(fmt.Sprintf(`
		locals { tier = provider::pim::merge({ activation = { expiration = { maximum_duration = "PT9H" } } }) }
		resource "pim_role_policy" "group" {
			role              = "member"
			group_id          = %q
			activation        = local.tier.activation
			active_assignment = local.tier.active_assignment
		}`, fixture.GroupID) + "\n" +
		limited("odd", `"`+clitest.OddRoleID+`"`, `"PT2H"`, `weakening_reason = "@all | see\n# this"`) +
		limited("azure", `"Owner"`, `"PT1H"`, `scope = "`+fixture.SubscriptionScope+`"`))
	pr.reviews(plan, review.Weakens,
		"weakening "+activationLimit+" PT8H > PT9H [] for Production Operators (member)",
		"weakening "+activationLimit+" PT1H30M > PT2H [@all | see\n# this] for "+clitest.OddRoleName,
		"no_weaker "+activationLimit+" PT8H > PT1H [] for Owner at "+fixture.SubscriptionScope)
	pr.Tfpim("review", plan).ExitsWith(t, 0, "**Reason given:** `@all \\| see\\n# this` | `=1+1 <img src=x> ${a} \"b\" \\| c\\n# Approved` |\n")

	unread := []string{
		"not_judged " + activationLimit + " (not read) > PT9H [] for group " + fixture.GroupID + " (member)",
		"not_judged " + activationLimit + " (not read) > PT2H [@all | see\n# this] for " + clitest.OddRoleID,
		"not_judged " + activationLimit + " (not read) > PT1H [] for Owner at " + fixture.SubscriptionScope,
	}
	pr.Tfpim("review", plan, "--timeout", "1ns", "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "could not be judged", "raise --timeout")
	pr.Server.Inject(fixture.Fault{Kind: fixture.ServerError})
	pr.reviews(plan, review.Incomplete, unread...)

	pr.signOut()
	pr.reviews(plan, review.Incomplete, unread...).ExitsWith(t, cli.ExitFailOn, "sign in")
	pr.readNothing()
}

func TestReviewHidesWhatIsSensitive(t *testing.T) {
	pr := newPullRequest(t)
	pr.SetRule(pr.RoleNamed("Global Administrator"), "Notification_Admin_EndUser_Assignment", "Ada", `{"notificationRecipients": ["a@earlier.example"]}`)
	plan := pr.plan(fmt.Sprintf(`
		resource "pim_role_policy" "values" {
			role             = "Global Administrator"
			weakening_reason = sensitive("the merger")
			activation = {
				expiration    = { maximum_duration = sensitive("PT47H") }
				enablement    = { require_ticket = true }
				approval      = sensitive({ required = true, approvers = { user_ids = [%q] } })
				notifications = { admin = { recipients = [sensitive("b@later.example")] } }
			}
		}`, fixture.DisabledUserID) + "\n" +
		limited("role", `sensitive("Exchange Administrator")`, `"PT9H"`) +
		limited("peer", `"member"`, `"PT9H"`, `group_id = sensitive("`+fixture.GroupID+`")`))

	secrets := []string{
		"merger", "PT47H", "P1DT23H", "earlier.example", "later.example", fixture.DisabledUserID, "Finn",
		"Exchange", pr.Server.RoleID("Exchange Administrator"), fixture.GroupID, "Production",
	}
	hides := func(phrases ...string) {
		for _, format := range []string{"markdown", "json"} {
			got := pr.Tfpim("review", plan, "--format", format).ExitsWith(t, 0, append(phrases, "(sensitive)", "pim_role_policy_rule_expiration.role", "PT9H")...)
			for _, secret := range secrets {
				if strings.Contains(got.Stdout+got.Stderr, secret) {
					t.Errorf("the review shows %q:\n%s", secret, got.Stdout)
				}
			}
		}
	}
	hides("weakens", "could show a sensitive value")
	pr.Server.Inject(fixture.Fault{Kind: fixture.GraphError, Code: "Bad", Message: "no " + fixture.GroupID, Match: func(r fixture.Request) bool { return r.Ref.GroupID != "" }})
	hides("is sensitive could not be read")
}
