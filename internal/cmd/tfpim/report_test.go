package main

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

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/report"
)

const (
	oddRoleName  = "=1+1 <img src=x> ${a} \"b\" | c\n# Approved"
	oddRoleShown = `=1+1 <img src=x> ${a} "b" | c\n# Approved`
	oddRoleID    = "0dd00000-0000-4000-8000-000000000001"
)

func (sh *shell) setRule(ref fixture.Ref, ruleID, by, properties string) {
	sh.server.Edit(ref, ruleID, by, func(rule fixture.Rule) {
		if err := json.Unmarshal([]byte(properties), &rule); err != nil {
			sh.t.Fatal(err)
		}
	})
}

func (sh *shell) roleNamed(name string) fixture.Ref { return fixture.Role(sh.server.RoleID(name)) }

// newLivedInShell has a tenant that people have changed, for better and for worse.
func newLivedInShell(t *testing.T) *shell {
	sh := newShell(t, fixture.Embedded())
	for _, role := range []string{"Global Administrator", "Privileged Role Administrator"} {
		ref := sh.roleNamed(role)
		sh.setRule(ref, "Approval_EndUser_Assignment", "Ada Example", fmt.Sprintf(`{"setting": {"isApprovalRequired": true, "approvalStages": [
			{"approvalStageTimeOutInDays": 1, "primaryApprovers": [{"@odata.type": "#microsoft.graph.groupMembers", "groupId": %q}]}]}}`, fixture.ApproverGroupID))
		sh.setRule(ref, "Expiration_EndUser_Assignment", "Ada Example", `{"maximumDuration": "PT1H"}`)
		for _, event := range []string{"Admin_Eligibility", "Admin_Assignment", "EndUser_Assignment"} {
			sh.setRule(ref, "Notification_Admin_"+event, "Ada Example", `{"notificationRecipients": ["soc@example.com"]}`)
		}
		for _, event := range []string{"Admin_Eligibility", "Admin_Assignment"} {
			sh.setRule(ref, "Expiration_"+event, "Ada Example", `{"isExpirationRequired": true}`)
		}
	}
	exchange := sh.roleNamed("Exchange Administrator")
	sh.setRule(exchange, "Expiration_EndUser_Assignment", "Ben Example", `{"maximumDuration": "PT24H"}`)
	sh.setRule(exchange, "Enablement_EndUser_Assignment", "Ben Example", `{"enabledRules": []}`)
	return sh
}

func (sh *shell) addOddRole() {
	sh.server.AddCustomRole(oddRoleName, oddRoleID)
	sh.setRule(fixture.Role(oddRoleID), "Expiration_EndUser_Assignment", oddRoleName, `{"maximumDuration": "PT90M"}`)
}

func (sh *shell) breakRole(name string) {
	id := sh.server.RoleID(name)
	sh.server.Configure(func(s *fixture.Switches) { s.BrokenRoles = []string{id} })
}

func (o outcome) exitsWith(t *testing.T, code int, phrases ...string) outcome {
	t.Helper()
	if o.code != code {
		t.Fatalf("the exit status is %d, want %d:\n%.3000s%s", o.code, code, o.stdout, o.stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(o.stdout+o.stderr, phrase) {
			t.Errorf("the output lacks %q:\n%.5000s%s", phrase, o.stdout, o.stderr)
		}
	}
	return o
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

func reportedPolicies(t *testing.T, o outcome) (all []reportedPolicy, byName map[string]reportedPolicy) {
	t.Helper()
	var whole struct{ Policies []reportedPolicy }
	if err := json.Unmarshal([]byte(o.stdout), &whole); err != nil {
		t.Fatal(err, o.stderr)
	}
	byName = map[string]reportedPolicy{}
	for _, p := range whole.Policies {
		byName[p.GroupName+p.RoleName] = p
	}
	return whole.Policies, byName
}

func TestReportShowsSettingsFindingsAndAuthors(t *testing.T) {
	got := newLivedInShell(t).tfpim("report", "--format", "json", "--baseline", "cisa-scuba", "--baseline", "CIS-M365-V6", "--baseline", "effective",
		"--discover-groups", "--fail-on-findings").exitsWith(t, exitFailOn, `"passed": false`, fixture.ApproverGroupName)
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
	_, byName := reportedPolicies(t, sh.tfpim(append(args, "json")...).exitsWith(t, 0, `"passed": true`))
	if got := byName["Global Administrator"].Status + " " + byName["Billing Administrator"].Status; got != "passes no_control" {
		t.Errorf("the statuses are %s", got)
	}

	sh.breakRole("Billing Administrator")
	for format, phrase := range map[string]string{
		"json": `"status": "unreadable"`, "csv": ",unreadable,", "markdown": "| ? | ✖ Unreadable |", "html": "This policy could not be read.",
	} {
		sh.tfpim(append(args, format)...).exitsWith(t, exitFailOn, phrase, "1 policy could not be read")
	}
	sh.tfpim("report").exitsWith(t, 0)
}

func TestReportFailsWhereTheRolesOfGroupsCannotBeRead(t *testing.T) {
	sh := newLivedInShell(t)
	sh.server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: 403, Match: func(r fixture.Request) bool { return strings.HasSuffix(r.Path, "/roleAssignments") }})
	sh.tfpim("report", "--format", "markdown", "--group", fixture.GroupID, "--fail-on-findings").
		exitsWith(t, exitFailOn, "1 check could not be made", "The groups were not held to cisa-scuba")
}

func TestReportKeepsNamesAsText(t *testing.T) {
	sh := newLivedInShell(t)
	sh.addOddRole()
	if _, byName := reportedPolicies(t, sh.tfpim("report", "--format", "json")); byName[oddRoleName].ModifiedBy != oddRoleName {
		t.Error("the JSON does not have the name as it is")
	}
	span := "`" + strings.ReplaceAll(oddRoleShown, "|", `\|`) + "`"
	sh.tfpim("report", "--format", "markdown").exitsWith(t, 0, "\n| "+span+" |  | 90 minutes |", span+" |\n")

	lines, err := csv.NewReader(strings.NewReader(sh.tfpim("report", "--format", "csv").stdout)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	line := lines[slices.IndexFunc(lines, func(cells []string) bool { return cells[0] == "directory/"+oddRoleID })]
	for title, want := range map[string]string{"role_name": "'" + oddRoleShown, "last_modified_by": "'" + oddRoleShown, "activation.expiration.maximum_duration": "PT1H30M"} {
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
	sh.server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: 403})
	sh.tfpim("report", "--out", out).exitsWith(t, exitError, "Grant the application")
	holds("earlier")

	sh.server.ClearFaults()
	if got := sh.tfpim("report", "--out", out).exitsWith(t, 0); got.stdout+got.stderr != "" {
		t.Errorf("in a pipe it said %q", got.stdout+got.stderr)
	}
	holds("id,kind,")
}

func TestReportChecksItsFlagsBeforeItReads(t *testing.T) {
	sh, dir := newShell(t, fixture.Embedded()), t.TempDir()
	for flag, phrase := range map[string]string{
		"--format=pdf": "html, markdown, csv or json", "--baseline=scuba": "Give --baseline cisa-scuba", "--baseline=": `no baseline ""`,
		"--out=" + dir: "is a folder", "--out=" + filepath.Join(dir, "no", "pim.html"): "there is no folder",
	} {
		if sh.tfpim("report", flag).exitsWith(t, exitError, phrase); len(sh.server.Requests()) > 0 {
			t.Errorf("%s was refused only after a request", flag)
		}
	}
}
