package report_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/cli/report"
	"terraform-provider-pim/internal/fixture"
)

// newLivedInShell has a tenant that people have changed, for better and for worse.
func newLivedInShell(t *testing.T) *clitest.Shell {
	sh := clitest.NewShell(t, fixture.Embedded())
	for _, role := range []string{"Global Administrator", "Privileged Role Administrator"} {
		ref := sh.RoleNamed(role)
		sh.SetRule(ref, "Approval_EndUser_Assignment", "Ada Example", fmt.Sprintf(`{"setting": {"isApprovalRequired": true, "approvalStages": [
			{"approvalStageTimeOutInDays": 1, "primaryApprovers": [{"@odata.type": "#microsoft.graph.groupMembers", "groupId": %q}]}]}}`, fixture.ApproverGroupID))
		sh.SetRule(ref, "Expiration_EndUser_Assignment", "Ada Example", `{"maximumDuration": "PT1H"}`)
		for _, event := range []string{"Admin_Eligibility", "Admin_Assignment", "EndUser_Assignment"} {
			sh.SetRule(ref, "Notification_Admin_"+event, "Ada Example", `{"notificationRecipients": ["soc@example.com"]}`)
		}
		for _, event := range []string{"Admin_Eligibility", "Admin_Assignment"} {
			sh.SetRule(ref, "Expiration_"+event, "Ada Example", `{"isExpirationRequired": true}`)
		}
	}
	exchange := sh.RoleNamed("Exchange Administrator")
	sh.SetRule(exchange, "Expiration_EndUser_Assignment", "Ben Example", `{"maximumDuration": "PT24H"}`)
	sh.SetRule(exchange, "Enablement_EndUser_Assignment", "Ben Example", `{"enabledRules": []}`)
	return sh
}

func breakRole(sh *clitest.Shell, name string) {
	id := sh.Server.RoleID(name)
	sh.Server.Configure(func(s *fixture.Switches) { s.BrokenRoles = []string{id} })
}

type reportedPolicy struct {
	ID, Status, Error string
	RoleName          string `json:"role_name"`
	GroupName         string `json:"group_name"`
	ModifiedBy        string `json:"last_modified_by"`
	Privileged        bool
	Findings          []report.Finding
	Weak              []string
	Settings          map[string]map[string]map[string]any
}

func reportedPolicies(t *testing.T, o clitest.Outcome) (all []reportedPolicy, byName map[string]reportedPolicy) {
	t.Helper()
	var whole struct{ Policies []reportedPolicy }
	if err := json.Unmarshal([]byte(o.Stdout), &whole); err != nil {
		t.Fatal(err, o.Stderr)
	}
	byName = map[string]reportedPolicy{}
	for _, p := range whole.Policies {
		byName[p.GroupName+p.RoleName] = p
	}
	return whole.Policies, byName
}

func TestReportShowsSettingsFindingsAndAuthors(t *testing.T) {
	got := newLivedInShell(t).Tfpim("report", "--format", "json", "--baseline", "cisa-scuba", "--baseline", "CIS-M365-V6", "--baseline", "effective",
		"--discover-groups", "--fail-on-findings").ExitsWith(t, cli.ExitFailOn, `"passed": false`, fixture.ApproverGroupName)
	all, byName := reportedPolicies(t, got)

	firstOther := slices.IndexFunc(all, func(p reportedPolicy) bool { return !p.Privileged })
	if firstOther < 8 || slices.ContainsFunc(all[firstOther:], func(p reportedPolicy) bool { return p.Privileged }) {
		t.Error("the privileged roles do not come first")
	}
	global, exchange := byName["Global Administrator"], byName["Exchange Administrator"]
	if len(global.Findings) != 1 || global.Findings[0].Baseline != "cis-m365-v6" || len(global.Weak) != 0 || global.ModifiedBy != "Ada Example" {
		t.Errorf("Global Administrator is %+v", global)
	}
	if exchange.Settings["activation"]["expiration"]["maximum_duration"] != "P1D" || !slices.Contains(exchange.Weak, "activation.enablement.require_mfa") {
		t.Errorf("Exchange Administrator is %+v", exchange)
	}
	if members := byName["Production Operatorsmember"]; !strings.Contains(fmt.Sprint(members.Findings), "Exchange Administrator") {
		t.Errorf("the members of a group that holds a role have %+v", members.Findings)
	}
}

func TestReportNeverPassesWhatItCouldNotRead(t *testing.T) {
	args := []string{"report", "--baseline", "cis-m365-v7", "--fail-on-findings", "--format"}
	sh := newLivedInShell(t)
	_, byName := reportedPolicies(t, sh.Tfpim(append(args, "json")...).ExitsWith(t, 0, `"passed": true`))
	if got := byName["Global Administrator"].Status + " " + byName["Billing Administrator"].Status; got != "passes no_control" {
		t.Errorf("the statuses are %s", got)
	}

	breakRole(sh, "Billing Administrator")
	for format, phrase := range map[string]string{
		"json": `"status": "unreadable"`, "csv": ",unreadable,", "markdown": "| ? | ✖ Unreadable |", "html": "This policy could not be read.",
	} {
		sh.Tfpim(append(args, format)...).ExitsWith(t, cli.ExitFailOn, phrase, "1 policy could not be read")
	}
	sh.Tfpim("report").ExitsWith(t, 0)
}

func TestReportFailsWhereTheRolesOfGroupsCannotBeRead(t *testing.T) {
	sh := newLivedInShell(t)
	sh.Server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: 403, Match: func(r fixture.Request) bool { return strings.HasSuffix(r.Path, "/roleAssignments") }})
	sh.Tfpim("report", "--format", "markdown", "--group", fixture.GroupID, "--fail-on-findings").
		ExitsWith(t, cli.ExitFailOn, "1 check could not be made", "The groups were not held to cisa-scuba")
}

func TestReportKeepsNamesAsText(t *testing.T) {
	sh := newLivedInShell(t)
	sh.AddOddRole()
	if _, byName := reportedPolicies(t, sh.Tfpim("report", "--format", "json")); byName[clitest.OddRoleName].ModifiedBy != clitest.OddRoleName {
		t.Error("the JSON does not have the name as it is")
	}
	span := "`" + strings.ReplaceAll(clitest.OddRoleShown, "|", `\|`) + "`"
	sh.Tfpim("report", "--format", "markdown").ExitsWith(t, 0, "\n| "+span+" |  | 90 minutes |", span+" |\n")

	lines, err := csv.NewReader(strings.NewReader(sh.Tfpim("report", "--format", "csv").Stdout)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	line := lines[slices.IndexFunc(lines, func(cells []string) bool { return cells[0] == "directory/"+clitest.OddRoleID })]
	for title, want := range map[string]string{"role_name": "'" + clitest.OddRoleShown, "last_modified_by": "'" + clitest.OddRoleShown, "activation.expiration.maximum_duration": "PT1H30M"} {
		if got := line[slices.Index(lines[0], title)]; got != want {
			t.Errorf("%s is %q, want %q", title, got, want)
		}
	}
}

func TestReportWritesItsFileWholeOrNotAtAll(t *testing.T) {
	sh, dir := newLivedInShell(t), t.TempDir()
	out := filepath.Join(dir, "pim.CSV")
	if err := os.WriteFile(out, []byte("earlier"), 0o600); err != nil {
		t.Fatal(err)
	}
	holds := func(prefix string) {
		t.Helper()
		content, _ := os.ReadFile(out)
		entries, _ := os.ReadDir(dir)
		info, _ := os.Stat(out)
		if !strings.HasPrefix(string(content), prefix) || len(entries) != 1 || (runtime.GOOS != "windows" && info.Mode() != 0o600) {
			t.Errorf("the folder has %v, and the file, of mode %v, %.40q", entries, info.Mode(), content)
		}
	}
	sh.Server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: 403})
	sh.Tfpim("report", "--out", out).ExitsWith(t, cli.ExitError, "Grant the application")
	holds("earlier")

	sh.Server.ClearFaults()
	if got := sh.Tfpim("report", "--out", out).ExitsWith(t, 0); got.Stdout+got.Stderr != "" {
		t.Errorf("in a pipe it said %q", got.Stdout+got.Stderr)
	}
	holds("id,kind,")
}

func TestReportChecksItsFlagsBeforeItReads(t *testing.T) {
	sh, dir := clitest.NewShell(t, fixture.Embedded()), t.TempDir()
	for flag, phrase := range map[string]string{
		"--format=pdf": "html, markdown, csv or json", "--baseline=scuba": "Give --baseline cisa-scuba", "--baseline=": `no baseline ""`,
		"--out=" + dir: "is a folder", "--out=" + filepath.Join(dir, "no", "pim.html"): "there is no folder",
	} {
		if sh.Tfpim("report", flag).ExitsWith(t, cli.ExitError, phrase); len(sh.Server.Requests()) > 0 {
			t.Errorf("%s was refused only after a request", flag)
		}
	}
}
