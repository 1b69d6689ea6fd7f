package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/fixture"
)

func TestAzureRolesAloneNeedNoGraph(t *testing.T) {
	sh := newShell(t, fixture.Embedded())
	delete(sh.env, "PIM_GRAPH_ENDPOINT")
	delete(sh.env, "PIM_ACCESS_TOKEN")
	sh.server.Edit(fixture.Azure(fixture.SubscriptionScope, fixture.AzureOwnerID), "Expiration_EndUser_Assignment", "Someone", func(rule fixture.Rule) { rule["maximumDuration"] = "PT3H" })
	only := []string{"--skip-directory-roles", "--scope", fixture.SubscriptionScope}

	if got := sh.tfpim(append([]string{"report", "--format", "csv"}, only...)...); got.code != 0 || !strings.Contains(got.stdout, "PT3H") {
		t.Errorf("report gave %+v", got)
	}
	if got := sh.tfpim(append([]string{"adopt", "--out", filepath.Join(t.TempDir(), "pim")}, only...)...); got.code != 0 {
		t.Errorf("adopt gave %+v", got)
	}
	if got := sh.tfpim("report", "--skip-directory-roles"); got.code != exitError || !strings.Contains(got.stderr, "nothing to read") {
		t.Errorf("with nothing chosen, report gave %+v", got)
	}
}

func TestNoBaselineBringsSkippedDirectoryRolesBack(t *testing.T) {
	sh := newShell(t, fixture.Embedded())
	for _, name := range baseline.Names() {
		got := sh.tfpim("report", "--format", "json", "--skip-directory-roles", "--group", fixture.GroupID, "--baseline", name).exitsWith(t, 0)
		var report struct{ Policies []struct{ Kind string } }
		if err := json.Unmarshal([]byte(got.stdout), &report); err != nil || len(report.Policies) != 2 || report.Policies[0].Kind != "group" {
			t.Errorf("with %s, the report has %v (%v), want the group's two policies", name, report.Policies, err)
		}
	}
}

func TestWhatARecordingLacksIsNeverPassedOver(t *testing.T) {
	sh, recording := newShell(t, fixture.Embedded()), filepath.Join(t.TempDir(), "recording")
	sh.tfpim("record", "--out", recording, "--group", fixture.GroupID).exitsWith(t, 0)
	const lacks = "The recording does not hold this."

	sh.tfpim("report", "--tenant", recording, "--discover-groups", "--format", "json", "--fail-on-findings").exitsWith(t, exitFailOn, `"unreadable": 2`, lacks)
	sh.tfpim("adopt", "--tenant", recording, "--discover-groups", "--out", filepath.Join(t.TempDir(), "pim")).exitsWith(t, 0, "is NOT managed", lacks)
	sh.tfpim("report", "--tenant", recording, "--scope", fixture.SubscriptionScope).exitsWith(t, exitError, lacks)
}

func TestSlipsOnTheCommandLineGetTheirCure(t *testing.T) {
	sh := newShell(t, fixture.Embedded())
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
		sh.tfpim(args...).exitsWith(t, exitError, cure)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("%s was written", left[0].Name())
	}
}
