package provider_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/terraform-plugin-testing/helper/resource"
	"github.com/hashicorp/terraform-plugin-testing/knownvalue"
	"github.com/hashicorp/terraform-plugin-testing/querycheck"
	"github.com/hashicorp/terraform-plugin-testing/statecheck"
	"github.com/hashicorp/terraform-plugin-testing/tfversion"

	"terraform-provider-pim/internal/fixture"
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

func TestImportByIdentity(t *testing.T) {
	w := newWorld(t)
	config := wholePolicy("p", members, limit("PT1H")) + rule("p", exchange, adminMailRule)
	importing := func(address string) resource.TestStep {
		return resource.TestStep{ResourceName: address, ImportState: true, ImportStateKind: resource.ImportBlockWithResourceIdentity}
	}
	resource.UnitTest(t, resource.TestCase{
		ProtoV6ProviderFactories: factories(w.options),
		TerraformVersionChecks:   []tfversion.TerraformVersionCheck{tfversion.SkipBelow(tfversion.Version1_12_0)},
		Steps: []resource.TestStep{
			{Config: config, ConfigStateChecks: []statecheck.StateCheck{statecheck.ExpectIdentity("pim_role_policy.p", map[string]knownvalue.Check{
				"role_id": knownvalue.StringExact("member"), "group_id": knownvalue.StringExact(fixture.GroupID), "scope": knownvalue.Null(),
			})}},
			importing("pim_role_policy.p"), importing(ruleType(adminMailRule) + ".p"),
		},
	})
}

func TestQueryFindsEveryPolicy(t *testing.T) {
	w := wholeTenant(t)
	roles := slices.DeleteFunc(w.server.Refs(), func(ref fixture.Ref) bool { return ref.GroupID != "" })
	resource.UnitTest(t, resource.TestCase{
		ProtoV6ProviderFactories: factories(w.options),
		TerraformVersionChecks:   []tfversion.TerraformVersionCheck{tfversion.SkipBelow(tfversion.Version1_14_0)},
		Steps: []resource.TestStep{{Config: wholePolicy("p", exchange, nil)}, {
			Query: true,
			Config: strings.Join([]string{
				`provider "pim" {}`, `list "pim_role_policy" "all" {`, "provider = pim", "limit = 1000", fmt.Sprintf("config {\ngroup_ids = [%q]\n}", fixture.GroupID), "}",
			}, "\n"),
			QueryResultChecks: []querycheck.QueryResultCheck{
				querycheck.ExpectLength("pim_role_policy.all", len(roles)+2),
				querycheck.ExpectIdentity("pim_role_policy.all", map[string]knownvalue.Check{"role_id": knownvalue.StringExact(globalID), "group_id": knownvalue.Null()}),
			},
		}},
	})
}
