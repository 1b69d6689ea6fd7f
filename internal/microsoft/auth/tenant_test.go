package auth_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"terraform-provider-pim/internal/microsoft/auth"
)

func TestTenantID(t *testing.T) {
	ofOther := jwt(`{"tid":%q}`, otherID)
	for name, tc := range map[string]struct {
		settings     auth.Settings
		issued, want string
	}{
		"claim in capitals":   {auth.Settings{TenantID: "contoso.test"}, jwt(`{"tid":%q}`, strings.ToUpper(tenantID)), tenantID},
		"claim over setting":  {auth.Settings{TenantID: tenantID}, ofOther, otherID},
		"no claim, a GUID":    {auth.Settings{TenantID: strings.ToUpper(tenantID)}, "opaque", tenantID},
		"no claim, a domain":  {auth.Settings{TenantID: "contoso.test"}, "opaque", ""},
		"ready with a claim":  {auth.Settings{TenantID: tenantID, AccessToken: ofOther}, "", otherID},
		"ready with no claim": {auth.Settings{TenantID: tenantID, AccessToken: "opaque"}, "", ""},
		"failed sign-in":      {auth.Settings{TenantID: tenantID}, "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			n := &network{token: func(w http.ResponseWriter, _ *http.Request) {
				reply(w, http.StatusOK, vars{"access_token": tc.issued, "expires_in": "60"})
			}}
			c := n.connect(t, tc.settings, app(vars{"ARM_CLIENT_SECRET": secret}))
			wantEqual(t, "tenant", c.Graph.TenantID(t.Context()), tc.want)
		})
	}
}

func TestTenantIDComesFromTheLastToken(t *testing.T) {
	c := new(network).connect(t, auth.Settings{}, nil)
	for token, want := range map[string]string{jwt(`{"tid":%q}`, tenantID): tenantID, jwt(`{"tid":%q}`, otherID): otherID, "opaque": ""} {
		az := standInCLI(t, cliAnswer(token))
		wantToken(t, c, token)
		wantEqual(t, "tenant", c.Graph.TenantID(t.Context()), want)
		wantEqual(t, "calls of az", strings.Count(az(), "get-access-token"), 1)
	}
}

func TestTenantIDSignsInOnceAndForgetsAFailure(t *testing.T) {
	c := new(network).connect(t, auth.Settings{}, nil)
	standInCLI(t, "exit 1")
	wantEqual(t, "tenant", c.Graph.TenantID(t.Context()), "")

	az := standInCLI(t, cliAnswer(jwt(`{"tid":%q}`, tenantID)))
	var callers sync.WaitGroup
	for range 10 {
		callers.Go(func() { wantEqual(t, "tenant", c.Graph.TenantID(t.Context()), tenantID) })
	}
	callers.Wait()
	wantEqual(t, "calls of az", strings.Count(az(), "get-access-token"), 1)
}
