package tenant_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
)

func pathEndsIn(suffix string) func(fixture.Request) bool {
	return func(r fixture.Request) bool { return strings.HasSuffix(r.Path, suffix) }
}

func requestsTo(server *fixture.Server, suffix string) int {
	return len(slices.DeleteFunc(server.Requests(), func(r fixture.Request) bool { return !pathEndsIn(suffix)(r) }))
}

func TestOnlyARefusalIsBlamedOnAPermission(t *testing.T) {
	approvers := func(t *testing.T, tn *tenant.Tenant) error {
		_, err := tn.Approvers(t.Context(), policy.Approvers{Users: policy.TextSet{fixture.UserID}, Groups: policy.TextSet{fixture.ApproverGroupID}})
		return err
	}
	enforcement := func(t *testing.T, tn *tenant.Tenant) error {
		_, err := tn.Enforcement(t.Context(), fixture.MFAContext, global)
		return err
	}
	for suffix, lookUp := range map[string]func(*testing.T, *tenant.Tenant) error{
		"/users": approvers, "/groups": approvers, "/transitiveMembers": approvers, "ClassReferences": enforcement, "/policies": enforcement,
	} {
		for _, status := range []int{http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusTooManyRequests, http.StatusServiceUnavailable} {
			synctest.Test(t, func(t *testing.T) {
				server := fixture.New(fixture.Embedded(), fixture.Options{})
				server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: status, Code: "Failed", Match: pathEndsIn(suffix)})
				tn := tenantOf(t, server)
				err := lookUp(t, tn)
				said := fmt.Sprint(err, reference.AdviceFor(err))
				if refused := status == http.StatusForbidden; !strings.Contains(said, fmt.Sprint("answered ", status)) ||
					strings.Contains(said, "Read.All") != refused || strings.Contains(said, "Grant") != refused {
					t.Errorf("%d for %s gives %q", status, suffix, said)
				}

				server.ClearFaults()
				if lookUp(t, tn) == nil {
					t.Errorf("%s is asked again at once after %d", suffix, status)
				}
				time.Sleep(time.Hour)
				if err := lookUp(t, tn); (err != nil) != (status == http.StatusForbidden) {
					t.Errorf("long after %d, %s gives %v", status, suffix, err)
				}
			})
		}
	}
}

func TestA404ForOneIDMeansThatItDoesNotExist(t *testing.T) {
	const nobody = "00000000-1111-4000-8000-000000000000"
	for name, c := range map[string]struct {
		listed policy.Approvers
		// first404 answers the first request with 404, although it names several ids.
		first404 bool
	}{
		"a user":       {listed: policy.Approvers{Users: policy.TextSet{nobody}}},
		"a group":      {listed: policy.Approvers{Groups: policy.TextSet{nobody}}},
		"among others": {policy.Approvers{Users: policy.TextSet{nobody, fixture.UserID}}, true},
	} {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		server.Configure(func(s *fixture.Switches) { s.LoneIDAnswers404 = true })
		if c.first404 {
			server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusNotFound, Code: "Request_ResourceNotFound", Times: 1})
		}
		found, err := tenantOf(t, server).Approvers(t.Context(), c.listed)
		if err != nil || len(found) != c.listed.Count() || slices.ContainsFunc(found, func(a reference.Approver) bool { return (a.Fault() == reference.Missing) != (a.ID == nobody) }) {
			t.Errorf("%s: got %+v, %v", name, found, err)
		}
		if last := server.Requests()[len(server.Requests())-1]; last.Status != http.StatusNotFound {
			t.Errorf("%s: the fixture answered %d", name, last.Status)
		}
	}
}

// nameEachGroup does what Terraform does to groups with a warning each, so many at a time.
// Terraform takes up to think to come to the next resource.
func nameEachGroup(t *testing.T, server *fixture.Server, groups, parallelism int, think time.Duration) {
	tn, slots, random := tenantOf(t, server), make(chan struct{}, parallelism), rand.New(rand.NewPCG(1, 1))
	var running sync.WaitGroup
	for i := range groups {
		id := fmt.Sprintf("dddddddd-0000-4000-8000-%012d", i)
		server.AddGroup(id)
		server.NameGroup(id, "Group "+id)
		slots <- struct{}{}
		time.Sleep(time.Duration(random.Int64N(int64(think) + 1)))
		running.Go(func() {
			defer func() { <-slots }()
			_, err := tn.Policy(t.Context(), policy.Target{GroupID: id, RoleID: policy.Member})
			if name := tn.Names(t.Context(), policy.Approvers{Groups: policy.TextSet{id}})[id]; err != nil || name != "Group "+id {
				t.Errorf("%s is named %q, %v", id, name, err)
			}
		})
	}
	running.Wait()
}

func TestGroupsThatArePlannedTogetherAreNamedTogether(t *testing.T) {
	const groups = 120
	for _, latency := range []time.Duration{0, 100 * time.Millisecond} {
		for _, think := range []time.Duration{0, 5 * time.Millisecond, 150 * time.Millisecond} {
			synctest.Test(t, func(t *testing.T) {
				server := fixture.New(fixture.Embedded(), fixture.Options{})
				server.Configure(func(s *fixture.Switches) { s.Latency = latency })
				nameEachGroup(t, server, groups, 10, think)
				if got := requestsTo(server, "/groups"); got > groups/5 {
					t.Errorf("with a latency of %s and up to %s between resources, %d names took %d requests", latency, think, groups, got)
				}
			})
		}
	}
}

// tfpim review reads every policy first, and then asks for one name after another.
func TestGroupsThatWereReadBeforeAreNamedFifteenAtATime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		var targets []policy.Target
		for i := range 150 {
			targets = append(targets, policy.Target{GroupID: fmt.Sprintf("dddddddd-0000-4000-8000-%012d", i), RoleID: policy.Member})
			server.AddGroup(targets[i].GroupID)
		}
		tn := tenantOf(t, server)
		for _, p := range tn.ReadAll(t.Context(), targets, false) {
			if names := tn.Names(t.Context(), policy.Approvers{Groups: policy.TextSet{p.Target.GroupID}}); len(names) != 1 {
				t.Errorf("%s is named %q", p.Target, names)
			}
		}
		if got := requestsTo(server, "/groups"); got != 10 {
			t.Errorf("150 names took %d requests", got)
		}
	})
}

func TestGroupsThatComeOneByOneStopWaitingForOthers(t *testing.T) {
	for groups, most := range map[int]time.Duration{4: 0, 100: 3 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			nameEachGroup(t, fixture.New(fixture.Embedded(), fixture.Options{}), groups, 1, 0)
			if waited := time.Since(start); waited > most {
				t.Errorf("%d groups waited for %s", groups, waited)
			}
		})
	}
}

func TestAGroupThatWentAlongTooEarlyIsAskedForAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const id = "dddddddd-0000-4000-8000-000000000001"
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		server.Configure(func(s *fixture.Switches) { s.NewGroupShownAfter = time.Minute })
		server.AddGroup(id)
		server.NameGroup(id, "New")
		tn := tenantOf(t, server)
		if _, err := tn.Policy(t.Context(), policy.Target{GroupID: id, RoleID: policy.Member}); err != nil {
			t.Fatal(err)
		}
		tn.Names(t.Context(), policy.Approvers{Groups: policy.TextSet{fixture.GroupID}})
		if last := server.Requests()[len(server.Requests())-1]; !strings.Contains(last.Query.Get("$filter"), id) {
			t.Errorf("the new group did not go along with %s", last.Query)
		}
		time.Sleep(time.Hour)
		if names := tn.Names(t.Context(), policy.Approvers{Groups: policy.TextSet{id}}); names[id] != "New" {
			t.Errorf("got %q", names)
		}
	})
}
