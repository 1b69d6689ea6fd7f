package provider_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
)

// testdata holds state files, private state included, as releases wrote them: 0.1.0 is commit d782cfa,
// and 0.2.0 is 820b57c. Users hold such files, so they are never regenerated.
func stateV0Config() string {
	first, _ := fixtureCast.policies()
	return wholePolicy("p", members, first.settings(), restore) + ruleResources("p", exchange, rules{
		expirationRule: first[expirationRule].hcl, enablementRule: first[enablementRule].hcl, approvalRule: first[approvalRule].hcl,
		contextRule: first[contextRule].hcl, adminMailRule: first[adminMailRule].hcl,
	}, restore)
}

func TestStateOfEachReleaseOpensWhole(t *testing.T) {
	t.Parallel()
	for release, config := range map[string]string{
		"0.1.0": stateV0Config(),
		"0.2.0": stateV0Config() + wholePolicy("azure", azureOwner, limit("PT10H"), restore, because("CHG-1")),
	} {
		t.Run(release, func(t *testing.T) {
			w := newWorld(t)
			stored := func() map[string]any {
				return decode(encode(map[string]any{"group": w.server.Rules(members), "role": w.server.Rules(exchange), "azure": w.server.Rules(azureOwner)}))
			}
			original := stored()
			w.apply(config).passes() // This brings the tenant to where that release left it.

			state, err := os.ReadFile("testdata/state-" + release + ".json")
			must(err)
			must(w.workspace.Write("terraform.tfstate", string(state)))
			w.plan(config, "-refresh=false").isEmpty().isQuiet()
			w.plan(config).isEmpty().isQuiet()

			w.apply(config, "-destroy").passes()
			if restored := stored(); !sameMeaning(restored, original) {
				t.Errorf("restored\n%s\nwant\n%s", encode(restored), encode(original))
			}
		})
	}
}

func TestIdentityOfTheFirstReleaseStaysTheSame(t *testing.T) {
	p := newWorld(t).protocol(t)
	const typeName = "pim_role_policy"
	stored := fmt.Sprintf(`{"group_id":%q,"role_id":"member"}`, members.GroupID)
	// Terraform decodes an identity of the current version by itself.
	identity := &tfprotov6.ResourceIdentityData{IdentityData: &tfprotov6.DynamicValue{JSON: []byte(stored)}}
	if version := p.identities[typeName].Version; version != 0 {
		t.Fatalf("identities have version %d, so stored ones need an upgrade", version)
	}

	var file struct {
		Resources []struct {
			Type      string
			Instances []struct{ Attributes json.RawMessage }
		}
	}
	data, err := os.ReadFile("testdata/state-0.1.0.json")
	must(errors.Join(err, json.Unmarshal(data, &file)))
	if file.Resources[0].Type != typeName {
		t.Fatalf("the state begins with %s", file.Resources[0].Type)
	}
	old := file.Resources[0].Instances[0]
	state, err := p.server.UpgradeResourceState(t.Context(), &tfprotov6.UpgradeResourceStateRequest{TypeName: typeName, RawState: &tfprotov6.RawState{JSON: old.Attributes}})
	p.succeeded(state.Diagnostics, err)

	// The framework refuses a refresh that changes an identity.
	read, err := p.server.ReadResource(t.Context(), &tfprotov6.ReadResourceRequest{TypeName: typeName, CurrentState: state.UpgradedState, CurrentIdentity: identity})
	p.succeeded(read.Diagnostics, err)
	if got := p.identity(typeName, read.NewIdentity); got != "group_id="+members.GroupID+" role_id=member scope=" {
		t.Errorf("the identity is %s", got)
	}
}
