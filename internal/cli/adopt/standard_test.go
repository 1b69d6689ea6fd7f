package adopt_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/fixture"
)

func standardFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "pim-standard.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (a adoption) file(t *testing.T, name string) string {
	content, err := os.ReadFile(filepath.Join(a.dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// tierOf returns the name of the tier that lists a role.
func (a adoption) tierOf(t *testing.T, role string) string {
	before, _, _ := strings.Cut(a.file(t, "roles.tf"), fmt.Sprintf("%q,", role))
	words := strings.Fields(before[:strings.LastIndex(before, " = [")])
	return words[len(words)-1]
}

func requireApprovalBy(sh *clitest.Shell, role string, userIDs ...string) {
	var approvers []string
	for _, id := range userIDs {
		approvers = append(approvers, fmt.Sprintf(`{"@odata.type": "#microsoft.graph.singleUser", "userId": %q}`, id))
	}
	sh.SetRule(sh.RoleNamed(role), "Approval_EndUser_Assignment", "Someone",
		`{"setting": {"isApprovalRequired": true, "approvalStages": [{"primaryApprovers": [`+strings.Join(approvers, ",")+`]}]}}`)
}

func TestAdoptListsWhatNeedsAChoice(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	requireApprovalBy(sh, "Exchange Administrator", fixture.MemberUserID, fixture.SecondMemberUserID)
	a := adopts(sh, "--standard", standardFile(t, `
baselines: [cisa-scuba]
controls:
  - id: ours
    applies_to: { roles: [Exchange Administrator] }
    at_least: { activation: { approval: { approvers: { user_ids: [`+fixture.UserID+`] } } } }`))

	for _, listing := range []string{a.Stderr, a.file(t, "standard.tf")} {
		says(t, listing, `Activations of "Global Administrator" need no approval. The control MS.AAD.7.6v1 asks for approval.`,
			`Fix: activation = { approval = { required = true, approvers = { user_ids = ["<object id>"`,
			`Fix: eligible_assignment = { notifications = { admin = { recipients = ["<address>"] } } }`, `Policies: "Application Administrator", `,
			`Activations of "Exchange Administrator" are approved by`, `approvers = { user_ids = ["`+fixture.UserID)
	}
	if settings := a.file(t, "settings.tf"); strings.Contains(settings, fixture.UserID) || strings.Contains(settings, "<") {
		t.Errorf("a choice was made:\n%s", settings)
	}
	says(t, a.Stdout, " 0 to change", `standard = file("../`, `/pim-standard.yaml")`, "standard.tf")
}

func TestAdoptSwitchesApprovalOnOnlyWhereSomeoneCanApprove(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	for role, approver := range map[string]string{"Global Administrator": fixture.DisabledUserID, "Privileged Role Administrator": fixture.UserID} {
		sh.SetRule(sh.RoleNamed(role), "Approval_EndUser_Assignment", "Someone", `{"setting": {"isApprovalRequired": false, "approvalStages": [
			{"primaryApprovers": [{"@odata.type": "#microsoft.graph.singleUser", "userId": "`+approver+`"}]}]}}`)
	}
	a := adopts(sh, "--standard", standardFile(t, "baselines: [recommended]"))
	if locked, able := a.tierOf(t, "Global Administrator"), a.tierOf(t, "Privileged Role Administrator"); locked != "mfa_4h" || able != "approval_mfa_4h" {
		t.Errorf("the tiers are %s and %s", locked, able)
	}
	says(t, a.Stderr, `"Global Administrator" need no approval`, "None of the approvers that it would have can approve", `required = true, approvers = { user_ids = ["<object id>"`)
}

func TestAdoptLeavesAnAcceptedFindingAndKeepsItsWordsAsText(t *testing.T) {
	const words = `"a\n}\r\nresource \"x\" \"y\" {} */ ${b} %{if} \u2028\u202e"`
	sh := clitest.NewShell(t, fixture.Embedded())
	a := adopts(sh, "--standard", standardFile(t, `
controls:
  - { id: brief, title: `+words+`, applies_to: { roles: [Exchange Administrator, User Administrator, Global Reader] },
      at_least: { activation: { expiration: { maximum_duration: PT1H } } } }
exceptions:
  - { control: brief, role: Exchange Administrator, reason: `+words+`, owner: `+words+` }
  - { control: brief, role: Global Reader, reason: Old, owner: Someone, expires: 2001-01-01 }`))

	for role, limit := range map[string]string{"Exchange Administrator": "_8h", "User Administrator": "_1h", "Global Reader": "_1h"} {
		if tier := a.tierOf(t, role); !strings.Contains(tier, limit) {
			t.Errorf("%s is in the tier %s", role, tier)
		}
	}
	says(t, a.Stdout, " 2 to change")
	listed := a.file(t, "standard.tf")
	says(t, listed, "ACCEPTED", `Activations of "Exchange Administrator" can last PT8H`, "has accepted this, with no end date")
	file, diags := hclsyntax.ParseConfig([]byte(listed), "standard.tf", hcl.InitialPos)
	body := file.Body.(*hclsyntax.Body)
	if diags.HasErrors() || len(body.Blocks)+len(body.Attributes) > 0 || strings.Count(listed, "*/ ${b} %{if}") != 3 || strings.ContainsAny(listed, "\r\u2028\u202e") {
		t.Errorf("the title, the reason and the owner are not three pieces of text: %v\n%s", diags, listed)
	}
}

func TestAdoptSaysThatItCannotTellWhichGroupsAStandardCovers(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	sh.Server.Configure(func(s *fixture.Switches) {
		s.Permissions = []string{fixture.ReadRolePolicies, fixture.ReadGroupPolicies}
	})
	a := adopts(sh, "--group", fixture.GroupID, "--standard", standardFile(t, "baselines: [recommended]"))
	for _, listing := range []string{a.Stderr, a.file(t, "standard.tf")} {
		says(t, listing, "NOT CHECKED: The roles that groups hold cannot be read")
	}
}

func TestAdoptTakesInAGroupThatAControlNames(t *testing.T) {
	a := adopts(clitest.NewShell(t, fixture.Embedded()), "--standard", standardFile(t, `
controls: [{ id: ticket, applies_to: { groups: [`+fixture.GroupID+`] }, at_least: { activation: { enablement: { require_ticket: true } } } }]`))
	says(t, a.Stdout, "153 to import, 0 to add, 2 to change")
}

func TestAdoptChecksTheStandardBeforeItReads(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	refusesToAdopt(sh, "cannot use the standard", "--standard", standardFile(t, "baselines: [cisa-scooba]"))
	refusesToAdopt(sh, "it is empty", "--standard", "")
	if requests := len(sh.Server.Requests()); requests > 0 {
		t.Errorf("%d requests were sent", requests)
	}
}

func TestATierIsRankedByTheGuardsThatWork(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	for role, claim := range map[string]string{"Global Reader": fixture.MFAContext, "Groups Administrator": fixture.ReportOnlyContext} {
		sh.SetRule(sh.RoleNamed(role), "AuthenticationContext_EndUser_Assignment", "Someone", `{"isEnabled": true, "claimValue": "`+claim+`"}`)
	}
	sh.SetRule(sh.RoleNamed("Guest Inviter"), "Enablement_EndUser_Assignment", "Someone", `{"enabledRules": ["MultiFactorAuthentication"]}`)
	requireApprovalBy(sh, "Reports Reader", fixture.DisabledUserID, fixture.UserID)
	requireApprovalBy(sh, "Security Reader", fixture.DisabledUserID)

	a := adopts(sh)
	for role, want := range map[string]string{
		"Global Reader": "context_8h", "Groups Administrator": "unguarded_8h_broken_context",
		"Reports Reader": "approval_8h", "Security Reader": "unguarded_8h_broken_approval",
	} {
		if got := a.tierOf(t, role); got != want {
			t.Errorf("%s is in %s, and not in %s", role, got, want)
		}
	}
	settings := a.file(t, "settings.tf")
	says(t, settings, "# NOT AS STRICT AS IT LOOKS", `"MFA pilot" is report-only`, "is disabled", "can approve, and nobody approves their own request")
	says(t, a.Stderr, `Warning: for "Groups Administrator": The context`)
	if strings.Index(settings, "_broken_") < strings.Index(settings, " mfa_8h") || !strings.Contains(settings, " mfa_8h") {
		t.Errorf("a broken tier is ranked above MFA:\n%s", settings)
	}

	sh.Server.Configure(func(s *fixture.Switches) { s.Permissions = []string{fixture.ReadRolePolicies} })
	blind := adopts(sh)
	says(t, blind.text, "NOT CHECKED: whether Conditional Access enforces the context.", "NOT CHECKED: whether the approvers can approve.")
	says(t, blind.Stderr, fixture.ReadConditionalAccess)
	if adopts(sh).text != blind.text {
		t.Error("a second run wrote something else")
	}
}
