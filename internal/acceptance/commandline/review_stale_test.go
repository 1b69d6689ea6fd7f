package commandline

import (
	"testing"

	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tools/tfrun"
)

const (
	userAdministrator = `"User Administrator"`
	loosenedAgain     = "weakening " + activationLimit + " PT1H > PT8H [] for User Administrator"
)

func (pr *pullRequest) tightenInThePortal() {
	pr.SetRule(pr.RoleNamed("User Administrator"), "Expiration_EndUser_Assignment", "Ada", `{"maximumDuration": "PT1H"}`)
}

func TestReviewDoesNotGoByTheStateOfAResourceThatLeaves(t *testing.T) {
	const forget = "removed {\nfrom = pim_role_policy.z\nlifecycle { destroy = false }\n}\n"
	const adopt = "import {\nto = pim_role_policy.a\nid = \"directory/User Administrator\"\n}\n"
	leaving := `resource "pim_role_policy" "z" { role = ` + userAdministrator + " }\n"
	eightHours := `resource "pim_role_policy" "a" {
		role       = ` + userAdministrator + `
		activation = { expiration = { maximum_duration = "PT8H" } }
	}`
	for name, c := range map[string]struct{ applied, planned string }{
		"destroyed beside an update":      {leaving + eightHours, eightHours},
		"destroyed beside a new resource": {leaving, eightHours},
		"forgotten beside an update":      {leaving + eightHours, forget + eightHours},
		"forgotten beside a new resource": {leaving, forget + eightHours},
		"forgotten beside an import":      {leaving, forget + adopt + eightHours},
	} {
		t.Run(name, func(t *testing.T) {
			pr := newPullRequest(t)
			pr.apply(c.applied)
			pr.tightenInThePortal()
			pr.reviews(pr.plan(c.planned), review.Weakens, loosenedAgain)
		})
	}
}

func TestReviewDoesNotGoByAStateThatTheProviderCouldNotRefresh(t *testing.T) {
	// The provider's arguments are unknown whenever the version changes.
	provider := func(version, alias string) string {
		return `
			resource "terraform_data" "tenant" { input = { id = "` + fixture.TenantID + `", version = "` + version + `" } }
			provider "pim" {
				` + alias + `
				tenant_id = terraform_data.tenant.output.id
			}` + "\n"
	}
	idle := func(argument string) string {
		return "resource \"pim_role_policy\" \"z\" {\nrole = " + userAdministrator + "\n" + argument + "\n}\n"
	}
	const alias, byAlias, address = `alias = "b"`, "provider = pim.b", "pim_role_policy_rule_expiration.a"
	eightHours, fourHours := limited("a", userAdministrator, `"PT8H"`), limited("a", userAdministrator, `"PT4H"`)
	sameTenant := `provider "pim" { tenant_id = "` + fixture.TenantID + "\" }\n"
	unjudged := "not_judged " + activationLimit + " (not read) > PT4H [] for " + address

	for name, c := range map[string]struct {
		applied, planned string
		verdict          review.Verdict
		row              string
	}{
		"an update":      {provider("1", "") + eightHours, provider("2", "") + fourHours, review.Incomplete, unjudged},
		"a new resource": {provider("1", "") + idle(""), provider("2", "") + idle("") + fourHours, review.Incomplete, unjudged},
		"another provider configuration's resource": {
			provider("1", alias) + idle(byAlias), provider("2", alias) + idle(byAlias) + sameTenant + eightHours, review.Weakens, loosenedAgain,
		},
	} {
		t.Run(name, func(t *testing.T) {
			pr := newPullRequest(t)
			pr.apply(c.applied)
			pr.tightenInThePortal()
			pr.reviews(pr.plan(c.planned), c.verdict, c.row)
			pr.succeeds("apply", "-no-color", "tfplan")
			pr.reviews(pr.plan(c.planned), review.NoChange)
		})
	}
}

func TestAnUnrefreshedUpdateThatShowsNoSettingChangesNone(t *testing.T) {
	pr := newPullRequest(t)
	pr.apply(limited("a", userAdministrator, `"PT8H"`))
	pr.tightenInThePortal()
	pr.reviews(pr.plan(limited("a", userAdministrator, `"PT8H"`, `on_destroy = "restore"`), "-refresh=false"), review.NoChange)
	pr.succeeds("apply", "-no-color", "tfplan")
	pr.reviews(pr.plan(limited("a", userAdministrator, `"PT8H"`)), review.Weakens, loosenedAgain)
}

func TestReviewDoesNotGoByAPlanThatSkippedTheRefresh(t *testing.T) {
	const address = "pim_role_policy_rule_expiration.a"
	idle := `resource "pim_role_policy" "z" { role = ` + userAdministrator + " }\n"
	eightHours, fourHours := limited("a", userAdministrator, `"PT8H"`), limited("a", userAdministrator, `"PT4H"`)
	for name, c := range map[string]struct {
		applied, planned, to string
		flags                []string
	}{
		"an update":      {eightHours, fourHours, "PT4H", nil},
		"a new resource": {idle, idle + fourHours, "PT4H", nil},
		"a replacement":  {eightHours, eightHours, "PT8H", []string{"-replace=" + address}},
	} {
		t.Run(name, func(t *testing.T) {
			pr := newPullRequest(t)
			pr.apply(c.applied)
			pr.tightenInThePortal()
			pr.reviews(pr.plan(c.planned, append(c.flags, "-refresh=false")...), review.Incomplete,
				"not_judged "+activationLimit+" (not read) > "+c.to+" [] for "+address)
			pr.succeeds("apply", "-no-color", "tfplan")
			pr.reviews(pr.plan(c.planned), review.NoChange)
		})
	}
}

func TestReviewTellsAModulesEmptyProviderBlockFromTheRootsOwn(t *testing.T) {
	pr := newPullRequest(t)
	root := func(version string) string {
		return `
			resource "terraform_data" "tenant" { input = { id = "` + fixture.TenantID + `", version = "` + version + `" } }
			provider "pim" { tenant_id = terraform_data.tenant.output.id }
			resource "pim_role_policy" "z" { role = ` + userAdministrator + " }\n"
	}
	pr.apply(root("1"))
	pr.tightenInThePortal()
	pr.save("m/main.tf", tfrun.Requirement+"provider \"pim\" {}\n"+limited("a", userAdministrator, `"PT8H"`))
	pr.reviews(pr.plan(root("2")+`module "m" { source = "./m" }`), review.Weakens, loosenedAgain+" by module.m:pim")
}
