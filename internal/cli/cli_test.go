package cli_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/baseline"
)

func TestAzureRolesAloneNeedNoGraph(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	delete(sh.Env, "PIM_GRAPH_ENDPOINT")
	delete(sh.Env, "PIM_ACCESS_TOKEN")
	sh.Server.Edit(fixture.Azure(fixture.SubscriptionScope, fixture.AzureOwnerID), "Expiration_EndUser_Assignment", "Someone", func(rule fixture.Rule) { rule["maximumDuration"] = "PT3H" })
	only := []string{"--skip-directory-roles", "--scope", fixture.SubscriptionScope}

	if got := sh.Tfpim(append([]string{"report", "--format", "csv"}, only...)...); got.Code != 0 || !strings.Contains(got.Stdout, "PT3H") {
		t.Errorf("report gave %+v", got)
	}
	if got := sh.Tfpim(append([]string{"adopt", "--out", filepath.Join(t.TempDir(), "pim")}, only...)...); got.Code != 0 {
		t.Errorf("adopt gave %+v", got)
	}
	if got := sh.Tfpim("report", "--skip-directory-roles"); got.Code != cli.ExitError || !strings.Contains(got.Stderr, "nothing to read") {
		t.Errorf("with nothing chosen, report gave %+v", got)
	}
}

func TestNoBaselineBringsSkippedDirectoryRolesBack(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	for _, name := range baseline.Names() {
		got := sh.Tfpim("report", "--format", "json", "--skip-directory-roles", "--group", fixture.GroupID, "--baseline", name).ExitsWith(t, 0)
		var report struct{ Policies []struct{ Kind string } }
		if err := json.Unmarshal([]byte(got.Stdout), &report); err != nil || len(report.Policies) != 2 || report.Policies[0].Kind != "group" {
			t.Errorf("with %s, the report has %v (%v), want the group's two policies", name, report.Policies, err)
		}
	}
}

func TestWhatARecordingLacksIsNeverPassedOver(t *testing.T) {
	const lacks, notOnboarded = "The recording does not hold this. Record again ", "6a0b0000-0000-4000-8000-00000000000c"
	oneGroup := []string{"--skip-directory-roles", "--group", fixture.GroupID}
	everyGroup := []string{"--skip-directory-roles", "--discover-groups"}
	for name, c := range map[string]struct {
		permissions, record, read []string
		adoptExitsWith            int
		says                      string
	}{
		"a group that uses PIM": {record: oneGroup, read: everyGroup, says: lacks + "with --group 6a0b0000-0000-4000-8000-00000000000b."},
		"a group of which it has only the id": {
			permissions: []string{fixture.ReadGroupPolicies, fixture.ReadPIMGroups},
			record:      oneGroup, read: everyGroup, says: lacks + "with --group 6a0b0000-0000-4000-8000-00000000000b.",
		},
		"the list of groups": {
			permissions: []string{fixture.ReadGroupPolicies},
			record:      oneGroup, read: everyGroup, says: lacks + "with the permission " + fixture.ReadPIMGroups,
		},
		"a group that is named": {
			record: everyGroup, read: []string{"--skip-directory-roles", "--group", notOnboarded},
			adoptExitsWith: cli.ExitError, says: lacks + "with --group " + notOnboarded,
		},
		"every directory role": {record: oneGroup, read: []string{"--group", fixture.GroupID}, says: "The recording has no directory roles."},
		"a skipped role":       {record: []string{"--skip-role", "Global Reader"}, says: lacks + "without --skip-role"},
		"a custom role, anonymised": {
			record: []string{"--skip-role", fixture.CustomRoleID, "--anonymise"}, says: lacks + "without --skip-role",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sh, recording := clitest.NewShell(t, fixture.Small()), filepath.Join(t.TempDir(), "recording")
			sh.Server.Configure(func(s *fixture.Switches) { s.Permissions = c.permissions })
			sh.Tfpim(append([]string{"record", "--out", recording}, c.record...)...).ExitsWith(t, 0)
			if manifest, _ := os.ReadFile(filepath.Join(recording, "manifest.json")); strings.Contains(string(manifest), fixture.CustomRoleID) {
				t.Errorf("the manifest has the custom role's own id:\n%s", manifest)
			}

			read := append([]string{"--tenant", recording}, c.read...)
			sh.Tfpim(append([]string{"report", "--baseline", "effective", "--format", "json", "--fail-on-findings"}, read...)...).ExitsWith(t, cli.ExitFailOn, c.says)
			module := filepath.Join(t.TempDir(), "pim")
			sh.Tfpim(append([]string{"adopt", "--out", module}, read...)...).ExitsWith(t, c.adoptExitsWith, c.says)
			if roles, _ := os.ReadFile(filepath.Join(module, "roles.tf")); c.adoptExitsWith == 0 && !strings.HasPrefix(string(roles), "# NOT ") {
				t.Errorf("roles.tf does not begin with what is left out:\n%s", roles)
			}
		})
	}
}

func TestWhatARecordingLacksIsNotBlamedOnGraph(t *testing.T) {
	sh, recording := clitest.NewShell(t, fixture.Small()), filepath.Join(t.TempDir(), "recording")
	sh.SetRule(fixture.Azure(fixture.SubscriptionScope, fixture.AzureOwnerID), "Approval_EndUser_Assignment", "Ada", `{"setting": {"isApprovalRequired": true,
		"approvalStages": [{"primaryApprovers": [{"@odata.type": "#microsoft.graph.groupMembers", "groupId": "`+fixture.GroupID+`"}]}]}}`)
	only := []string{"--skip-directory-roles", "--scope", fixture.SubscriptionScope}
	sh.Tfpim(append([]string{"record", "--out", recording}, only...)...).ExitsWith(t, 0)

	read := append([]string{"--tenant", recording}, only...)
	sh.Tfpim(append([]string{"report", "--baseline", "effective", "--format", "json"}, read...)...).ExitsWith(t, 0, "the recording does not hold them")
	sh.Tfpim(append([]string{"adopt", "--out", filepath.Join(t.TempDir(), "pim")}, read...)...).ExitsWith(t, 0, "the recording lacks them")
}

func TestAScopeThatWasNotRecordedIsAnError(t *testing.T) {
	sh, recording := clitest.NewShell(t, fixture.Embedded()), filepath.Join(t.TempDir(), "recording")
	sh.Tfpim("record", "--out", recording, "--skip-directory-roles", "--group", fixture.GroupID).ExitsWith(t, 0)
	sh.Tfpim("report", "--tenant", recording, "--scope", fixture.SubscriptionScope).ExitsWith(t, cli.ExitError, "Record again with this scope as a --scope.")
}

func TestSlipsOnTheCommandLineGetTheirCure(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	t.Chdir(t.TempDir())
	for cure, args := range map[string][]string{
		"give --out pim":            {"adopt", "pim"},
		"as --out":                  {"adopt", "-out", "pim"},
		"as --format":               {"report", "-format=csv"},
		"See tfpim report --help":   {"report", "--output", "pim.html"},
		"Name a recording's folder": {"report", "--tenant", ""},
		"or give --format html":     {"report", "--out", "pim.pdf"},
		"has been edited":           {"adopt", "--out", "pim", "--skip-directory-roles", "--scope", fixture.SubscriptionScope},
	} {
		sh.Tfpim(args...).ExitsWith(t, cli.ExitError, cure)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("%s was written", left[0].Name())
	}
}
