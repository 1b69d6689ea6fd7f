package provider_test

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"maps"
	"math/big"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-log/tflogtest"
	"software.sslmate.com/src/go-pkcs12"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tools/tfrun"
)

func newCertificateBundle(password string) []byte {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	must(err)
	certificate, err := x509.ParseCertificate(der)
	must(err)
	bundle, err := pkcs12.Modern.Encode(key, certificate, nil, password)
	must(err)
	return bundle
}

// The built provider runs here as a process of its own, so that its log is the
// one that a user would get.
func TestEverySignInArgumentWorksAndNoSecretIsLogged(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux can a process be told to trust the fixture's certificate")
	}
	t.Parallel()
	dir := t.TempDir()
	binary, err := tfrun.Build(t.Context(), "terraform-provider-pim", dir)
	must(err)
	file := func(name, content string) string {
		must(os.WriteFile(filepath.Join(dir, name), []byte(content), 0o700))
		return filepath.Join(dir, name)
	}

	const password, assertion, requestToken = "bundle-password", "federated-assertion", "pipeline-request-token"
	bundle := newCertificateBundle(password)
	encodedBundle := base64.StdEncoding.EncodeToString(bundle)
	readyToken := fmt.Sprintf(`"access_token":%q,"accessToken":%[1]q,"expires_on":%d,"token_type":"Bearer"`, fixture.AccessToken, time.Now().Add(time.Hour).Unix())
	// This one loopback server stands in for both pipelines' issuers and for a managed identity.
	issuer := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer "+requestToken && r.Header.Get("X-IDENTITY-HEADER") != requestToken {
			w.WriteHeader(http.StatusBadRequest)
		}
		fmt.Fprintf(w, `{"value":%q,"oidcToken":%[1]q,%s}`, assertion, readyToken)
	}))
	t.Cleanup(issuer.Close)
	file("issuer.pem", "-----BEGIN CERTIFICATE-----\n"+base64.StdEncoding.EncodeToString(issuer.Certificate().Raw)+"\n-----END CERTIFICATE-----\n")
	file("az", "#!/bin/sh\necho '{"+readyToken+"}'\n")

	application := map[string]string{"tenant_id": fixture.TenantID, "client_id": fixture.ClientID}
	const secretField, assertionField = "client_secret", "client_assertion"
	for name, c := range map[string]struct {
		arguments map[string]string
		env       []string
		// field is what the token request proves itself with, or "" where there is none.
		field, failure string
	}{
		"access token":     {arguments: map[string]string{"access_token": fixture.AccessToken}},
		"secret":           {arguments: map[string]string{"client_secret": fixture.ClientSecret}, field: secretField},
		"secret variable":  {env: []string{"ARM_CLIENT_SECRET=" + fixture.ClientSecret}, field: secretField},
		"certificate":      {arguments: map[string]string{"client_certificate": encodedBundle, "client_certificate_password": password}, field: assertionField},
		"certificate file": {arguments: map[string]string{"client_certificate_path": file("app.pfx", string(bundle)), "client_certificate_password": password}, field: assertionField},
		"OIDC token":       {arguments: map[string]string{"use_oidc": "true", "oidc_token": assertion}, field: assertionField},
		"OIDC file":        {arguments: map[string]string{"use_oidc": "true", "oidc_token_file_path": file("token", assertion+"\n")}, field: assertionField},
		"GitHub Actions":   {arguments: map[string]string{"use_oidc": "true", "oidc_request_url": issuer.URL, "oidc_request_token": requestToken}, field: assertionField},
		"Kubernetes":       {arguments: map[string]string{"use_aks_workload_identity": "true"}, env: []string{"AZURE_FEDERATED_TOKEN_FILE=" + filepath.Join(dir, "token")}, field: assertionField},
		"managed identity": {arguments: map[string]string{"use_msi": "true"}},
		"Azure CLI":        {arguments: map[string]string{"use_cli": "true", "client_id": "", "tenant_id": ""}},
		"Azure Pipelines": {
			arguments: map[string]string{"use_oidc": "true", "ado_pipeline_service_connection_id": userA},
			env:       []string{"SYSTEM_OIDCREQUESTURI=" + issuer.URL, "SYSTEM_ACCESSTOKEN=" + requestToken}, field: assertionField,
		},
		"secret and id files": {
			arguments: map[string]string{
				"client_id": "", "client_id_file_path": file("id", "\ufeff"+fixture.ClientID+"\r\n"), "client_secret_file_path": file("secret", fixture.ClientSecret+"\n"),
			},
			field: secretField,
		},
		"a wrong secret, with a CLI at hand": {arguments: map[string]string{"client_secret": password}, field: secretField, failure: "AADSTS7000215"},
		"a wrong password":                   {arguments: map[string]string{"client_certificate": encodedBundle, "client_certificate_password": requestToken}, failure: "client_certificate_password"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			listener := w.server.StartTLS()
			defer listener.Close()
			must(w.workspace.Install(binary))
			must(w.workspace.Write("fixture.pem", string(listener.CertificatePEM)))
			w.hasProvider = true // Terraform starts the provider itself.
			w.workspace.Env = slices.Concat(c.env, []string{
				"TF_LOG=TRACE", "PATH=" + dir + ":" + os.Getenv("PATH"),
				"SSL_CERT_FILE=" + filepath.Join(dir, "issuer.pem"), "SSL_CERT_DIR=" + w.workspace.Dir, "IDENTITY_ENDPOINT=" + issuer.URL, "IDENTITY_HEADER=" + requestToken,
			})
			w.arguments = fmt.Sprintf("graph_endpoint = %q\nauthority_host = %[1]q\n", listener.URL)
			arguments := maps.Clone(application)
			maps.Copy(arguments, c.arguments)
			for name, value := range arguments {
				w.arguments += fmt.Sprintf("%s = %q\n", name, value)
			}

			w.write(ruleResources("p", exchange, limit("PT1H")))
			w.run("init").passes()
			r := w.run("apply", "-auto-approve", "-no-color")
			tokens := w.server.TokenRequests()
			if (len(tokens) > 0) != (c.field != "") {
				t.Errorf("%d token requests", len(tokens))
			}
			secrets := []string{fixture.AccessToken, fixture.ClientSecret, password, assertion, requestToken, encodedBundle[100:200]}
			for _, request := range tokens {
				if request.Form.Get(c.field) == "" || !strings.Contains(request.Form.Get("scope"), listener.URL+"/.default") {
					t.Errorf("asked for a token with %v", request.Form)
				}
				secrets = append(secrets, request.Token, request.Form.Get(c.field))
			}
			state, _ := os.ReadFile(filepath.Join(w.workspace.Dir, "terraform.tfstate"))
			for _, secret := range secrets {
				if secret != "" && strings.Contains(r.raw+string(state), secret) {
					t.Errorf("the log or the state has the secret %q", secret)
				}
			}

			if c.failure != "" {
				if r.sendsRequests(0); r.ok || !strings.Contains(r.raw, c.failure) {
					t.Errorf("want a failure with %q", c.failure)
				}
				return
			}
			if !r.ok || !strings.Contains(r.raw, "Graph request") {
				t.Fatalf("no request was logged:\n%s", r.raw[max(0, strings.LastIndex(r.raw, "Error:")):][:600])
			}
			w.holds(exchange, expirationRule, lasts("PT1H"))
		})
	}
}

// hostLog passes requests for any host to the fixture, with no socket.
type hostLog struct {
	server *fixture.Server
	hosts  sync.Map
}

func (l *hostLog) RoundTrip(r *http.Request) (*http.Response, error) {
	l.hosts.Store(r.URL.Scheme+"://"+r.URL.Host, true)
	return l.server.RoundTrip(r)
}

func TestEachCloudHasItsOwnHosts(t *testing.T) {
	t.Parallel()
	for environment, hosts := range map[string][2]string{
		"global": {"graph.microsoft.com", "login.microsoftonline.com"}, "usgovernmentl4": {"graph.microsoft.us", "login.microsoftonline.us"},
		"dod": {"dod-graph.microsoft.us", "login.microsoftonline.us"}, "china": {"microsoftgraph.chinacloudapi.cn", "login.chinacloudapi.cn"},
	} {
		t.Run(environment, func(t *testing.T) {
			w := newWorld(t)
			transport := &hostLog{server: w.server}
			w.options.Transport, w.arguments = transport, fmt.Sprintf("environment = %q", environment)
			w.env = map[string]string{"ARM_TENANT_ID": fixture.TenantID, "ARM_CLIENT_ID": fixture.ClientID, "ARM_CLIENT_SECRET": fixture.ClientSecret}
			r := w.apply(ruleResources("p", exchange, limit("PT1H"))).passes()
			w.holds(exchange, expirationRule, lasts("PT1H"))
			for host := range transport.hosts.Range {
				if host != "https://"+hosts[0] && host != "https://"+hosts[1] {
					t.Errorf("a request went to %s", host)
				}
			}
			if scope := w.server.TokenRequests()[0].Form.Get("scope"); !strings.Contains(scope, "https://"+hosts[0]+"/.default") {
				t.Errorf("the scope is %q", scope)
			}
			if agent := r.requests[0].Header.Get("User-Agent"); agent != "terraform-provider-pim/test" {
				t.Errorf("the User-Agent is %q", agent)
			}
		})
	}
}

func TestAFixtureThatHidesARealSignInIsPointedOut(t *testing.T) {
	w := newWorld(t)
	config := ruleResources("p", exchange, limit("PT1H"))
	w.env["ARM_TENANT_ID"], w.env["ARM_USE_OIDC"] = fixture.TenantID, "false"
	w.plan(config).passes().isQuiet()
	for variable, value := range map[string]string{"ARM_CLIENT_SECRET": "a-real-secret", "ARM_CLIENT_CERTIFICATE_PATH": "app.pfx", "ARM_USE_OIDC": "true"} {
		w.env[variable] = value
		w.plan(config).passes().warns("a server on this machine", w.env["PIM_GRAPH_ENDPOINT"], variable, "unset PIM_GRAPH_ENDPOINT").neverSays("a-real-secret")
		delete(w.env, variable)
	}

	// A ready token for the real Graph is a choice, and not a leftover.
	w = worldOf(t, fixture.Embedded())
	w.options.Transport = w.server
	w.env = map[string]string{"PIM_ACCESS_TOKEN": fixture.AccessToken, "ARM_CLIENT_SECRET": "a-real-secret"}
	w.plan(config).passes().isQuiet()
}

func TestTheDebugLogShowsRequestsAndWaits(t *testing.T) {
	w := newWorld(t)
	w.server.Inject(fixture.Fault{Kind: fixture.Throttle, RetryAfter: "3", Times: 1})
	w.server.Inject(fixture.Fault{Kind: fixture.ServerError, Times: 1})
	var log bytes.Buffer
	read, err := w.protocol(t).server.ReadDataSource(tflogtest.RootLogger(t.Context(), &log), &tfprotov6.ReadDataSourceRequest{
		TypeName: "pim_role_policy", Config: &tfprotov6.DynamicValue{JSON: []byte(`{"role":"Global Reader"}`)},
	})
	if err != nil || len(read.Diagnostics) > 0 {
		t.Fatal(err, encode(read.Diagnostics))
	}
	entries, err := tflogtest.MultilineJSONDecode(&log)
	must(err)
	requests := w.server.Requests()
	want := []string{
		`{"@level":"debug","method":"GET","status":429,"time":"0s","request_id":"` + requests[0].ID + `"}`,
		`{"@message":"Waiting","reason":"Graph is throttling; all requests are paused","wait":"3s"}`,
		`{"status":500}`, `{"@message":"Waiting"}`, `{"status":200,"request_id":"` + requests[2].ID + `"}`,
	}
	for i, entry := range want {
		if len(entries) != len(want) || !contains(entries[i], decode(entry)) {
			t.Fatalf("the log is %s", encode(entries))
		}
	}
	if text := encode(entries); !strings.Contains(text, `"path":"/v1.0/policies/roleManagementPolicyAssignments?`) || !strings.Contains(text, "retrying after 500") {
		t.Errorf("the log is %s", text)
	}
}
