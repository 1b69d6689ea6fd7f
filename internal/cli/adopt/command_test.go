package adopt_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
)

// adoption is a module that tfpim wrote.
type adoption struct {
	clitest.Outcome
	// text is all the files in dir, one after another.
	dir, text string
}

func adopts(sh *clitest.Shell, args ...string) adoption {
	sh.T.Helper()
	a := adoption{dir: sh.T.TempDir()}
	a.Outcome = sh.Tfpim(append([]string{"adopt", "--out", a.dir}, args...)...).ExitsWith(sh.T, 0)
	paths, _ := filepath.Glob(filepath.Join(a.dir, "*.tf"))
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			sh.T.Fatal(err)
		}
		a.text += string(content)
	}
	return a
}

func says(t *testing.T, where string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(where, part) {
			t.Errorf("%q is not in:\n%s", part, where)
		}
	}
}

// refusesToAdopt also checks that nothing was left behind.
func refusesToAdopt(sh *clitest.Shell, cause string, args ...string) {
	sh.T.Helper()
	parent := sh.T.TempDir()
	got := sh.Tfpim(append([]string{"adopt", "--out", filepath.Join(parent, "pim")}, args...)...)
	if left, _ := os.ReadDir(parent); got.Code != cli.ExitError || !strings.Contains(got.Stderr, cause) || got.Stdout != "" || len(left) > 0 {
		sh.T.Errorf("want the error %q, got %+v and the files %v", cause, got, left)
	}
}

func TestAdoptChecksItsFolderBeforeItReads(t *testing.T) {
	sh, taken := clitest.NewShell(t, fixture.Embedded()), t.TempDir()
	file := filepath.Join(taken, "main.tf")
	if err := os.WriteFile(file, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	for out, cause := range map[string]string{taken: `already holds "main.tf"`, file: "as a folder", "": "needs a folder"} {
		got := sh.Tfpim("adopt", "--out", out)
		if got.Code != cli.ExitError || !strings.Contains(got.Stderr, cause) || len(sh.Server.Requests()) > 0 {
			t.Errorf("--out %q gives %+v after %d requests", out, got, len(sh.Server.Requests()))
		}
	}
}

func TestAdoptSaysWhichPolicyItCouldNotRead(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	sh.Server.Edit(fixture.Role(fixture.CustomRoleID), "Expiration_EndUser_Assignment", "Someone", func(r fixture.Rule) { r["maximumDuration"] = "soon" })
	a := adopts(sh)
	says(t, a.Stderr, `"Fixture Operator" cannot be read, and is NOT managed`, "soon")
	says(t, a.text, "# NOT MANAGED", "# - Fixture Operator: directory/"+fixture.CustomRoleID)
	says(t, a.Stdout, "150 to import")
}

func TestAdoptFailsWithoutAPolicyThatWasAskedFor(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	sh.Server.Configure(func(s *fixture.Switches) { s.Permissions = []string{fixture.ReadRolePolicies} })
	refusesToAdopt(sh, fixture.ReadGroupPolicies, "--group", fixture.GroupID)
}

func TestAdoptDoesWithoutNames(t *testing.T) {
	sh := clitest.NewShell(t, fixture.Embedded())
	sh.SetRule(fixture.Member(fixture.GroupID), "Approval_EndUser_Assignment", "Someone", `{"setting": {"approvalStages": [
		{"primaryApprovers": [{"@odata.type": "#microsoft.graph.singleUser", "userId": "ed170000-0000-4000-8000-000000000000"}]}]}}`)
	sh.Server.AddUser("ed170000-0000-4000-8000-000000000000", "ida@fixture.example", "Ida Example")
	named := adopts(sh, "--group", fixture.GroupID)
	says(t, named.text, `"Production Operators (member)"`, `"Fixture Operator"`, "# Ida Example")
	if named.Stderr != "" {
		t.Errorf("standard error has %q", named.Stderr)
	}

	sh.Server.Configure(func(s *fixture.Switches) {
		s.Permissions = []string{fixture.ReadRolePolicies, fixture.ReadGroupPolicies}
	})
	bare := adopts(sh, "--group", fixture.GroupID)
	says(t, bare.text, `"`+fixture.GroupID+` (member)"`, `"`+fixture.CustomRoleID+`",`)
	says(t, bare.Stderr, "no name could be read for 3 of the ids")
}

func TestAdoptARecordingOfGroupsAlone(t *testing.T) {
	sh, recording := clitest.NewShell(t, fixture.Embedded()), filepath.Join(t.TempDir(), "recording")
	query := url.Values{"$filter": {"scopeId eq '" + fixture.GroupID + "' and scopeType eq 'Group'"}, "$expand": {"policy($expand=rules)"}}
	request, _ := http.NewRequest(http.MethodGet, "http://127.0.0.1/v1.0/policies/roleManagementPolicyAssignments?"+query.Encode(), nil)
	request.Header.Set("Authorization", "Bearer "+fixture.AccessToken)
	response, err := sh.Server.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var list struct{ Value []json.RawMessage }
	if body, _ := io.ReadAll(response.Body); json.Unmarshal(body, &list) != nil {
		t.Fatalf("the fixture answered %s", body)
	}
	if err := fixture.WriteRecording(recording, fixture.Recording{APIVersion: "v1.0", Groups: map[string][]json.RawMessage{fixture.GroupID: list.Value}}); err != nil {
		t.Fatal(err)
	}

	refusesToAdopt(sh, "--discover-groups", "--tenant", recording)
	a := adopts(sh, "--tenant", recording, "--discover-groups")
	says(t, a.Stdout, "tfpim serve --tenant "+command.PathToType(recording), "cd "+command.PathToType(a.dir)+"\n  terraform init\n", " 2 to import")
}
