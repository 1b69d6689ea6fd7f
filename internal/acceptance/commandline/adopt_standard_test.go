package commandline

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

// The recorded Global Administrator needs no approval, and has these two among its three stored approvers.
const firstApprover, secondApprover = "42dd60ea-57e9-47ea-8a43-a213d36a9cb0", "6066af10-d921-4de6-9ae4-7f01057ec372"

// The recorded Privileged Role Administrator needs no approval either, and has this group stored.
const approverGroup = "54e56ffb-a568-4c65-b04a-7a6feabab17c"

const companyStandard = `
baselines: [cisa-scuba, recommended]
controls:
  - id: soc-is-told
    applies_to: { privileged: true }
    at_least:
      activation: &told { notifications: { admin: { recipients: [soc@example.com] } } }
      eligible_assignment: *told
      active_assignment: *told
  - id: our-approvers
    applies_to: { roles: [Global Administrator, Privileged Authentication Administrator] }
    at_least:
      activation:
        approval: { approvers: { user_ids: [` + firstApprover + `, ` + secondApprover + `] } }
`

func recordings(t *testing.T) string {
	dir := os.Getenv("PIM_TEST_RECORDINGS")
	if dir == "" {
		t.Skip("PIM_TEST_RECORDINGS does not name the folder of responses recorded from a real tenant")
	}
	return dir
}

func (sh *shell) plantRecordedPolicies(dir string) []fixture.Ref {
	recorded, err := fixture.Load(dir)
	if err != nil {
		sh.T.Fatal(err)
	}
	real := fixture.New(recorded, fixture.Options{})
	for _, ref := range real.Refs() {
		for _, rule := range real.Rules(ref) {
			sh.Server.AddRule(ref, "Someone", rule)
		}
	}
	return real.Refs()
}

func (a adoption) write(name, content string) {
	if err := a.workspace.Write(name, content); err != nil {
		a.T.Fatal(err)
	}
}

func TestTheRecordedRealTenantIsAdoptedUpToAStandard(t *testing.T) {
	t.Parallel()
	sh, standard := newShell(t, fixture.Embedded()), filepath.Join(t.TempDir(), "pim-standard.yaml")
	// The recording has only SCuBA's eight roles and a group, and "recommended" names one more.
	kept := []string{sh.Server.RoleID("Privileged Authentication Administrator")}
	for _, ref := range sh.plantRecordedPolicies(recordings(t)) {
		kept = append(kept, ref.RoleID)
	}
	sh.keepOnlyRoles(0, kept...)
	sh.Server.AddUser(firstApprover, "first@fixture.example", "Ada")
	sh.Server.AddUser(secondApprover, "second@fixture.example", "Ben")
	sh.Server.AddGroup(approverGroup)
	sh.Server.AddGroupMember(approverGroup, firstApprover)
	sh.Server.AddGroupMember(approverGroup, secondApprover)
	if err := os.WriteFile(standard, []byte(companyStandard), 0o600); err != nil {
		t.Fatal(err)
	}
	exchange, global := sh.RoleNamed("Exchange Administrator"), sh.RoleNamed("Global Administrator")
	sh.SetRule(exchange, "Expiration_EndUser_Assignment", "Someone", `{"maximumDuration": "PT45M"}`)
	const mailRule = "Notification_Admin_EndUser_Assignment"
	toldBefore := sh.Server.Rule(global, mailRule)["notificationRecipients"].([]any)

	flags := []string{"--standard", standard, "--discover-groups"}
	report := append([]string{"report", "--fail-on-findings", "--format", "markdown"}, flags...)
	sh.Tfpim(report...).ExitsWith(t, 2)

	a := sh.adopts(flags...)
	if diff, err := a.terraform("fmt", "-check", "-diff"); err != nil || strings.Contains(a.Stderr, "LEFT FOR YOU") {
		t.Errorf("terraform fmt gives %v, or something is left to decide:\n%s%s", err, diff, a.Stderr)
	}
	_, printed, _ := strings.Cut(a.Stdout, "standard = ")
	file, _, _ := strings.Cut(printed, "\n")
	a.write("gate_override.tf", "provider \"pim\" {\nweakening = \"error\"\nstandard = "+file+"\n}")
	applied := a.run("apply", "-auto-approve")
	changed := len(applied.keys["update"])
	mentions(t, a.Stdout, fmt.Sprintf(" %d to import, 0 to add, %d to change", changed+len(applied.keys["import"]), changed))
	if changed < 9 || strings.Contains(fmt.Sprint(applied.warnings), "Weakening") {
		t.Errorf("the apply did %q, with the warnings %s", applied.keys, applied.warnings)
	}
	if second := a.run("plan"); len(second.keys)+len(second.warnings) > 0 {
		t.Errorf("the second plan is %v", second)
	}
	sh.Tfpim(report...).ExitsWith(t, 0)

	if limit := sh.Server.Rule(exchange, "Expiration_EndUser_Assignment")["maximumDuration"]; limit != "PT45M" {
		t.Errorf("the limit that was stricter is now %v", limit)
	}
	told := sh.Server.Rule(global, mailRule)["notificationRecipients"].([]any)
	if len(toldBefore) == 0 || len(told) != len(toldBefore)+1 || !slices.Contains(told, toldBefore[0]) || !slices.Contains(told, "soc@example.com") {
		t.Errorf("the recipients were %v, and are %v", toldBefore, told)
	}
}

func TestAGroupThatIsAddedToATierIsNotLoosenedAndAReasonIsByRole(t *testing.T) {
	t.Parallel()
	sh := newShell(t, fixture.Embedded())
	role, group := sh.keepOnlyRoles(1)[0], fixture.Member(fixture.GroupID)
	const mailRule = "Notification_Admin_Admin_Eligibility"
	sh.SetRule(role, mailRule, "Someone", `{"isDefaultRecipientsEnabled": false, "notificationLevel": "None"}`)
	for rule, properties := range map[string]string{
		mailRule:                        `{"notificationRecipients": ["soc@example.com"]}`,
		"Enablement_EndUser_Assignment": `{"enabledRules": ["MultiFactorAuthentication", "Ticketing"]}`,
		"Expiration_EndUser_Assignment": `{"maximumDuration": "PT12H"}`,
		"Expiration_Admin_Eligibility":  `{"isExpirationRequired": true, "maximumDuration": "P30D"}`,
	} {
		sh.SetRule(group, rule, "Someone", properties)
	}
	a := sh.adopts()
	a.write("edit_override.tf", fmt.Sprintf(`
provider "pim" { weakening = "error" }
locals {
  roles             = { unguarded_8h = [%q, "Operators"] }
  targets           = { Operators = { role = "member", group_id = %q } }
  overrides         = { %[1]q = { activation = { expiration = { maximum_duration = "PT9H" } } } }
  weakening_reasons = { %[1]q = "CHG-1042" }
}`, policy.BuiltInRoleName(role.RoleID), fixture.GroupID))

	applied := a.run("apply", "-auto-approve")
	mentions(t, fmt.Sprint(applied.warnings), "CHG-1042")
	for want, got := range map[string]any{
		"PT9H": sh.Server.Rule(role, "Expiration_EndUser_Assignment")["maximumDuration"],
		"PT8H": sh.Server.Rule(group, "Expiration_EndUser_Assignment")["maximumDuration"],
		"P30D": sh.Server.Rule(group, "Expiration_Admin_Eligibility")["maximumDuration"],
	} {
		if got != want {
			t.Errorf("a limit is %v, and not %v", got, want)
		}
	}
	mentions(t, fmt.Sprint(sh.Server.Rule(group, "Enablement_EndUser_Assignment"), sh.Server.Rule(group, mailRule)),
		"MultiFactorAuthentication", "Ticketing", "Justification", "soc@example.com", "isDefaultRecipientsEnabled:true", "notificationLevel:All")
}
