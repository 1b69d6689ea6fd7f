package provider_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
)

// testdata/state-v0.json is a state file, private state included, as the first
// release wrote it for this configuration. Users hold such files, so it is
// never regenerated: a new format gets a file and a test of its own.
func stateV0Config() string {
	first, _ := fixtureCast.policies()
	return wholePolicy("p", members, first.settings(), restore) + ruleResources("p", exchange, rules{
		expirationRule: first[expirationRule].hcl, enablementRule: first[enablementRule].hcl, approvalRule: first[approvalRule].hcl,
		contextRule: first[contextRule].hcl, adminMailRule: first[adminMailRule].hcl,
	}, restore)
}

func TestStateOfTheFirstReleaseOpensWhole(t *testing.T) {
	w := newWorld(t)
	original := encode([]any{w.server.Rules(members), w.server.Rules(exchange)})
	w.apply(stateV0Config()).passes() // This brings the tenant to where that release left it.

	state, err := os.ReadFile("testdata/state-v0.json")
	must(err)
	must(w.workspace.Write("terraform.tfstate", string(state)))
	w.plan(stateV0Config(), "-refresh=false").isEmpty().isQuiet()
	w.plan(stateV0Config()).isEmpty().isQuiet()

	w.apply(stateV0Config(), "-destroy").passes()
	if restored := encode([]any{w.server.Rules(members), w.server.Rules(exchange)}); !sameMeaning(decode(`{"v":`+restored+`}`), decode(`{"v":`+original+`}`)) {
		t.Errorf("restored\n%s\nwant\n%s", restored, original)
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
	data, err := os.ReadFile("testdata/state-v0.json")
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
