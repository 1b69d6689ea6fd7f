package commandline

import (
	"fmt"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/fixture"
)

const otherTenantID = "0dd00000-0000-4000-8000-000000000001"

func TestReviewDoesNotCompareWithAnotherTenant(t *testing.T) {
	pr := newPullRequest(t)
	plan := pr.plan(limited("old", `"Global Administrator"`, `"PT8H"`) + limited("new", `"Exchange Administrator"`, `"PT1H"`) + `
		import {
			to = pim_role_policy_rule_expiration.old
			id = "directory/Global Administrator/Expiration_EndUser_Assignment"
		}`)
	newShell(t, fixture.EmbeddedAs(otherTenantID)).Tfpim("review", plan, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "another tenant", "(not read)")

	aliased := pr.plan("provider \"pim\" { alias = \"b\" }\n" + limited("new", `"Exchange Administrator"`, `"PT1H"`, "provider = pim.b"))
	pr.reviews(aliased, review.NoWeakening, "no_weaker "+activationLimit+" PT8H > PT1H [] for Exchange Administrator by pim.b")
}

// onManagementGroup is for a policy whose id names no tenant, and which any tenant may have.
var onManagementGroup = limited("azure", `"Owner"`, `"PT1H"`, `scope = "`+fixture.ManagementGroupScope+`"`)

const managementGroupUnread = "not_judged " + activationLimit + " (not read) > PT1H [] for Owner at " + fixture.ManagementGroupScope

func TestReviewGoesByTheTenantThatTheProviderBlockNames(t *testing.T) {
	pr := newPullRequest(t)
	elsewhere := newShell(t, fixture.EmbeddedAs(otherTenantID))
	planWith := func(arguments string) string {
		return pr.plan(fmt.Sprintf(`
			variable "tenant" { default = %[1]q }
			variable "tenants" { default = { prod = %[1]q } }
			variable "unset" { default = null }
			locals { tenant = %[1]q }
			provider "pim" { %[2]s }`, fixture.TenantID, arguments) + "\n" + onManagementGroup +
			limited("group", `"member"`, `"PT1H"`, `group_id = "`+fixture.GroupID+`"`))
	}
	const tightened = "no_weaker " + activationLimit + " PT8H > PT1H [] for "

	plan := planWith("tenant_id = var.tenant")
	pr.reviews(plan, review.NoWeakening, tightened+"Owner at "+fixture.ManagementGroupScope+", Production Operators (member)")
	elsewhere.Tfpim("review", plan, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "another tenant")

	// Every tenant may have the management group, and only one the group.
	for _, hidden := range []string{
		"tenant_id = local.tenant", "tenant_id = var.tenants.prod", `tenant_id = coalesce(var.unset, "` + fixture.TenantID + `")`,
		"",
	} {
		pr.reviews(planWith(hidden), review.Incomplete, tightened+"Production Operators (member)",
			managementGroupUnread).ExitsWith(t, cli.ExitFailOn, "in the root module as a variable")
	}
}

func TestReviewDoesNotTakeTheTenantFromAResourceThatGoes(t *testing.T) {
	pr := newPullRequest(t)
	pr.apply(limited("old", userAdministrator, `"PT1H"`))
	plan := pr.plan(onManagementGroup)
	pr.reviews(plan, review.Incomplete, managementGroupUnread)
}

func TestReviewComparesContextsByARecordingOfTheSameTenant(t *testing.T) {
	pr, recording, foreign := newPullRequest(t), t.TempDir(), t.TempDir()
	pr.Tfpim("record", "--out", recording).ExitsWith(t, 0)
	newShell(t, fixture.EmbeddedAs(otherTenantID)).Tfpim("record", "--out", foreign).ExitsWith(t, 0)
	config := func(claim string) string {
		return fmt.Sprintf(`
			resource "pim_role_policy" "shows_the_tenant" { role = "User Administrator" }
			resource "pim_role_policy" "group" {
				role       = "member"
				group_id   = %q
				activation = { enablement = { require_mfa = false }, authentication_context = { enabled = true, claim_value = %q } }
			}`, fixture.GroupID, claim)
	}
	pr.apply(config("c1"))

	weaker := pr.save("weaker.json", pr.read(pr.plan(config("c4"))))
	stronger := pr.plan(config("c3"))
	pr.Tfpim("review", stronger, "--fail-on-weakening").ExitsWith(t, 0, "✔ nothing is weakened")
	pr.signOut()
	pr.Tfpim("review", stronger, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "could not be judged", "give --tenant")
	pr.Tfpim("review", stronger, "--fail-on-weakening", "--tenant", foreign).ExitsWith(t, cli.ExitFailOn, "could not be judged")
	pr.Tfpim("review", stronger, "--fail-on-weakening", "--tenant", recording).ExitsWith(t, 0, "only, this plan weakens nothing")
	pr.Tfpim("review", weaker, "--fail-on-weakening", "--tenant", recording).ExitsWith(t, cli.ExitFailOn, "weakens security")
}

func TestReviewJudgesAGroupAsOnePolicyAcrossAliases(t *testing.T) {
	pr := newPullRequest(t)
	group := func(name, arguments string) string {
		return fmt.Sprintf("resource \"pim_role_policy\" %q {\nrole = \"member\"\ngroup_id = %q\n%s\n}\n", name, fixture.GroupID, arguments)
	}
	pr.SetRule(fixture.Ref{GroupID: fixture.GroupID, RoleID: "member"}, "Expiration_Admin_Eligibility", "Ada", `{"isExpirationRequired": false, "maximumDuration": "P90D"}`)
	// The longer limit is no weakening only beside the switch.
	plan := pr.plan("provider \"pim\" { alias = \"b\" }\n" + group("limit", `eligible_assignment = { expiration = { maximum_duration = "P180D" } }`) +
		group("switch", "provider = pim.b\neligible_assignment = { expiration = { required = true } }"))
	pr.Tfpim("review", plan, "--fail-on-weakening").ExitsWith(t, 0, "nothing is weakened", "P180D")
}
