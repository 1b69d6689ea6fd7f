package provider_test

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

func approvalOf(userIDs []string, groupIDs ...string) rules {
	return rules{approvalRule: fmt.Sprintf("required = true\napprovers = { user_ids = %s, group_ids = %s }",
		encode(append([]string{}, userIDs...)), encode(append([]string{}, groupIDs...)))}
}

func TestEachKindOfBadApprover(t *testing.T) {
	t.Parallel()
	able := []string{fixture.UserID, fixture.SecondUserID}
	cases := []struct {
		settings rules
		says     string
	}{
		{approvalOf(append(able, nobody)), nobody + " does not exist"},
		{approvalOf(able, newGroupID), newGroupID + " does not exist"},
		{approvalOf(append(able, fixture.ApproverGroupID)), `("Access Approvers") is a group, and is listed as a user`},
		{approvalOf(able, fixture.MemberUserID), "is a user, and is listed as a group"},
		{approvalOf(append(able, fixture.DisabledUserID)), "is disabled"},
		{approvalOf(able, fixture.EmptyGroupID), `("Former Approvers") is a group with no enabled user`},
		{approvalOf(able[:1]), "only one person can approve"},
		{approvalOf([]string{fixture.MemberUserID}, fixture.SecondGroupID), "only one person can approve"},
		{approvalOf(nil, fixture.ApproverGroupID), ""},
	}
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := checking(t)
			w.server.RemoveGroupMember(fixture.SecondGroupID, fixture.SecondMemberUserID)
			var config string
			for i, c := range cases {
				config += write(fmt.Sprint("r", i), w.role(someRoles[i]+" Administrator"), c.settings)
			}
			warned := w.plan(config).passes().saysOnly(len(cases) - 1)
			w.arguments = `references = "error"`
			refused := w.apply(config).sendsPatches(0)
			for i, c := range cases[:len(cases)-1] {
				warned.warns(`Reference in "`+someRoles[i], c.says)
				refused.fails(`Reference in "`+someRoles[i], c.says)
			}
		})
	}
}

func TestApproversAreCheckedWhenThePlanBeginsToRelyOnThem(t *testing.T) {
	w := checking(t)
	w.edit(exchange, approvalRule, approvalBy(false, user(fixture.DisabledUserID), group(fixture.ApproverGroupID)))
	w.plan(rule("p", exchange, approvalRule, "timeout_days = 2")).passes().isQuiet().sendsRequests(1)
	w.apply(rule("p", exchange, approvalRule, "required = true")).passes().warns("is disabled")
	w.plan(wholePolicy("p", exchange, approvalOf([]string{fixture.DisabledUserID}))).passes().neverSays("is disabled").
		warns("nobody can approve").warns("Approvers removed", `("Access Approvers")`)
	w.plan(wholePolicy("p", exchange, approvalOf([]string{fixture.DisabledUserID, fixture.UserID}, fixture.ApproverGroupID))).
		passes().warns("Weakening", `("Ada Example")`, "can approve too").neverSays("Reference")
}

func TestANewGroupThatTheDirectoryDoesNotShowIsNoError(t *testing.T) {
	w := checking(t)
	w.arguments = `references = "error"`
	w.server.Configure(func(s *fixture.Switches) { s.NewGroupShownAfter = time.Hour })
	w.server.AddGroup(newGroupID)
	w.converge(curtain(0) + rule("p", exchange, approvalRule, "required = true", "approvers = { group_ids = ["+unknown(strconv.Quote(newGroupID))+"] }")).warns("does not exist yet")
	w.holds(exchange, approvalRule, approvalBy(true, group(newGroupID)))
}

func TestWhoIsDisabledCannotBeSeenWithTheBasicPermission(t *testing.T) {
	w := checking(t)
	w.grant(append([]string{fixture.ReadUsersBasic, fixture.ReadGroups}, policyPermissions...))
	w.plan(wholePolicy("p", exchange, approvalOf([]string{fixture.DisabledUserID}, fixture.EmptyGroupID))).passes().warns("not checked", "User.Read.All").warns("no enabled user")
}

func TestAFaultOfALookUpIsNoMissingPermission(t *testing.T) {
	w := checking(t)
	w.server.Inject(fixture.Fault{Kind: fixture.ServerError, Status: http.StatusServiceUnavailable, Match: func(r fixture.Request) bool { return strings.HasSuffix(r.Path, "/users") }})
	config := wholePolicy("p", exchange, approvalOf([]string{nobody}))
	w.plan(config).passes().warns("not checked", "503", "Run again later").neverSays("Read.All").neverSays("Grant")

	w.server.ClearFaults()
	w.server.Configure(func(s *fixture.Switches) { s.LoneIDAnswers404 = true })
	w.plan(config).passes().warns(nobody + " does not exist").neverSays("not checked")
}

func TestThirtyRolesShareTheirChecks(t *testing.T) {
	w := checking(t)
	ids := someUsers(20)
	for i, id := range ids {
		w.server.AddUser(id, fmt.Sprint("user", i, "@fixture.example"), fmt.Sprint("User ", i))
	}
	settings := toContext(fixture.MFAContext)
	maps.Copy(settings, approvalOf(ids, fixture.ApproverGroupID))
	var config string
	for i, ref := range w.server.Refs()[:30] {
		config += wholePolicy(fmt.Sprint("r", i), ref, settings)
	}
	w.plan(config).passes().isQuiet().sendsRequests(7)
}

func TestApproversAreFoundByNamesThatStayText(t *testing.T) {
	w := checking(t)
	w.server.AddUser(nobody, "$svc+pim@fixture.example", "Service")
	groupNames := map[string]string{fixture.GroupID: `R&D "Tier 0" 100%`, fixture.SecondGroupID: "O'Brien') or ('a eq 'a", fixture.FreshGroupID: "承認者 Утверждающие"}
	for id, name := range groupNames {
		w.server.NameGroup(id, name)
	}
	find := func(users []string, groups ...string) string {
		return block("data", "pim_approvers", "a", "users = "+encode(users), "groups = "+encode(groups)) + output("found", "data.pim_approvers.a")
	}
	w.apply(find([]string{"$svc+pim@fixture.example", fixture.GuestUserName, " ADA@fixture.example"}, slices.Collect(maps.Values(groupNames))...)).passes().sendsRequests(2).
		outputHolds("found", fmt.Sprintf(`{"user_ids":%s,"group_ids":%s}`, encode([]string{nobody, fixture.GuestUserID, fixture.UserID}), encode(slices.Collect(maps.Keys(groupNames)))))

	w.server.NameGroup(fixture.EmptyGroupID, "access approvers")
	w.plan(find([]string{"nobody@fixture.example"}, "Access Approvers")).neverWaits().
		fails("Cannot find the users", `"nobody@fixture.example"`).fails("Several groups", fixture.EmptyGroupID, fixture.ApproverGroupID)
	w.grant(policyPermissions)
	w.plan(find([]string{"ada@fixture.example"})).fails("User.ReadBasic.All").sendsRequests(1)
}
