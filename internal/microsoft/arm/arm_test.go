package arm

import (
	"context"
	"encoding/json"
	"net/http"
	"testing"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	azpolicy "github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

type staticToken struct{}

func (staticToken) GetToken(context.Context, azpolicy.TokenRequestOptions) (azcore.AccessToken, error) {
	return azcore.AccessToken{Token: fixture.ARMAccessToken, ExpiresOn: time.Now().Add(time.Hour)}, nil
}

// clientOf reaches a fixture with no socket.
func clientOf(t *testing.T, switches fixture.Switches) (*Client, *fixture.Server) {
	server := fixture.New(fixture.Embedded(), fixture.Options{})
	server.Configure(func(s *fixture.Switches) { *s = switches })
	client, err := NewClient(false, transport.Options{Endpoint: "https://arm.test", Credential: staticToken{}, Transport: server})
	if err != nil {
		t.Fatal(err)
	}
	return client, server
}

var (
	owner      = policy.Target{Scope: fixture.SubscriptionScope, RoleID: fixture.AzureOwnerID}
	ownerRef   = fixture.Azure(owner.Scope, owner.RoleID)
	expiration = policy.Key{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}
)

func readOwner(t *testing.T, client *Client) Policy {
	policies, err := client.Policies(t.Context(), owner)
	for _, p := range policies {
		if p.Target == owner && p.Err == nil && err == nil {
			return p
		}
	}
	t.Fatalf("the role is not among %d policies: %v", len(policies), err)
	return Policy{}
}

func TestEachShapeOfAnswerGivesTheSamePolicy(t *testing.T) {
	for name, switches := range map[string]fixture.Switches{
		"plain":                     {},
		"assignments lack rules":    {NoEffectiveRules: true},
		"old ids, unrelated names":  {OldAzureIDs: true, UnrelatedPolicyNames: true, NoEffectiveRules: true},
		"empty values are left out": {EmptyValues: fixture.EmptyValuesAbsent},
		"empty values are null":     {EmptyValues: fixture.EmptyValuesNull},
	} {
		t.Run(name, func(t *testing.T) {
			client, server := clientOf(t, switches)
			server.Edit(ownerRef, expiration.Rule.String(), "Ada", func(r fixture.Rule) { r["maximumDuration"] = "PT3H" })
			server.Edit(ownerRef, policy.ActivationEnablement.String(), "Ada", func(r fixture.Rule) { r["enabledRules"] = []any{} })
			p := readOwner(t, client)
			if p.RoleName != "Owner" || p.ModifiedBy != "Ada" || len(p.Rules) != 17 || p.Rules.Format(expiration) != "PT3H" || !policy.IsOff(p.Rules.Switch(policy.ActivationMFA)) {
				t.Errorf("%q by %q has %d rules, and lasts %s", p.RoleName, p.ModifiedBy, len(p.Rules), p.Rules.Format(expiration))
			}
		})
	}
}

type unchangedBase policy.Live

func (b unchangedBase) Fresh(context.Context) (policy.Live, error) { return policy.Live(b), nil }
func (unchangedBase) Expired() bool                                { return false }

func TestPatchSendsTheChangedRuleOrAll(t *testing.T) {
	for all, wantRules := range map[bool]int{false: 1, true: 17} {
		client, server := clientOf(t, fixture.Switches{})
		want := policy.Rules{policy.ActivationEnablement: {Enablement: policy.Enablement{MFA: new(true)}}}
		answered, err := client.Patch(t.Context(), unchangedBase(readOwner(t, client).Live), want.IDs(), want, all)
		if err != nil || !policy.IsOn(answered.Switch(policy.ActivationMFA)) || !policy.IsOn(readOwner(t, client).Rules.Switch(policy.ActivationMFA)) {
			t.Fatalf("MFA is not on: %v", err)
		}
		var sent struct{ Properties struct{ Rules []any } }
		if patch := server.Requests()[1]; patch.Method != http.MethodPatch || json.Unmarshal(patch.Body, &sent) != nil || len(sent.Properties.Rules) != wantRules {
			t.Errorf("%s sent %d rules, want %d", patch.Method, len(sent.Properties.Rules), wantRules)
		}
	}
}

func TestReadScopeTellsWhetherEachKindOfScopeExists(t *testing.T) {
	client, _ := clientOf(t, fixture.Switches{})
	for _, scope := range []string{fixture.ManagementGroupScope, fixture.SubscriptionScope, fixture.ResourceGroupScope, fixture.ResourceScope} {
		if err := client.ReadScope(t.Context(), policy.CanonicalScope(scope)); err != nil {
			t.Errorf("%s: %v", scope, err)
		}
	}
	if err := client.ReadScope(t.Context(), policy.CanonicalScope(fixture.ResourceGroupScope+"2")); transport.Status(err) != http.StatusNotFound {
		t.Errorf("a missing resource group gave %v", err)
	}
}

func TestReadComplaint(t *testing.T) {
	for body, want := range map[string][2]string{
		`{"error":{"code":"Denied","message":"No."}}`: {"Denied", "No."},
		`{"code":"Denied","message":"No."}`:           {"Denied", "No."},
		`"No."`:                                       {"", "No."},
		`<html>No.</html>`:                            {},
	} {
		if got := readComplaint([]byte(body)); [2]string{got.Code, got.Message} != want {
			t.Errorf("%s gave %+v", body, got)
		}
	}
}

func TestSameScope(t *testing.T) {
	for returned, want := range map[string]bool{
		owner.Scope: true, "/providers/Microsoft.Subscription" + owner.Scope: true, "": true,
		fixture.SecondSubscriptionScope: false, fixture.ResourceGroupScope: false,
	} {
		if sameScope(returned, owner.Scope) != want {
			t.Errorf("%q: want %t", returned, want)
		}
	}
}
