package provider_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-testing/helper/resource"
	"github.com/hashicorp/terraform-plugin-testing/knownvalue"
	"github.com/hashicorp/terraform-plugin-testing/querycheck"
	"github.com/hashicorp/terraform-plugin-testing/statecheck"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/provider"
	"terraform-provider-pim/internal/tools/tfrun"
)

func TestMoveFromAzuread(t *testing.T) {
	w := newWorld(t)
	owners := fixture.Owner(fixture.GroupID)
	w.managedByAzuread("old", owners)
	const moved = "moved {\nfrom = azuread_group_role_management_policy.old\nto = pim_role_policy.p\n}\n"
	w.apply(moved + wholePolicy("p", owners, limit("PT120M"))).isEmpty().isQuiet().sendsPatches(0)
	if state := w.state(); len(state) != 1 {
		t.Errorf("the state has %s", encode(state))
	}

	w.converge(wholePolicy("p", owners, limit("PT1H"), restore))
	w.holds(owners, expirationRule, lasts("PT1H"))
	w.apply("").passes()
	w.holds(owners, expirationRule, lasts("PT2H"))
	w.holds(members, expirationRule, lasts("PT8H"))
}

// playSteps runs a case of the testing library, with the provider declared as a user declares it.
func (w *world) playSteps(t *testing.T, c resource.TestCase) {
	t.Helper()
	c.ProtoV6ProviderFactories = map[string]func() (tfprotov6.ProviderServer, error){
		"pim": func() (tfprotov6.ProviderServer, error) { return provider.NewServer(w.options), nil },
	}
	for i, step := range c.Steps {
		if step.Config != "" && !step.Query {
			c.Steps[i].Config = tfrun.Requirement + step.Config
		}
	}
	resource.UnitTest(t, c)
}

func TestImportByIdentity(t *testing.T) {
	needIdentity(t)
	w := newWorld(t)
	config := wholePolicy("p", members, limit("PT1H")) + rule("p", exchange, adminMailRule)
	importing := func(address string) resource.TestStep {
		return resource.TestStep{ResourceName: address, ImportState: true, ImportStateKind: resource.ImportBlockWithResourceIdentity}
	}
	w.playSteps(t, resource.TestCase{
		Steps: []resource.TestStep{
			{Config: config, ConfigStateChecks: []statecheck.StateCheck{statecheck.ExpectIdentity("pim_role_policy.p", map[string]knownvalue.Check{
				"role_id": knownvalue.StringExact("member"), "group_id": knownvalue.StringExact(fixture.GroupID), "scope": knownvalue.Null(),
			})}},
			importing("pim_role_policy.p"), importing(ruleType(adminMailRule) + ".p"),
		},
	})
}

func TestQueryFindsEveryPolicy(t *testing.T) {
	needQuery(t)
	w := wholeTenant(t)
	roles := slices.DeleteFunc(w.server.Refs(), func(ref fixture.Ref) bool { return ref.GroupID != "" })
	w.playSteps(t, resource.TestCase{
		Steps: []resource.TestStep{{Config: wholePolicy("p", exchange, nil)}, {
			Query: true,
			Config: strings.Join([]string{
				`provider "pim" {}`, `list "pim_role_policy" "all" {`, "provider = pim", "limit = 1000", fmt.Sprintf("config {\ngroup_ids = [%q]\n}", fixture.GroupID), "}",
			}, "\n"),
			QueryResultChecks: []querycheck.QueryResultCheck{
				querycheck.ExpectLength("pim_role_policy.all", len(roles)+2),
				querycheck.ExpectIdentity("pim_role_policy.all", map[string]knownvalue.Check{"role_id": knownvalue.StringExact(globalID), "group_id": knownvalue.Null(), "scope": knownvalue.Null()}),
			},
		}},
	})
}
