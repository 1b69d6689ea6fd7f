package connect_test

import (
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// open reaches a fixture with no socket.
func open(t *testing.T, settings auth.Settings, version graph.Version) (connect.Clients, *fixture.Server) {
	server := fixture.New(fixture.Embedded(), fixture.Options{})
	settings.GraphEndpoint, settings.ARMEndpoint, settings.UseCLI = "https://graph.test", "https://arm.test", new(false)
	clients, err := connect.Open(settings, auth.Options{Getenv: func(string) string { return "" }, Transport: server}, version, transport.Options{UserAgent: "shared"})
	if err != nil || len(server.Requests()) > 0 {
		t.Fatalf("opening made %d requests: %v", len(server.Requests()), err)
	}
	return clients, server
}

var azureOwner = policy.Target{Scope: fixture.SubscriptionScope, RoleID: fixture.AzureOwnerID}

func TestEachServiceGetsItsOwnTokenAndTheMatchingVersion(t *testing.T) {
	for version, armVersion := range map[graph.Version]string{graph.V1: "2020-10-01", graph.Beta: "2024-09-01-preview"} {
		clients, server := open(t, auth.Settings{AccessToken: fixture.AccessToken, ARMAccessToken: fixture.ARMAccessToken}, version)
		if _, err := clients.Graph.PIMGroupIDs(t.Context()); err != nil {
			t.Fatal(err)
		}
		if _, err := clients.ARM.Policies(t.Context(), azureOwner); err != nil {
			t.Fatal(err)
		}
		if got := server.RequestsTo(fixture.ARM)[0].Query.Get("api-version"); got != armVersion || len(server.Misdirected()) > 0 {
			t.Errorf("%s goes with %s, and %d tokens went astray", version, got, len(server.Misdirected()))
		}
		for _, request := range server.Requests() {
			if agent := request.Header.Get("User-Agent"); agent != "shared" {
				t.Errorf("%s has the User-Agent %q", request.Path, agent)
			}
		}
	}
}

func TestAServiceWithNoSignInFailsOnlyWhenItIsUsed(t *testing.T) {
	clients, server := open(t, auth.Settings{AccessToken: fixture.AccessToken}, graph.V1)
	if _, err := clients.ARM.Policies(t.Context(), azureOwner); err == nil || !strings.Contains(err.Error(), "arm_access_token") || len(server.Requests()) > 0 {
		t.Errorf("ARM was sent %d requests, and gave %v", len(server.Requests()), err)
	}
	if _, err := clients.Graph.PIMGroupIDs(t.Context()); err != nil {
		t.Error(err)
	}
}
