package auth_test

import (
	"fmt"
	"net/http"
	"os"
	"testing"

	"terraform-provider-pim/internal/microsoft/auth"
)

func wantAssertion(t *testing.T, n *network, c auth.Connection, assertion string) {
	t.Helper()
	wantToken(t, c, issuedToken)
	n.wantGrant(t, vars{"client_assertion": assertion, "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"})
}

func TestOIDCToken(t *testing.T) {
	n := &network{}
	wantAssertion(t, n, n.connect(t, auth.Settings{UseOIDC: new(true), OIDCToken: " a.b.c\n"}, app(nil)), "a.b.c")
}

func TestTokenFilesAreReadAtEachRenewal(t *testing.T) {
	for variable, env := range map[string]vars{
		"ARM_OIDC_TOKEN_FILE_PATH":   app(vars{"ARM_USE_OIDC": "true", "ARM_OIDC_TOKEN": "first"}),
		"AZURE_FEDERATED_TOKEN_FILE": {"ARM_USE_AKS_WORKLOAD_IDENTITY": "true", "AZURE_TENANT_ID": tenantID, "AZURE_CLIENT_ID": clientID},
	} {
		t.Run(variable, func(t *testing.T) {
			n, path := &network{}, tempFile(t, "first\n")
			env[variable] = path
			c := n.connect(t, auth.Settings{}, env)
			wantAssertion(t, n, c, "first")

			writeFile(t, path, "\ufeffsecond\r\n")
			wantAssertion(t, n, c, "second")

			if err := os.Remove(path); err != nil {
				t.Fatal(err)
			}
			wantTokenError(t, c, "no longer usable", variable)
		})
	}
}

func TestWorkloadIdentityDisagrees(t *testing.T) {
	for argument, variable := range map[string]string{"tenant_id": "AZURE_TENANT_ID", "client_id": "AZURE_CLIENT_ID"} {
		env := app(vars{variable: otherID, "AZURE_FEDERATED_TOKEN_FILE": tempFile(t, "assertion")})
		wantSettingError(t, auth.Settings{UseAKSWorkloadIdentity: new(true)}, env, argument, variable)
	}
}

func TestANamedSourceWinsOverThePods(t *testing.T) {
	file := tempFile(t, "named")
	for name, tc := range map[string]struct {
		settings auth.Settings
		want     string
	}{
		"file":               {auth.Settings{OIDCTokenFilePath: file}, "named"},
		"value":              {auth.Settings{OIDCToken: "named"}, "named"},
		"request URL":        {auth.Settings{OIDCRequestURL: "https://own.test/oidc", OIDCRequestToken: "own"}, "issued"},
		"service connection": {auth.Settings{ADOPipelineServiceConnectionID: "id"}, "issued"},
		"none":               {auth.Settings{}, "pod"},
		"none, use_oidc":     {auth.Settings{UseOIDC: new(true)}, "pod"},
		"OIDC switched off":  {auth.Settings{OIDCTokenFilePath: file, UseOIDC: new(false)}, "pod"},
	} {
		t.Run(name, func(t *testing.T) {
			n := &network{issuer: func(w http.ResponseWriter, _ *http.Request) { reply(w, http.StatusOK, vars{"value": "issued"}) }}
			c := n.connect(t, tc.settings, vars{
				"ARM_USE_AKS_WORKLOAD_IDENTITY": "true", "AZURE_FEDERATED_TOKEN_FILE": tempFile(t, "pod"),
				"AZURE_TENANT_ID": tenantID, "AZURE_CLIENT_ID": clientID,
				"SYSTEM_OIDCREQUESTURI": "https://pipelines.test/oidc", "SYSTEM_ACCESSTOKEN": "request",
			})
			wantAssertion(t, n, c, tc.want)
		})
	}
}

func gitHub() vars {
	return app(vars{"ARM_USE_OIDC": "true", "ACTIONS_ID_TOKEN_REQUEST_URL": "https://actions.test/oidc?api-version=2.0", "ACTIONS_ID_TOKEN_REQUEST_TOKEN": "github-s3cr3t"})
}

func pipelines() vars {
	return app(vars{"ARM_USE_OIDC": "true", "SYSTEM_OIDCREQUESTURI": "https://pipelines.test/oidc", "SYSTEM_ACCESSTOKEN": "pipelines-s3cr3t"})
}

func TestIssuersAreAskedAtEachRenewal(t *testing.T) {
	both := gitHub()
	both["SYSTEM_OIDCREQUESTURI"], both["SYSTEM_ACCESSTOKEN"] = "https://pipelines.test/oidc", "pipelines-s3cr3t"
	both["ARM_OIDC_AZURE_SERVICE_CONNECTION_ID"] = "id"

	for name, tc := range map[string]struct {
		settings              auth.Settings
		env                   vars
		field, request, token string
	}{
		"GitHub Actions": {
			auth.Settings{}, gitHub(),
			"value", "GET https://actions.test/oidc?api-version=2.0&audience=api%3A%2F%2FAzureADTokenExchange", "github-s3cr3t",
		},
		"audience in the URL": {
			auth.Settings{OIDCRequestURL: "https://own.test/oidc?audience=api://AzureADTokenExchangeChina"}, gitHub(),
			"value", "GET https://own.test/oidc?audience=api://AzureADTokenExchangeChina", "github-s3cr3t",
		},
		"Azure Pipelines": {
			auth.Settings{ADOPipelineServiceConnectionID: "a b&c=d"}, pipelines(),
			"oidcToken", "POST https://pipelines.test/oidc?api-version=7.1&serviceConnectionId=a+b%26c%3Dd", "pipelines-s3cr3t",
		},
		"ARM variables": {
			auth.Settings{UseOIDC: new(true)},
			app(vars{"ARM_ADO_PIPELINE_SERVICE_CONNECTION_ID": "id", "ARM_OIDC_REQUEST_URL": "https://own.test/oidc", "ARM_OIDC_REQUEST_TOKEN": "own"}),
			"oidcToken", "POST https://own.test/oidc?api-version=7.1&serviceConnectionId=id", "own",
		},
		"own issuer in Azure Pipelines": {
			auth.Settings{OIDCRequestURL: "http://localhost:8080/oidc?audience=a", OIDCRequestToken: "own"}, pipelines(),
			"value", "GET http://localhost:8080/oidc?audience=a", "own",
		},
		"both systems' variables": {
			auth.Settings{}, both,
			"oidcToken", "POST https://pipelines.test/oidc?api-version=7.1&serviceConnectionId=id", "pipelines-s3cr3t",
		},
	} {
		t.Run(name, func(t *testing.T) {
			n := &network{}
			n.issuer = func(w http.ResponseWriter, r *http.Request) {
				wantEqual(t, "request", r.Method+" "+r.URL.String(), tc.request)
				wantEqual(t, "authorization", r.Header.Get("Authorization"), "Bearer "+tc.token)
				reply(w, http.StatusOK, vars{tc.field: fmt.Sprint("assertion-", len(n.sentTo("/oidc")))})
			}
			c := n.connect(t, tc.settings, tc.env)
			wantAssertion(t, n, c, "assertion-1")
			wantAssertion(t, n, c, "assertion-2")
		})
	}
}

func TestIssuerSettings(t *testing.T) {
	unmapped := pipelines()
	delete(unmapped, "SYSTEM_ACCESSTOKEN")
	wantSettingError(t, auth.Settings{ADOPipelineServiceConnectionID: "id"}, unmapped, "oidc_request_token", "$(System.AccessToken)")
	wantSettingError(t, auth.Settings{}, pipelines(), "ado_pipeline_service_connection_id")
	wantSettingError(t, auth.Settings{ADOPipelineServiceConnectionID: "id"}, gitHub(), "oidc_request_url", "SYSTEM_OIDCREQUESTURI")
	wantSettingError(t, auth.Settings{UseOIDC: new(true), OIDCRequestToken: secret}, app(nil), "oidc_request_url")
	wantSettingError(t, auth.Settings{UseOIDC: new(true), OIDCRequestURL: "https://own.test/oidc"}, app(nil), "oidc_request_token")
	wantSettingError(t, auth.Settings{OIDCRequestURL: "http://own.test/oidc"}, gitHub(), "oidc_request_url", "HTTPS")
	wantSettingError(t, auth.Settings{OIDCRequestToken: "s3cr3t\r\nX-Extra: 1"}, gitHub(), "oidc_request_token")
}

func TestIssuerFailures(t *testing.T) {
	for phrase, issuer := range map[string]http.HandlerFunc{
		"redirects are not followed": func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, "/moved", http.StatusTemporaryRedirect)
		},
		"403 Forbidden: refused Bearer [redacted]": func(w http.ResponseWriter, r *http.Request) {
			reply(w, http.StatusForbidden, vars{"message": "refused " + r.Header.Get("Authorization")})
		},
		"answered 200 OK": func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprint(w, "<html>", r.Header)
		},
	} {
		t.Run(phrase, func(t *testing.T) {
			n := &network{issuer: issuer}
			wantNoSecret(t, wantTokenError(t, n.connect(t, auth.Settings{}, gitHub()), phrase, "gave no OIDC token", "id-token: write"))
			wantEqual(t, "requests after it", len(n.sentTo("/moved"))+len(n.sentTo("/token")), 0)
		})
	}
}

func TestIssuerIsRetried(t *testing.T) {
	n := &network{}
	n.issuer = func(w http.ResponseWriter, _ *http.Request) {
		if len(n.sentTo("/oidc")) == 1 {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		reply(w, http.StatusOK, vars{"value": "assertion"})
	}
	wantAssertion(t, n, n.connect(t, auth.Settings{}, gitHub()), "assertion")
}
