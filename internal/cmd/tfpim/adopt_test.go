package main

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/policy"
)

// refusesToAdopt also checks that nothing was left behind.
func (sh *shell) refusesToAdopt(cause string, args ...string) {
	sh.t.Helper()
	parent := sh.t.TempDir()
	got := sh.tfpim(append([]string{"adopt", "--out", filepath.Join(parent, "pim")}, args...)...)
	if left, _ := os.ReadDir(parent); got.code != exitError || !strings.Contains(got.stderr, cause) || got.stdout != "" || len(left) > 0 {
		sh.t.Errorf("want the error %q, got %+v and the files %v", cause, got, left)
	}
}

func TestAdoptChecksItsFolderBeforeItReads(t *testing.T) {
	sh, taken := newShell(t, fixture.Embedded()), t.TempDir()
	file := filepath.Join(taken, "main.tf")
	if err := os.WriteFile(file, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	for out, cause := range map[string]string{taken: `already holds "main.tf"`, file: "as a folder", "": "needs a folder"} {
		got := sh.tfpim("adopt", "--out", out)
		if got.code != exitError || !strings.Contains(got.stderr, cause) || len(sh.server.Requests()) > 0 {
			t.Errorf("--out %q gives %+v after %d requests", out, got, len(sh.server.Requests()))
		}
	}
}

func TestAdoptSaysWhichPolicyItCouldNotRead(t *testing.T) {
	sh := newShell(t, fixture.Embedded())
	sh.server.Edit(fixture.Role(fixture.CustomRoleID), "Expiration_EndUser_Assignment", "Someone", func(r fixture.Rule) { r["maximumDuration"] = "soon" })
	a := sh.adopts()
	a.says(a.stderr, `"Fixture Operator" cannot be read, and is NOT managed`, "soon")
	a.says(a.text(), "# NOT MANAGED", "# - Fixture Operator: directory/"+fixture.CustomRoleID)
	a.says(a.stdout, "150 to import")
}

func TestAdoptFailsWithoutAPolicyThatWasAskedFor(t *testing.T) {
	sh := newShell(t, fixture.Embedded())
	sh.server.Configure(func(s *fixture.Switches) { s.Permissions = []string{fixture.ReadRolePolicies} })
	sh.refusesToAdopt(fixture.ReadGroupPolicies, "--group", fixture.GroupID)
}

func TestAdoptDoesWithoutNames(t *testing.T) {
	sh := newShell(t, fixture.Embedded())
	sh.editSetting(fixture.Member(fixture.GroupID), policy.ApproverList, 0)
	sh.server.AddUser("ed170000-0000-4000-8000-000000000000", "ida@fixture.example", "Ida Example")
	named := sh.adopts("--group", fixture.GroupID)
	named.says(named.text(), `"Production Operators (member)"`, `"Fixture Operator"`, "# Ida Example")
	if named.stderr != "" {
		t.Errorf("standard error has %q", named.stderr)
	}

	sh.server.Configure(func(s *fixture.Switches) {
		s.Permissions = []string{fixture.ReadRolePolicies, fixture.ReadGroupPolicies}
	})
	bare := sh.adopts("--group", fixture.GroupID)
	bare.says(bare.text(), `"`+fixture.GroupID+` (member)"`, `"`+fixture.CustomRoleID+`",`)
	bare.says(bare.stderr, "no name could be read for 3 of the ids")
}

func TestAdoptARecordingOfGroupsAlone(t *testing.T) {
	sh, recording := newShell(t, fixture.Embedded()), filepath.Join(t.TempDir(), "recording")
	query := url.Values{"$filter": {"scopeId eq '" + fixture.GroupID + "' and scopeType eq 'Group'"}, "$expand": {"policy($expand=rules)"}}
	request, _ := http.NewRequest(http.MethodGet, "http://127.0.0.1/v1.0/policies/roleManagementPolicyAssignments?"+query.Encode(), nil)
	request.Header.Set("Authorization", "Bearer "+fixture.AccessToken)
	response, err := sh.server.Client().Do(request)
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

	sh.refusesToAdopt("--discover-groups", "--tenant", recording)
	a := sh.adopts("--tenant", recording, "--discover-groups")
	a.says(a.stdout, "tfpim serve --tenant "+pathToType(recording), "cd "+pathToType(a.workspace.Dir)+"\n  terraform init\n", " 2 to import")
}

func TestPrintedPathsCanBePasted(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows quotes otherwise")
	}
	for path, want := range map[string]string{"a/pim": "a/pim", "-x": "./-x", "my $dir": "'my $dir'", "it's": `'it'\''s'`} {
		if got := pathToType(path); got != want {
			t.Errorf("%q is printed as %s, want %s", path, got, want)
		}
	}
}
