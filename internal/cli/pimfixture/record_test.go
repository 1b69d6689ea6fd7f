package pimfixture

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"terraform-provider-pim/internal/fixture"
)

// oneGroup is the quickest recording.
var oneGroup = []string{"--skip-directory-roles", "--group", fixture.GroupID}

// fewRoles keeps a read of role after role short.
func (s *source) fewRoles() *source {
	for i, ref := range s.Refs() {
		if i >= 12 && ref.GroupID == "" && ref.RoleID != globalAdminID && ref.RoleID != fixture.CustomRoleID {
			s.DeleteRole(ref.RoleID)
		}
	}
	return s
}

// matches checks that the recording holds this many policies, each as the source has it.
func (s *source) matches(policies int) {
	s.t.Helper()
	copied := s.load()
	if got := len(copied.Refs()); got != policies {
		s.t.Errorf("%d policies were recorded, want %d", got, policies)
	}
	for _, ref := range copied.Refs() {
		if !reflect.DeepEqual(copied.Rules(ref), s.Rules(ref)) || copied.PolicyID(ref) != s.PolicyID(ref) {
			s.t.Errorf("the copy of %s differs", ref)
		}
	}
}

func (s *source) policyReads() int {
	return len(slices.DeleteFunc(s.Requests(), func(r fixture.Request) bool { return !strings.Contains(r.Path, "/policies/") }))
}

func TestRecordTakesGroupIDsAsPeopleTypeThem(t *testing.T) {
	s := newSource(t).customise()
	output := s.records("--skip-directory-roles", "--group", " {"+strings.ToUpper(fixture.GroupID)+"}, "+fixture.FreshGroupID+",",
		"--group", strings.ReplaceAll(fixture.SecondGroupID, "-", "")+"\r\n"+fixture.GroupID)
	mentions(t, output, "sign-in: client secret", "group 3 of 3", "Saved 0 directory roles and 3 groups", "--anonymise")
	s.matches(6)
	if got := s.policyReads(); got != 3 {
		t.Errorf("%d reads of policies, want one a group", got)
	}
}

func TestRecordWaitsOutThrottlingAndGivesTheSameFilesAgain(t *testing.T) {
	s := newSource(t).fewRoles().customise()
	s.records("--group", fixture.GroupID)
	first := s.saved()
	if got := len(s.Requests()); got != 11 || s.clock.Slept() != 0 {
		// Three for the policies and roles, five for whole lists, two to look up ids, and one for the approvers' group.
		t.Errorf("%d requests and a wait of %s, want 11 and none", got, s.clock.Slept())
	}

	s.Configure(func(sw *fixture.Switches) { sw.PageSize = 5 })
	s.Inject(fixture.Fault{Kind: fixture.Throttle, RetryAfter: "315", Skip: 2, Times: 1})
	s.Inject(fixture.Fault{Kind: fixture.CutOffBody, Skip: 5, Times: 1})
	mentions(t, s.records("--group", fixture.GroupID), "Waiting 5m15s: Graph is throttling")
	if s.saved() != first {
		t.Error("an unchanged tenant gave other files")
	}
}

func TestRecordGoesOnWithoutRoleDefinitions(t *testing.T) {
	s := newSource(t).fewRoles()
	s.Configure(func(sw *fixture.Switches) { sw.Permissions = []string{fixture.ReadRolePolicies} })
	mentions(t, s.records(), "without the role definitions", fixture.ReadRoleDefinitions)
	s.matches(14)
	mentions(t, s.records("--anonymise"), `role id  "`+fixture.CustomRoleID)
	mentions(t, s.refuses("--group", fixture.GroupID), fixture.GroupID, fixture.ReadGroupPolicies)
}

func TestRecordNamesBrokenRolesAndCanLeaveThemOut(t *testing.T) {
	for name, switches := range map[string]fixture.Switches{
		"failing the list":     {},
		"listed without rules": {BrokenRolesAreListed: true},
		"keyed by id":          {CustomRolesKeyedByID: true},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSource(t).fewRoles()
			switches.BrokenRoles = []string{globalAdminID, fixture.CustomRoleID}
			s.Configure(func(sw *fixture.Switches) { *sw = switches })
			mentions(t, s.refuses(), "Global Administrator", fixture.CustomRoleName, "500", "--skip-role "+globalAdminID)
			mentions(t, s.records("--skip-role", strings.ToUpper(globalAdminID), "--skip-role", " fixture  operator"), `Leaving out "Global Administrator"`)
			s.matches(12)
		})
	}
}

func TestRecordReadsRoleByRoleThroughPassingFaults(t *testing.T) {
	s := newSource(t).fewRoles().customise()
	s.Inject(fixture.Fault{Kind: fixture.ServerError, Match: func(r fixture.Request) bool { return r.Query.Has("$expand") && r.Ref.RoleID == "" }})
	s.Inject(fixture.Fault{Kind: fixture.ServerError, Times: 4, Match: func(r fixture.Request) bool { return r.Ref.RoleID == globalAdminID }})
	mentions(t, s.records(), "role by role", "role 14 of 14", "Graph answered 500")
	s.matches(14)
}

func TestRecordDoesNotTryEveryRoleInAnOutage(t *testing.T) {
	s := newSource(t)
	s.Inject(fixture.Fault{Kind: fixture.ServerError, Match: func(r fixture.Request) bool { return r.Query.Has("$expand") }})
	mentions(t, s.refuses(), "Graph itself is probably failing")
	if s.clock.Slept() > 4*time.Minute {
		t.Errorf("it waited for %s", s.clock.Slept())
	}
}

func TestRecordNamesEveryGroupAtFault(t *testing.T) {
	s := newSource(t)
	s.RemovePolicy(fixture.Owner(fixture.SecondGroupID))
	mentions(t, s.refuses("--group", strings.Join([]string{approverID, fixture.GroupID, fixture.DynamicGroupID, fixture.SecondGroupID}, ",")),
		approverID+": PIM knows no such group", fixture.DynamicGroupID+": it cannot use PIM", fixture.SecondGroupID+": PIM does not list both")
}

func TestAFailedRecordLeavesTheOldOneWhole(t *testing.T) {
	s := newSource(t).fewRoles()
	s.records(oneGroup...)
	s.customise().Configure(func(sw *fixture.Switches) { sw.PageSize = 5 })
	for cure, fault := range map[string]fixture.Fault{
		"raise --timeout":       {Kind: fixture.ServerError},
		"throttling for longer": {Kind: fixture.Throttle, RetryAfter: "3600"},
		"did not accept":        {Kind: fixture.GraphError, Status: 401, Code: "InvalidAuthenticationToken"},
		"Microsoft Entra ID P2": {Kind: fixture.GraphError, Status: 403, Code: "AadPremiumLicenseRequired"},
		"results does not end":  {Kind: fixture.EndlessPages},
		"quote the request id":  {Kind: fixture.GraphError, Code: "Whatever"},
	} {
		fault.Skip = 5 // the group, three pages of definitions and one of policies
		s.Inject(fault)
		mentions(t, s.refuses("--group", fixture.GroupID), cure, "Nothing was saved")
		s.ClearFaults()
	}

	old := s.saved()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	s.BeforeRequest(func(r fixture.Request) {
		if r.Query.Has("$expand") && r.Query.Has("$skiptoken") {
			interrupt()
		}
	})
	if output, err := s.record(ctx); err == nil || !strings.HasPrefix(err.Error(), "interrupted") || s.saved() != old {
		t.Errorf("the interrupted run changed the folder, or said:\n%s", output)
	}
}

func TestRecordRefusesBadInputBeforeAnyRequest(t *testing.T) {
	s := newSource(t)
	for args, want := range map[string]string{
		"--out=":                 "--out tenant",
		"--group=":               "names no group",
		"--group Operators":      "not an object id",
		"--skip-directory-roles": "nothing to record",
		"--retry-timeout 0s":     "more than zero",
		"--client-secret x":      "not defined",
		strings.Join(oneGroup, " ") + " --skip-role x": "already leaves",
	} {
		output, _ := s.record(t.Context(), strings.Fields(args)...)
		mentions(t, output, want)
	}
	for name, want := range map[string]string{"PIM_API_VERSION": `"v2" is not a version`, "ARM_ENVIRONMENT": "cannot sign in"} {
		s.env[name] = "v2"
		mentions(t, s.refuses(), want)
		delete(s.env, name)
	}
	check(os.CopyFS(s.out, os.DirFS(".")))
	mentions(t, s.refuses(), "will not replace")
	if sent := len(s.Requests()) + len(s.TokenRequests()); sent > 0 {
		t.Errorf("%d requests were sent", sent)
	}
}

func TestRecordExplainsWhatOnlyTheTenantCanTell(t *testing.T) {
	s := newSource(t).fewRoles()
	mentions(t, s.refuses("--skip-role", "Global Admin"), `"Global Administrator"`)
	mentions(t, s.refuses("--skip-role", approverID), "no policy for role "+approverID)
	s.env["ARM_CLIENT_SECRET"] = "a-secret-that-is-wrong"
	mentions(t, s.refuses(), "client secret")
}

func TestARecordingSavedAgainOnWindowsLoadsAndADamagedOneSaysWhy(t *testing.T) {
	s := newSource(t).fewRoles().customise()
	s.records("--group", fixture.GroupID)
	for i, path := range must(filepath.Glob(filepath.Join(s.out, "*"))) {
		encoding := unicode.UTF8BOM // Notepad
		if i%2 == 0 {
			encoding = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM) // Windows PowerShell
		}
		text := strings.ReplaceAll(string(must(os.ReadFile(path))), "\n", "\r\n")
		check(os.WriteFile(path, must(encoding.NewEncoder().Bytes([]byte(text))), 0o600))
	}
	s.matches(16)

	s.records("--group", fixture.GroupID)
	name := "group-" + fixture.GroupID + ".json"
	check(os.Truncate(filepath.Join(s.out, name), 500))
	stopped, stop := context.WithCancel(t.Context())
	stop()
	var output strings.Builder
	if code := Run(stopped, []string{"serve", "--tenant", s.out}, Surroundings(&output, &output, noVariables)); code != 1 {
		t.Errorf("serve exited with %d", code)
	}
	mentions(t, output.String(), name, "is not valid JSON")
}
