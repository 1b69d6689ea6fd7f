package main

import (
	"path/filepath"
	"strings"
	"testing"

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
