package auth_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"terraform-provider-pim/internal/microsoft/auth"
)

func TestMethodOrder(t *testing.T) {
	identityEndpoint(t, &network{})
	env := app(vars{
		"PIM_ACCESS_TOKEN":                       "ready",
		"ARM_CLIENT_CERTIFICATE":                 certificates().pem(),
		"ARM_CLIENT_SECRET":                      secret,
		"ARM_USE_OIDC":                           "true",
		"ARM_OIDC_TOKEN_FILE_PATH":               tempFile(t, "assertion"),
		"ARM_OIDC_TOKEN":                         "assertion",
		"ARM_ADO_PIPELINE_SERVICE_CONNECTION_ID": otherID,
		"SYSTEM_OIDCREQUESTURI":                  "https://pipelines.test/oidc",
		"SYSTEM_ACCESSTOKEN":                     "request",
		"ARM_OIDC_REQUEST_URL":                   "https://actions.test/oidc",
		"ACTIONS_ID_TOKEN_REQUEST_TOKEN":         "request",
		"ACTIONS_ID_TOKEN_REQUEST_URL":           "https://actions.test/oidc",
		"ARM_USE_AKS_WORKLOAD_IDENTITY":          "true",
		"AZURE_FEDERATED_TOKEN_FILE":             tempFile(t, "assertion"),
		"ARM_USE_MSI":                            "true",
	})
	for _, step := range []struct{ method, variable string }{
		{"access token", "PIM_ACCESS_TOKEN"},
		{"client certificate", "ARM_CLIENT_CERTIFICATE"},
		{"client secret", "ARM_CLIENT_SECRET"},
		{"OIDC token file", "ARM_OIDC_TOKEN_FILE_PATH"},
		{"OIDC token", "ARM_OIDC_TOKEN"},
		{"Azure Pipelines OIDC", "ARM_ADO_PIPELINE_SERVICE_CONNECTION_ID"},
		{"GitHub Actions OIDC", "ARM_OIDC_REQUEST_URL"},
		{"AKS workload identity", "ARM_USE_OIDC"},
		{"AKS workload identity", "ARM_USE_AKS_WORKLOAD_IDENTITY"},
		{"managed identity", "ARM_USE_MSI"},
		{"Azure CLI", ""},
	} {
		wantEqual(t, "method", new(network).connect(t, auth.Settings{}, env).Method, step.method)
		delete(env, step.variable)
	}
}

func TestFailureNeverFallsThrough(t *testing.T) {
	for name, env := range map[string]vars{
		"access token":          {"PIM_ACCESS_TOKEN": jwt(`{"exp":1}`), "ARM_CLIENT_SECRET": secret},
		"client certificate":    {"ARM_CLIENT_CERTIFICATE": certificates().pem(), "ARM_CLIENT_SECRET": secret},
		"client secret":         {"ARM_CLIENT_SECRET": secret, "ARM_USE_OIDC": "true", "ARM_OIDC_TOKEN": "assertion"},
		"OIDC token":            {"ARM_USE_OIDC": "true", "ARM_OIDC_TOKEN": "assertion"},
		"AKS workload identity": {"ARM_USE_AKS_WORKLOAD_IDENTITY": "true", "AZURE_FEDERATED_TOKEN_FILE": tempFile(t, "assertion")},
		"managed identity":      {},
	} {
		t.Run(name, func(t *testing.T) {
			az := standInCLI(t, cliAnswer("from-cli"))
			n := &network{token: func(w http.ResponseWriter, _ *http.Request) {
				reply(w, http.StatusUnauthorized, vars{"error": "invalid_client"})
			}}
			identityEndpoint(t, n)

			c := n.connect(t, auth.Settings{UseMSI: new(true), UseCLI: new(true)}, app(env))
			wantEqual(t, "method", c.Method, name)
			wantTokenError(t, c)
			want := 1
			if name == "access token" {
				want = 0
			}
			wantEqual(t, "token requests", len(n.sentTo("/token")), want)
			wantEqual(t, "calls of az", az(), "")
		})
	}
}

func TestIncompleteSettings(t *testing.T) {
	for name, tc := range map[string]struct {
		env              vars
		argument, phrase string
	}{
		"secret alone":           {vars{"ARM_CLIENT_SECRET": secret}, "tenant_id", "ARM_CLIENT_ID"},
		"secret, no tenant":      {vars{"ARM_CLIENT_SECRET": secret, "ARM_CLIENT_ID": clientID, "ARM_USE_MSI": "true"}, "tenant_id", "ARM_TENANT_ID"},
		"secret, no client":      {vars{"ARM_CLIENT_SECRET": secret, "ARM_TENANT_ID": tenantID}, "client_id", "ARM_CLIENT_ID"},
		"certificate, no client": {vars{"ARM_CLIENT_CERTIFICATE": certificates().pem(), "ARM_TENANT_ID": tenantID}, "client_id", "client certificate"},
		"password alone":         {app(vars{"ARM_CLIENT_CERTIFICATE_PASSWORD": secret}), "client_certificate", "no certificate"},
		"OIDC token, no flag":    {app(vars{"ARM_OIDC_TOKEN": secret}), "use_oidc", "ARM_OIDC_TOKEN"},
		"connection, no flag":    {app(vars{"ARM_OIDC_AZURE_SERVICE_CONNECTION_ID": otherID}), "use_oidc", "ado_pipeline_service_connection_id"},
		"OIDC, no source":        {app(vars{"ARM_USE_OIDC": "true", "ARM_USE_MSI": "true"}), "use_oidc", "id-token: write"},
		"OIDC, no client":        {vars{"ARM_USE_OIDC": "true", "ARM_OIDC_TOKEN": secret, "ARM_TENANT_ID": tenantID}, "client_id", "OIDC"},
		"AKS outside a pod":      {app(vars{"ARM_USE_AKS_WORKLOAD_IDENTITY": "true"}), "use_aks_workload_identity", "AZURE_FEDERATED_TOKEN_FILE"},
		"nothing allowed":        {vars{"ARM_USE_CLI": "false"}, "use_cli", "client_secret"},
		"undefined macro":        {app(vars{"ARM_CLIENT_SECRET": "$(clientSecret)"}), "client_secret", "did not expand"},
		"tenant with a path":     {app(vars{"ARM_CLIENT_SECRET": secret, "ARM_TENANT_ID": tenantID + "/v2.0"}), "tenant_id", "not a tenant id"},
		"tenant as an option":    {vars{"ARM_TENANT_ID": "--debug"}, "tenant_id", "not a tenant id"},
		"client id in quotes":    {app(vars{"ARM_CLIENT_SECRET": secret, "ARM_CLIENT_ID": `"` + clientID + `"`}), "client_id", "quote"},
	} {
		t.Run(name, func(t *testing.T) { wantSettingError(t, auth.Settings{}, tc.env, tc.argument, tc.phrase) })
	}
}

func TestLeftoversThatAreNotErrors(t *testing.T) {
	for name, tc := range map[string]struct {
		env    vars
		method string
	}{
		"GitHub's own variables":    {vars{"ACTIONS_ID_TOKEN_REQUEST_URL": "https://actions.test/oidc", "ACTIONS_ID_TOKEN_REQUEST_TOKEN": "t"}, "Azure CLI"},
		"Pipelines' own variables":  {vars{"SYSTEM_OIDCREQUESTURI": "https://pipelines.test/oidc", "SYSTEM_ACCESSTOKEN": "t"}, "Azure CLI"},
		"a pod's own variables":     {vars{"AZURE_CLIENT_ID": clientID, "AZURE_FEDERATED_TOKEN_FILE": "absent"}, "Azure CLI"},
		"blank variables":           {vars{"ARM_CLIENT_SECRET": " ", "ARM_USE_OIDC": "", "ARM_CLIENT_CERTIFICATE_PASSWORD": "\n"}, "Azure CLI"},
		"OIDC switched off":         {vars{"ARM_OIDC_TOKEN": "t", "ARM_USE_OIDC": "false"}, "Azure CLI"},
		"CLI asked for":             {vars{"ARM_OIDC_TOKEN": "t", "ARM_USE_CLI": "true"}, "Azure CLI"},
		"pieces beside a secret":    {app(vars{"ARM_CLIENT_SECRET": secret, "ARM_CLIENT_CERTIFICATE_PASSWORD": "p", "ARM_OIDC_TOKEN": "$(idToken)"}), "client secret"},
		"anything beside the token": {vars{"PIM_ACCESS_TOKEN": "t", "ARM_CLIENT_ID_FILE_PATH": "absent", "ARM_USE_OIDC": "true"}, "access token"},
	} {
		t.Run(name, func(t *testing.T) {
			wantEqual(t, "method", new(network).connect(t, auth.Settings{}, tc.env).Method, tc.method)
		})
	}
}

func TestPassedOver(t *testing.T) {
	for _, argument := range []string{
		"client_certificate", "client_certificate_path", "client_secret", "client_secret_file_path",
		"use_oidc", "use_aks_workload_identity", "use_msi", "use_cli",
	} {
		variable := "ARM_" + strings.ToUpper(argument)
		c := new(network).connect(t, auth.Settings{AccessToken: "t"}, vars{variable: "true"})
		wantEqual(t, "passed over", c.PassedOver, argument+" ("+variable+")")
	}
	wantEqual(t, "with a token alone", new(network).connect(t, auth.Settings{AccessToken: "t"}, app(nil)).PassedOver, "")
	wantEqual(t, "with no token", new(network).connect(t, auth.Settings{ClientSecret: secret}, app(nil)).PassedOver, "")
}

func TestAccessToken(t *testing.T) {
	for _, given := range []string{"abc.def", " abc.def\r\n", "Bearer abc.def", "bearer   abc.def "} {
		n := &network{}
		wantToken(t, n.connect(t, auth.Settings{AccessToken: given}, nil), "abc.def")
		wantEqual(t, "requests", len(n.requests), 0)
	}
	for _, given := range []string{"s3cr3t\r\nX-Extra: 1", "s3cr3t\x00a", "s3cr3t a", "s3cr3té", `"s3cr3t"`, "Bearer "} {
		wantSettingError(t, auth.Settings{AccessToken: given}, nil, "access_token")
	}

	fresh := jwt(`{"exp":%d}`, time.Now().Add(time.Hour).Unix())
	wantToken(t, new(network).connect(t, auth.Settings{AccessToken: fresh}, nil), fresh)
	stale := new(network).connect(t, auth.Settings{AccessToken: jwt(`{"exp":86400}`)}, nil)
	wantTokenError(t, stale, "expired at 1970-01-02", "fresh token")
}

func TestSecretThroughLoopbackAuthority(t *testing.T) {
	n := &network{}
	server := httptest.NewTLSServer(n)
	defer server.Close()
	options := n.options(app(vars{"ARM_CLIENT_SECRET": secret, "PIM_AUTHORITY_HOST": server.URL + "/", "PIM_GRAPH_ENDPOINT": server.URL}))
	options.Transport = onlyHost{server.Listener.Addr().String(), server.Client().Transport, t}
	c, err := auth.Connect(auth.Settings{}, options)
	if err != nil {
		t.Fatal(err)
	}
	wantToken(t, c, issuedToken)
	n.wantGrant(t, vars{"client_secret": secret, "scope": server.URL + "/.default"})
	wantEqual(t, "requests", len(n.requests), 2)
}

// onlyHost fails the test rather than send a request to any other host.
type onlyHost struct {
	host string
	next http.RoundTripper
	t    *testing.T
}

func (o onlyHost) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.URL.Host != o.host {
		o.t.Errorf("unexpected request to %s", r.URL)
		return new(network).RoundTrip(r)
	}
	return o.next.RoundTrip(r)
}

// identityEndpoint makes azidentity look for managed identity on loopback, as it does on App Service.
func identityEndpoint(t *testing.T, n *network) {
	server := httptest.NewServer(n)
	t.Cleanup(server.Close)
	t.Setenv("IDENTITY_ENDPOINT", server.URL+"/msi/token")
	t.Setenv("IDENTITY_HEADER", "s3cr3t-header")
	t.Setenv("IDENTITY_SERVER_THUMBPRINT", "")
}

func TestManagedIdentity(t *testing.T) {
	for name, client := range map[string]string{"system-assigned": "", "user-assigned": clientID} {
		t.Run(name, func(t *testing.T) {
			n := &network{}
			identityEndpoint(t, n)
			c := n.connect(t, auth.Settings{UseMSI: new(true), ClientID: client, TenantID: tenantID, Environment: "china"}, nil)
			wantToken(t, c, issuedToken)
			wantEqual(t, "requests", len(n.requests), 1)
			r := n.requests[0]
			wantEqual(t, "path", r.URL.Path, "/msi/token")
			wantEqual(t, "resource", r.Form.Get("resource"), "https://microsoftgraph.chinacloudapi.cn")
			wantEqual(t, "client_id", r.Form.Get("client_id"), client)
		})
	}
}
