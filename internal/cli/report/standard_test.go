package report_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/cli/report"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/support/clock"
)

func saved(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "standard.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

type judged struct {
	Result     string
	Exceptions []report.Exception
	Policies   []struct {
		ID, Status         string
		Findings, Accepted []report.Finding
	}
}

func judge(t *testing.T, sh *clitest.Shell, code int, args ...string) (r judged) {
	t.Helper()
	out := sh.Tfpim(append([]string{"report", "--format", "json", "--fail-on-findings"}, args...)...).ExitsWith(t, code)
	if err := json.Unmarshal([]byte(out.Stdout), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r judged) statusOf(id string) string {
	for _, p := range r.Policies {
		if p.ID == id {
			return p.Status
		}
	}
	return ""
}

const shortExchange = `controls:
  - { id: short, title: %[1]q, applies_to: { roles: [Exchange Administrator] }, at_least: { activation: { expiration: { maximum_duration: PT4H } } } }
exceptions:
  - { control: short, role: Exchange Administrator, reason: %[1]q, owner: %[1]q, expires: 2026-12-01 }
  - { control: short, role: Global Reader, reason: Forgotten, owner: ada }
  - { control: short, role: Owner, scope: /subscriptions/5b000000-0000-4000-8000-000000000009, reason: Elsewhere, owner: ada }
`

func TestTheReportSaysWhatIsAcceptedByWhomAndUntilWhen(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(fmt.Sprintf(shortExchange, "Nuit à Zürich"))
	standard := saved(t, utf16)
	uses := func(r judged) (all []string) {
		for _, e := range r.Exceptions {
			all = append(all, fmt.Sprint(e.Line, " ", e.Status, " ", e.Owner, " ", e.Expires))
		}
		return append(all, r.Result)
	}
	if got, want := uses(judge(t, sh, 0, "--standard", standard)), []string{"4 accepted Nuit à Zürich 2026-12-01", "5 unused ada ", "6 not_checked ada ", "passed"}; !slices.Equal(got, want) {
		t.Errorf("on the last day: %q, want %q", got, want)
	}
	sh.Tfpim("report", "--standard", standard, "--format", "markdown").ExitsWith(t, 0, "No findings; 1 accepted.",
		"| short | Exchange Administrator | Nuit à Zürich | Nuit à Zürich | 2026-12-01 | Accepted |", "Matches no finding, and can be deleted")

	sh.Clock.(*clock.Fake).Advance(12 * time.Hour)
	if got := uses(judge(t, sh, cli.ExitFailOn, "--standard", standard)); got[0] != "4 expired Nuit à Zürich 2026-12-01" || got[3] != "failed" {
		t.Errorf("on the day after: %q", got)
	}
	for _, format := range []string{"html", "markdown", "csv", "json"} {
		out := sh.Tfpim("report", "--standard", standard, "--format", format).Stdout
		if plain := strings.NewReplacer(`""`, `"`, `\"`, `"`, "&#34;", `"`).Replace(out); !strings.Contains(plain, `activation = { expiration = { maximum_duration = "PT4H" } }`) {
			t.Errorf("%s lacks the fix", format)
		}
	}
}

func TestAStandardsTextStaysText(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	sh.Clock.(*clock.Fake).Advance(12 * time.Hour) // The finding is back, and quotes all three.
	standard := saved(t, fmt.Sprintf(shortExchange, clitest.OddRoleName))
	in := func(format string) string {
		return sh.Tfpim("report", "--standard", standard, "--format", format).ExitsWith(t, 0).Stdout
	}
	if page := in("html"); strings.Contains(page, "<img src=x>") || !strings.Contains(page, "&lt;img src=x&gt;") {
		t.Error("the page does not escape it")
	}
	for line := range strings.Lines(in("markdown")) {
		for i, part := range strings.Split(line, "`") {
			if outsideCode := i%2 == 0; outsideCode && (strings.Contains(part, "<img") || strings.HasPrefix(line, "# Approved")) {
				t.Errorf("Markdown runs it: %s", line)
			}
		}
	}
	rows, err := csv.NewReader(strings.NewReader(in("csv"))).ReadAll()
	if err != nil || slices.ContainsFunc(slices.Concat(rows...), func(cell string) bool { return strings.HasPrefix(cell, "=") || strings.Contains(cell, "\n") }) {
		t.Errorf("a cell is a formula or has two lines: %v", err)
	}
}

func TestThePrintedStandardIsRecommended(t *testing.T) {
	sh := newLivedInShell(t)
	findings := func(args ...string) (all []string) {
		for _, p := range judge(t, sh, cli.ExitFailOn, args...).Policies {
			for _, f := range p.Findings {
				all = append(all, f.Message)
			}
		}
		return all
	}
	printed := saved(t, sh.Tfpim("standard").ExitsWith(t, 0).Stdout)
	if own, builtIn := findings("--standard", printed), findings("--baseline", "recommended"); !slices.Equal(own, builtIn) {
		t.Errorf("got %q\nwant %q", own, builtIn)
	}
	sh.Tfpim("report", "--standard", "../../../examples/standard/pim-standard.yaml", "--format", "markdown").ExitsWith(t, 0, "cisa-scuba, standard:")
	if shipped, _ := os.ReadFile("../../../examples/standard/pim-standard.schema.json"); string(shipped) != sh.Tfpim("standard", "--schema").Stdout {
		t.Error("examples/standard/pim-standard.schema.json is stale. Write it again with tfpim standard --schema")
	}
}

func TestAStandardIsCheckedBeforeTheTenantIsRead(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	for path, phrase := range map[string]string{saved(t, "\ncontrol: []"): "line 2", "missing.yaml": "missing.yaml", " ": "it is empty", saved(t, strings.Repeat("#", 3<<20)): "1 MiB"} {
		if sh.Tfpim("report", "--standard", path).ExitsWith(t, cli.ExitError, phrase); len(sh.Server.Requests()) > 0 {
			t.Errorf("%s: the tenant was read", phrase)
		}
	}
}

func TestNothingToCheckAndNotCheckedAreNoPass(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	global, members := "directory/"+sh.Server.RoleID("Global Administrator"), "group/"+fixture.GroupID+"/member"
	for _, args := range [][]string{{"--baseline", "effective"}, {"--baseline", "cis-m365-v7", "--skip-directory-roles", "--group", fixture.GroupID}} {
		if r := judge(t, sh, 0, args...); r.Result != "nothing_to_check" || r.statusOf(global) == "passes" {
			t.Errorf("%q gives %s", args, r.Result)
		}
		for _, format := range []string{"html", "markdown"} {
			if out := sh.Tfpim(append([]string{"report", "--format", format}, args...)...).ExitsWith(t, 0, "Nothing was checked").Stdout; strings.Contains(out, "✔") {
				t.Errorf("%q has a tick in %s", args, format)
			}
		}
	}

	// The group passes one baseline, and what it holds cannot be read for the other.
	sh.SetRule(fixture.Member(fixture.GroupID), "AuthenticationContext_EndUser_Assignment", "Ada", `{"isEnabled": true, "claimValue": "`+fixture.MFAContext+`"}`)
	sh.Server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: 403, Code: "Authorization_RequestDenied", Match: func(r fixture.Request) bool {
		return strings.Contains(r.Path, "/roleManagement/directory/roleAssignments")
	}})
	group := []string{"--skip-directory-roles", "--group", fixture.GroupID, "--baseline", "effective"}
	if got := judge(t, sh, 0, group...).statusOf(members); got != "passes" {
		t.Errorf("under effective alone the group is %s", got)
	}
	if r := judge(t, sh, cli.ExitFailOn, append(group, "--baseline", "cisa-scuba")...); r.statusOf(members) != "not_checked" || r.Result != "not_checked" {
		t.Errorf("the group is %s, and the report %s", r.statusOf(members), r.Result)
	}
}
