package cli_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/support/clock"
)

// busyTenant has many groups, and runs in synctest's time, in which waits overlap as real ones do.
type busyTenant struct {
	*clitest.Shell
	groups []string
}

func withBusyTenant(t *testing.T, name string, groups int, test func(*testing.T, busyTenant)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := busyTenant{Shell: clitest.NewShellWithoutSocket(t, fixture.Embedded(), clock.System{})}
			for i, ref := range b.Server.Refs() {
				if i >= 12 && ref.GroupID == "" && ref.RoleID != globalAdminID {
					b.Server.DeleteRole(ref.RoleID)
				}
			}
			for i := range groups {
				id := fmt.Sprintf("6a0b0000-0000-4000-8000-1%011d", i)
				b.Server.AddGroup(id)
				b.Server.Edit(fixture.Member(id), "Expiration_EndUser_Assignment", "Ada", func(fixture.Rule) {}) // It uses PIM from now on.
				b.groups = append(b.groups, id)
			}
			test(t, b)
		})
	})
}

const globalAdminID = "62e90394-69f5-4237-9190-012177145e10"

// run gives a command the whole tenant to read, and returns the path of its output too.
func (b busyTenant) run(command string, more ...string) (_ clitest.Outcome, out string) {
	out = filepath.Join(b.T.TempDir(), "out")
	args := map[string][]string{
		"report": {"--discover-groups", "--format", "csv"}, "adopt": {"--discover-groups"}, "record": {"--discover-groups"},
	}[command]
	if command == "review" {
		args = []string{b.planOfNewResources(), "--fail-on-weakening"}
	}
	return b.Tfpim(append(append([]string{command, "--out", out}, args...), more...)...), out
}

// planOfNewResources tightens each group, which only a read of the tenant can show.
func (b busyTenant) planOfNewResources() (path string) {
	var changes []string
	for i, id := range b.groups {
		changes = append(changes, fmt.Sprintf(`{"address": "pim_role_policy_rule_expiration.g[%d]", "type": "pim_role_policy_rule_expiration", "change": {"actions": ["create"],
			"after": {"role": "member", "role_id": "member", "group_id": %q, "applies_to": "activation", "maximum_duration": "PT1H"}}}`, i, id))
	}
	path = filepath.Join(b.T.TempDir(), "plan.json")
	if err := os.WriteFile(path, []byte(`{"format_version": "1.2", "planned_values": {}, "resource_changes": [`+strings.Join(changes, ",")+"]}"), 0o600); err != nil {
		b.T.Fatal(err)
	}
	return path
}

// failFor makes requests fail for a time, from the first that match chooses. With all, the others fail too.
func (b busyTenant) failFor(length time.Duration, fault fixture.Fault, all bool, match func(fixture.Request) bool) {
	var began atomic.Pointer[time.Time]
	fault.Match = func(r fixture.Request) bool {
		if match(r) {
			began.CompareAndSwap(nil, new(time.Now()))
		}
		return began.Load() != nil && time.Since(*began.Load()) < length && (all || match(r))
	}
	b.Server.Inject(fault)
}

var recordedAt = regexp.MustCompile(`"recorded_at": *"[^"]*"`)

// contentOf is a file, or all the files of a folder, without the time of a recording.
func contentOf(path string) string {
	content, _ := os.ReadFile(path)
	paths, _ := filepath.Glob(filepath.Join(path, "*"))
	for _, path := range paths {
		content = append(content, contentOf(path)...)
	}
	return recordedAt.ReplaceAllString(string(content), "")
}

var (
	unavailable = fixture.Fault{Kind: fixture.ServerError, Status: http.StatusServiceUnavailable}
	commands    = []string{"report", "adopt", "record", "review"}
)

func (b busyTenant) ofTheMiddleGroup(r fixture.Request) bool {
	return r.Ref.GroupID == b.groups[len(b.groups)/2]
}

func asksForGroupNames(r fixture.Request) bool { return strings.HasSuffix(r.Path, "/groups") }
func asksForUsers(r fixture.Request) bool      { return strings.HasSuffix(r.Path, "/users") }

func (b busyTenant) giveAnApprover() {
	b.SetRule(fixture.Role(globalAdminID), "Approval_EndUser_Assignment", "Ada", `{"setting": {"approvalStages": [
		{"primaryApprovers": [{"@odata.type": "#microsoft.graph.singleUser", "userId": "`+fixture.UserID+`"}]}]}}`)
}

func TestAPassingFaultChangesNoOutput(t *testing.T) {
	for _, command := range commands {
		withBusyTenant(t, command, 20, func(t *testing.T, b busyTenant) {
			b.giveAnApprover()
			calm, out := b.run(command)
			if calm.ExitsWith(t, 0); strings.Contains(calm.Stderr, "Reading") {
				t.Errorf("a quick read showed progress in a pipe: %s", calm.Stderr)
			}
			want := contentOf(out)
			for name, c := range map[string]struct {
				length time.Duration
				fault  fixture.Fault
				all    bool
				from   func(fixture.Request) bool
			}{
				"8 s of 503":            {8 * time.Second, unavailable, true, b.ofTheMiddleGroup},
				"503 from the start":    {8 * time.Second, unavailable, true, func(fixture.Request) bool { return true }},
				"a minute of 500":       {time.Minute, fixture.Fault{Kind: fixture.ServerError}, true, b.ofTheMiddleGroup},
				"503 for one group":     {time.Minute, unavailable, false, b.ofTheMiddleGroup},
				"resets":                {time.Minute, fixture.Fault{Kind: fixture.ConnectionReset}, true, b.ofTheMiddleGroup},
				"503 for names":         {time.Minute, unavailable, false, func(r fixture.Request) bool { return asksForUsers(r) || asksForGroupNames(r) }},
				"8 s of 500, for rules": {8 * time.Second, fixture.Fault{Kind: fixture.ServerError}, false, func(r fixture.Request) bool { return b.ofTheMiddleGroup(r) && r.Query.Has("$expand") }},
			} {
				b.Server.ClearFaults()
				b.failFor(c.length, c.fault, c.all, c.from)
				got, out := b.run(command)
				if got.Code != 0 || contentOf(out) != want || !strings.Contains(got.Stderr, "Waiting ") || strings.Contains(got.Stderr, "Warning") {
					t.Errorf("%s: the output differs, or no wait is shown: %+v", name, got)
				}
			}
		})
	}
}

func TestAdoptOfAHundredGroupsOutlastsAFault(t *testing.T) {
	withBusyTenant(t, "503", 100, func(t *testing.T, b busyTenant) {
		b.failFor(8*time.Second, unavailable, true, b.ofTheMiddleGroup)
		got, _ := b.run("adopt")
		got.ExitsWith(t, 0, fmt.Sprintf(" %d to import", 13+4+200), "of 217. Waiting 1", "Graph answered 503")
	})
}

func TestAFaultThatLastsIsAnErrorAfterOneTimeout(t *testing.T) {
	for _, command := range commands[:3] {
		withBusyTenant(t, command, 40, func(t *testing.T, b busyTenant) {
			b.giveAnApprover()
			for name, from := range map[string]func(fixture.Request) bool{
				"from the start": func(fixture.Request) bool { return true }, "halfway": b.ofTheMiddleGroup, "for names": asksForUsers,
			} {
				b.Server.ClearFaults()
				b.failFor(time.Hour, unavailable, true, from)
				began := time.Now()
				got, out := b.run(command, "--timeout", "90s")
				got.ExitsWith(t, cli.ExitError, "Waiting ", "Graph answered 503", "kept failing within --timeout (1m30s)")
				if took := time.Since(began); contentOf(out) != "" || took < 90*time.Second || took > 100*time.Second || strings.Contains(got.Stderr, ".Read") {
					t.Errorf("%s: it wrote something, blamed a permission, or gave up after %s: %s", name, took, got.Stderr)
				}
			}
		})
	}
}

func TestReviewTimesOutOnlyOnAStall(t *testing.T) {
	withBusyTenant(t, "throttled", 500, func(t *testing.T, b busyTenant) {
		b.Server.Configure(func(s *fixture.Switches) { s.RateLimit = 20 })
		began := time.Now()
		got, out := b.run("review")
		got.ExitsWith(t, 0, "of 500. Waiting ", "Graph is throttling")
		if waits := strings.Count(got.Stderr, "Waiting"); time.Since(began) < 4*time.Minute || waits < 24 || waits > 120 || !strings.Contains(contentOf(out), "**500 roles:**") {
			t.Errorf("after %s and %d waits the review is %s", time.Since(began), waits, contentOf(out))
		}
	})
	withBusyTenant(t, "a request that always loses the race", 30, func(t *testing.T, b busyTenant) {
		b.Server.Configure(func(s *fixture.Switches) { s.RateLimit = 1 })
		got, _ := b.run("review", "--timeout", "25s")
		got.ExitsWith(t, 0)
	})
	for name, stall := range map[string]func(busyTenant){
		"down":    func(b busyTenant) { b.failFor(time.Hour, unavailable, true, b.ofTheMiddleGroup) },
		"hanging": func(b busyTenant) { b.SignIn.Transport = hanging{} },
	} {
		withBusyTenant(t, name, 40, func(t *testing.T, b busyTenant) {
			stall(b)
			began := time.Now()
			got, out := b.run("review", "--timeout", "30s")
			if got.ExitsWith(t, cli.ExitFailOn); time.Since(began) > 35*time.Second || !strings.Contains(contentOf(out), "raise --timeout") {
				t.Errorf("after %s the review is %s", time.Since(began), contentOf(out))
			}
		})
	}
}

// hanging never answers.
type hanging struct{}

func (hanging) RoundTrip(r *http.Request) (*http.Response, error) {
	<-r.Context().Done()
	return nil, context.Cause(r.Context())
}

func TestOneDamagedPolicyIsNamedAndManyAreAnOutage(t *testing.T) {
	withBusyTenant(t, "500", 20, func(t *testing.T, b busyTenant) {
		b.failFor(time.Hour, fixture.Fault{Kind: fixture.ServerError}, false, func(r fixture.Request) bool { return b.ofTheMiddleGroup(r) && r.Query.Has("$expand") })
		got, _ := b.run("adopt")
		got.ExitsWith(t, 0, b.groups[10]+" cannot be read, and is NOT managed", "damaged on Microsoft's side")

		b.failFor(time.Hour, fixture.Fault{Kind: fixture.ServerError}, false, func(r fixture.Request) bool { return r.Ref.GroupID != "" && r.Query.Has("$expand") })
		got, _ = b.run("adopt")
		got.ExitsWith(t, cli.ExitError, "Graph itself is probably failing")
	})
}

func TestHealthyRolesAreReadWhateverTheListsRefusal(t *testing.T) {
	for name, c := range map[string]struct {
		status       int
		code         string
		withoutRules bool
	}{
		"404": {404, "RoleSettingNotFound", false}, "400": {400, "Whatever", false}, "404, without rules too": {404, "RoleSettingNotFound", true},
	} {
		withBusyTenant(t, name, 0, func(t *testing.T, b busyTenant) {
			b.Server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: c.status, Code: c.code, Match: func(r fixture.Request) bool {
				ofDirectory := strings.Contains(r.Query.Get("$filter"), "DirectoryRole") && (c.withoutRules || r.Query.Has("$expand"))
				return ofDirectory && (r.Ref.RoleID == "" || r.Ref.RoleID == globalAdminID)
			}})
			got, _ := b.run("adopt")
			got.ExitsWith(t, 0, `"Global Administrator" cannot be read, and is NOT managed`, c.code, " 16 to import")
			got, _ = b.run("record")
			got.ExitsWith(t, cli.ExitError, "--skip-role "+globalAdminID)
			got, _ = b.run("record", "--skip-role", globalAdminID)
			got.ExitsWith(t, 0, "Saved 12 directory roles")
		})
	}
}

func TestAdoptDoesNotBlameAPermissionForARefusedToken(t *testing.T) {
	withBusyTenant(t, "401", 0, func(t *testing.T, b busyTenant) {
		b.giveAnApprover()
		b.Server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusUnauthorized, Match: asksForUsers})
		got, _ := b.run("adopt")
		if got.ExitsWith(t, 0, "no name could be read for 1 ", "If it is PIM_ACCESS_TOKEN"); strings.Contains(got.Stderr, "User.Read") {
			t.Error(got.Stderr)
		}
	})
}

func TestAnOutputThatCannotBeWrittenIsFoundBeforeAnyRequest(t *testing.T) {
	dir := t.TempDir()
	places := []string{filepath.Join(dir, strings.Repeat("n", 300)), filepath.Join(dir, "file", "out")}
	if err := errors.Join(os.WriteFile(filepath.Join(dir, "file"), nil, 0o600), os.Mkdir(filepath.Join(dir, "locked"), 0o500)); err != nil {
		t.Fatal(err)
	}
	if os.Geteuid() > 0 { // Permissions stop neither root nor Windows.
		places = append(places, filepath.Join(dir, "locked", "out"))
	}
	for _, command := range commands {
		withBusyTenant(t, command, 1, func(t *testing.T, b busyTenant) {
			for _, place := range places {
				got, _ := b.run(command, "--out", place)
				if got.ExitsWith(t, cli.ExitError, place); len(b.Server.Requests()) > 0 {
					t.Errorf("%s was refused only after a request", place)
				}
			}
		})
	}
}

func TestWhatCannotBeManagedIsNamedAsKept(t *testing.T) {
	withBusyTenant(t, "kept", 0, func(t *testing.T, b busyTenant) {
		role := fixture.Role(globalAdminID)
		b.Server.AddRule(role, "Ada", fixture.Rule{"@odata.type": "#microsoft.graph.unifiedRoleManagementPolicyFutureRule", "id": "Future\n}"})
		b.SetRule(role, "Enablement_EndUser_Assignment", "Ada", `{"enabledRules": ["Justification", "Retina"]}`)
		b.SetRule(role, "Approval_EndUser_Assignment", "Ada", `{"setting": {"isApprovalRequired": true, "approvalStages": [
			{"primaryApprovers": [{"@odata.type": "#microsoft.graph.requestorManager"}], "escalationApprovers": [{"@odata.type": "#microsoft.graph.externalSponsors"}]},
			{"primaryApprovers": [{"@odata.type": "#microsoft.graph.singleUser", "userId": "`+fixture.UserID+`"}]}]}}`)

		adopted, out := b.run("adopt")
		outputs := map[string]string{"adopt": adopted.Stderr, "the module": contentOf(out)}
		for _, format := range []string{"html", "markdown", "json", "csv"} {
			_, out := b.run("report", "--format", format)
			outputs[format] = contentOf(out)
		}
		for name, text := range outputs {
			for _, want := range []string{"the unknown rule", "Future", "approval stage 2", "s manager as an approver", "externalSponsors", "Retina"} {
				if !strings.Contains(text, want) {
					t.Errorf("%s does not name %s", name, want)
				}
			}
			if n := strings.Count(text, "Kept, and not managed: "); n != 5 && name != "csv" {
				t.Errorf("%s names %d things as kept", name, n)
			}
		}
	})
}

func TestARefusalOfTheCallerIsNotBlamedOnEachRole(t *testing.T) {
	withBusyTenant(t, "403", 0, func(t *testing.T, b busyTenant) {
		b.Server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusForbidden, Code: "Whatever", Match: func(r fixture.Request) bool {
			return strings.Contains(r.Query.Get("$filter"), "DirectoryRole")
		}})
		for _, command := range commands[:3] {
			got, _ := b.run(command)
			got.ExitsWith(t, cli.ExitError, fixture.ReadRolePolicies)
		}
	})
}
