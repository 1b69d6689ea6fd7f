package record_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/fixture"
)

func TestRecordPrintsOnlyWaitsAndItsClosingLinesIntoAPipe(t *testing.T) {
	sh, out := clitest.NewShell(t, fixture.Embedded()), filepath.Join(t.TempDir(), "tenant")
	sh.Server.Inject(fixture.Fault{Kind: fixture.Throttle, RetryAfter: "5", Times: 1})
	sh.Server.Configure(func(s *fixture.Switches) {
		s.Permissions = []string{fixture.ReadGroupPolicies, fixture.ReadPIMGroups, fixture.ReadGroups, fixture.ReadContexts, fixture.ReadRoleDefinitions}
	})
	got := sh.Tfpim("record", "--out", out, "--skip-directory-roles", "--discover-groups")
	want := clitest.Outcome{Stderr: "Reading the groups that use PIM. Waiting 5s: Graph is throttling\n" +
		"Going on without the Conditional Access policies, which need Policy.Read.All.\n" +
		"Saved 0 directory roles and 2 groups to " + out + ".\n" +
		"It holds the tenant's names, addresses and ids. To share it, record with --anonymise.\n"}
	if got != want {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestRecordKeepsOneLineOfATerminalUpToDate(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	sh.OnTerminal = true
	got := sh.Tfpim("record", "--out", filepath.Join(t.TempDir(), "tenant"), "--skip-directory-roles", "--group", fixture.GroupID, "--anonymise")
	shown := strings.Split(got.Stderr, "\r\x1b[K")
	if got.Code != 0 || len(shown) < 4 || !strings.Contains(got.Stdout, fixture.GroupID) {
		t.Fatalf("got %+v", got)
	}
	first, steps, last := shown[0], shown[1:len(shown)-1], shown[len(shown)-1]
	if !strings.HasPrefix(first, "Recording "+sh.Env["PIM_GRAPH_ENDPOINT"]) || !strings.HasSuffix(first, "\n") || !strings.HasPrefix(last, "Saved") {
		t.Errorf("the lines that stay are %q and %q", first, last)
	}
	if !slices.Contains(steps, "Reading group 1 of 1: "+fixture.GroupID) || strings.Contains(strings.Join(steps, ""), "\n") {
		t.Errorf("the steps are %q", steps)
	}
}

func TestRecordOfAScopeAloneNeedsNoGraph(t *testing.T) {
	sh, out := clitest.NewShell(t, fixture.Small()), filepath.Join(t.TempDir(), "tenant")
	delete(sh.Env, "PIM_GRAPH_ENDPOINT")
	delete(sh.Env, "PIM_ACCESS_TOKEN")
	got := sh.Tfpim("record", "--out", out, "--skip-directory-roles", "--scope", strings.ToUpper(fixture.ResourceGroupScope)+"/")
	if got.Code != 0 || !strings.Contains(got.Stderr, "0 groups and 1 Azure scope") {
		t.Errorf("got %+v", got)
	}
	got = sh.Tfpim("record", "--out", out, "--scope", fixture.ResourceGroupScope)
	if got.Code != cli.ExitError || !strings.Contains(got.Stderr, "cannot sign in") || len(sh.Server.Requests()) > 0 {
		t.Errorf("with the directory roles, got %+v", got)
	}
}

func TestRecordAndServeExitWithOneForAnyError(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	for args, want := range map[string]string{
		"record":                   "tfpim record: there is no folder to save to",
		"record tenant":            `unexpected argument "tenant"`,
		"record --group Operators": "not an object id",
		"record --scope Payments":  "is not a scope",
		"serve --nope":             "unknown flag",
		"serve --switch page-size": "write it as page-size=N",
		"serve --tenant missing":   "tfpim serve: cannot open the recording folder missing",
	} {
		if got := sh.Tfpim(strings.Fields(args)...); got.Code != cli.ExitError || !strings.Contains(got.Stderr, want) {
			t.Errorf("%q gave %+v, want %q", args, got, want)
		}
	}
}
