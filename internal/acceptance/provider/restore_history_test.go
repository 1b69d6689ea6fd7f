package provider_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

const otherTenantID = "0ddba110-0000-4000-8000-000000000002"

func TestRestoreStaysInItsTenant(t *testing.T) {
	w := newWorld(t)
	other := fixture.New(fixture.EmbeddedAs(otherTenantID), fixture.Options{Now: w.clock.Now})
	listener := other.Start()
	t.Cleanup(listener.Close)
	other.Edit(global, expirationRule, portalUser, storeJSON(lasts("PT3H")))
	lastsThere := func(want string) {
		t.Helper()
		if got := other.Rule(global, expirationRule)["maximumDuration"]; got != want {
			t.Errorf("the other tenant holds %v, want %s", got, want)
		}
	}
	config, elsewhere := wholePolicy("p", global, limit("PT1H"), restore), fmt.Sprintf("graph_endpoint = %q", listener.URL)
	w.apply(config).passes()

	w.arguments = elsewhere
	w.apply(config, "-destroy").fails("in another tenant", otherTenantID, "maximum_duration: PT8H")
	w.apply("", "-refresh=false").fails("in another tenant")
	lastsThere("PT3H")

	w.apply(config).passes().neverSays("Drift")
	lastsThere("PT1H")
	w.arguments = ""
	w.apply(config, "-destroy").passes().warns("Cannot restore", otherTenantID, "maximum_duration: PT3H")
	w.holds(global, expirationRule, lasts("PT8H"))
}

func TestRepairedDriftIsNeverRestored(t *testing.T) {
	t.Parallel()
	for name, adopt := range map[string]string{"created": "", "imported": importBlock("pim_role_policy.p", importID(global))} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.edit(global, approvalRule, approvalBy(true, user(userA)))
			config := wholePolicy("p", global, rules{approvalRule: approvedBy(userA)}, restore)
			w.apply(config + adopt).passes().sendsPatches(0)
			w.edit(global, approvalRule, approvalBy(true, user(userA), user(userB)))
			w.apply(config).passes().sendsPatches(1)
			w.apply("").passes().sendsPatches(0)
			w.holds(global, approvalRule, approvalBy(true, user(userA)))
		})
	}
}

func TestEarlierValuesSurviveAnAbsenceThatWasNotConfirmed(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.Permissions = []string{fixture.WriteGroupPolicies} })
	config := wholePolicy("p", members, limit("PT1H"), restore)
	w.apply(config).passes()

	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusNotFound, Code: "ResourceNotFound", Match: func(r fixture.Request) bool {
		return strings.HasSuffix(r.Path, "Assignments")
	}})
	w.apply(config).isEmpty().warns("Cannot refresh", "values to restore")
	w.apply("").fails("Cannot restore", "maximum_duration: PT8H", "terraform state rm")
	w.server.ClearFaults()
	w.apply("").passes()
	w.holds(members, expirationRule, lasts("PT8H"))
}

func TestADeletedGroupsEarlierValuesAreListed(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", members, limit("PT1H"), restore)).passes()
	w.server.DeleteGroup(members.GroupID)
	w.apply("").passes().warns("Dropping", "maximum_duration: PT8H")
}

func TestBaselinesJudgeARestore(t *testing.T) {
	w := newWorld(t)
	w.arguments = `baselines = ["cisa-scuba"]`
	w.apply(wholePolicy("p", global, rules{approvalRule: "required = true\n" + approvedBy(userA)}, restore)).passes()
	w.apply("").fails("Baseline broken by", "MS.AAD.7.6v1", `on_destroy = "restore"`).sendsPatches(0)
}

func TestTheRestoresOfATradeAreOneWrite(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	config := ruleResources("p", global, byContext, restore)
	w.apply(config).passes()
	w.save(config, "-destroy").neverSays("Weakening")
	w.applyElsewhere().passes().sendsPatches(1)
	w.isGuardedBy(global, true, false)
}

func TestASecondOwnerRestoresTheSameValue(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("a", global, limit("PT1H"), restore)).passes()
	for _, duration := range []string{"PT1H", "PT2H"} {
		w.apply(wholePolicy("a", global, limit(duration), restore) + wholePolicy("b", global, limit(duration), restore)).passes()
	}
	w.apply("").passes()
	w.holds(global, expirationRule, lasts("PT8H"))
}

func TestATaintedResourceThatIsCreatedFirstListsItsEarlierValues(t *testing.T) {
	w := newWorld(t)
	config := wholePolicy("p", global, limit("PT1H"), restore, "lifecycle { create_before_destroy = true }")
	w.apply(config).passes()
	w.run("taint", "pim_role_policy.p").passes()
	w.apply(config).passes().warns("no resource holds any more", "maximum_duration: PT8H").sendsPatches(0)
}

func TestValuesThatNoSuccessorCouldLearnOfAreListed(t *testing.T) {
	w := newWorld(t)
	config := wholePolicy("p", global, limit("PT1H"), restore, "lifecycle { create_before_destroy = true }")
	w.apply(config).passes()
	w.save(config, "-replace=pim_role_policy.p")
	w.applyElsewhere().passes().warns("no resource holds any more", "maximum_duration: PT8H").sendsPatches(0)
}
