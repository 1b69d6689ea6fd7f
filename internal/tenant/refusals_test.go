package tenant_test

import (
	"errors"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

func azureTenantOf(t *testing.T, server *fixture.Server) *tenant.Tenant {
	const loopback = "http://127.0.0.1"
	clients, err := connect.Open(auth.Settings{ARMEndpoint: loopback, ARMAccessToken: fixture.ARMAccessToken},
		auth.Options{Getenv: func(string) string { return "" }, Transport: server}, graph.V1, transport.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return tenant.New(clients, tenant.Options{})
}

func azureOwnerAt(scope string) policy.Target {
	return policy.Target{Scope: policy.CanonicalScope(scope), RoleID: fixture.AzureOwnerID}
}

func TestOnlyAnAnswerThatSaysSoMeansADeletedScope(t *testing.T) {
	const versions = "No such type for api version '2021-04-01'. The supported api-versions are '2019-09-01,2023-07-01'."
	scopeItself := func(r fixture.Request) bool { return !strings.Contains(r.Path, "Microsoft.Authorization") }
	firstVersion := func(r fixture.Request) bool { return scopeItself(r) && r.Query.Get("api-version") != "2023-07-01" }
	for name, c := range map[string]struct {
		deleted, gone bool
		fault         fixture.Fault
	}{
		"another version finds it":      {false, false, fixture.Fault{Kind: fixture.GraphError, Code: "InvalidResourceType", Message: versions, Match: firstVersion}},
		"another version finds it gone": {true, true, fixture.Fault{Kind: fixture.GraphError, Code: "InvalidResourceType", Message: versions, Match: firstVersion}},
		"no version is offered":         {false, false, fixture.Fault{Kind: fixture.GraphError, Code: "InvalidResourceType", Match: scopeItself}},
		"every request is refused":      {false, false, fixture.Fault{Kind: fixture.GraphError, Code: "InvalidResourceType"}},
		"a proxy's page":                {false, false, fixture.Fault{Kind: fixture.NonJSONBody}},
	} {
		t.Run(name, func(t *testing.T) {
			server := fixture.New(fixture.Embedded(), fixture.Options{})
			if server.RemovePolicy(fixture.Azure(fixture.ResourceScope, fixture.AzureOwnerID)); c.deleted {
				server.DeleteScope(fixture.ResourceScope)
			}
			c.fault.Status = http.StatusNotFound
			server.Inject(c.fault)
			_, err := azureTenantOf(t, server).Existing(t.Context(), azureOwnerAt(fixture.ResourceScope))
			if missing, _ := errors.AsType[*tenant.MissingError](err); err == nil || (missing != nil && missing.Gone()) != c.gone {
				t.Errorf("got %v, want gone to be %t", err, c.gone)
			}
		})
	}
}

func TestAManagementGroupThatListsNoPolicyGetsThatCause(t *testing.T) {
	for scope, want := range map[string]bool{fixture.ManagementGroupScope: true, fixture.SubscriptionScope: false} {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		server.RemovePolicy(fixture.Azure(scope, fixture.AzureOwnerID))
		_, err := azureTenantOf(t, server).Existing(t.Context(), azureOwnerAt(scope))
		if err == nil || strings.Contains(tenant.Explain(err), "never been assigned there") != want {
			t.Errorf("at %s: %v", scope, err)
		}
	}
}

func TestARefusedListLeavesTheHealthyRolesWorking(t *testing.T) {
	refuseLists := func() *fixture.Server {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		server.Inject(fixture.Fault{Kind: fixture.GraphError, Status: http.StatusNotFound, Code: "RoleSettingNotFound", Match: func(r fixture.Request) bool {
			return !strings.Contains(r.Query.Get("$filter"), "roleDefinitionId") || r.Ref.RoleID == global.RoleID
		}})
		return server
	}
	directory, azure := tenantOf(t, refuseLists()), azureTenantOf(t, refuseLists())
	for _, role := range policy.BuiltInRoles()[:3] {
		if _, err := directory.Existing(t.Context(), policy.Target{RoleID: role.TemplateID}); err != nil {
			t.Errorf("%s: %v", role.Name, err)
		}
	}
	for _, role := range policy.BuiltInAzureRoles()[:10] { // From the eighth on, the scope's list is tried.
		if _, err := azure.Existing(t.Context(), policy.Target{Scope: fixture.SubscriptionScope, RoleID: role.TemplateID}); err != nil {
			t.Errorf("%s: %v", role.Name, err)
		}
	}
	if _, err := directory.Existing(t.Context(), global); err == nil || !strings.Contains(tenant.Explain(err), "damaged") {
		t.Errorf("the damaged role gave %v", err)
	}
}

func TestASurveyLeavesNoPolicyOutForAnOutage(t *testing.T) {
	for length, fails := range map[time.Duration]bool{time.Minute: false, time.Hour: true} {
		synctest.Test(t, func(t *testing.T) {
			server, began := fixture.New(fixture.Embedded(), fixture.Options{}), time.Now()
			server.Inject(fixture.Fault{Kind: fixture.ServerError, Status: http.StatusServiceUnavailable, Match: func(r fixture.Request) bool {
				return r.Ref.GroupID == fixture.GroupID && time.Since(began) < length
			}})
			policies, err := tenantOf(t, server).Survey(t.Context(), tenant.Selection{DiscoverGroups: true})
			if err != nil || len(policies) != 4 {
				t.Fatalf("got %d policies and %v", len(policies), err)
			}
			for _, p := range policies {
				if p.Skippable || (p.Target.GroupID == fixture.GroupID && (p.Err != nil) != fails) {
					t.Errorf("after an outage of %s, %s has %v, and skippable is %t", length, p.Target, p.Err, p.Skippable)
				}
			}
		})
	}
}
