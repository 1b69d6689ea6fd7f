package auth_test

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/google/uuid"

	"terraform-provider-pim/internal/microsoft/auth"
)

const armScope = "https://management.core.windows.net//.default"

// side lets one test run for each service, with the other beside it.
type side struct {
	endpoint, token string // arguments
	of              func(auth.Connection) auth.Service
}

func variable(argument string) string { return "PIM_" + strings.ToUpper(argument) }

func eachSide(t *testing.T, test func(t *testing.T, this, other side)) {
	graph := side{"graph_endpoint", "access_token", func(c auth.Connection) auth.Service { return c.Graph }}
	arm := side{"arm_endpoint", "arm_access_token", func(c auth.Connection) auth.Service { return c.ARM }}
	t.Run("Graph", func(t *testing.T) { test(t, graph, arm) })
	t.Run("ARM", func(t *testing.T) { test(t, arm, graph) })
}

func wantServiceToken(t *testing.T, s auth.Service, want string) {
	t.Helper()
	if s.Unavailable != nil {
		t.Fatal(s.Unavailable)
	}
	got, err := getToken(t, s)
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "token", got, want)
}

func wantUnavailable(t *testing.T, s auth.Service, argument string, phrases ...string) {
	t.Helper()
	wantBlamed(t, s.Unavailable, argument, phrases...)
	wantEqual(t, "what else the service has", fmt.Sprint(s.Endpoint, s.Scope, s.Credential, s.Local), fmt.Sprint("", "", nil, false))
}

// tokenForAudience issues a token that names its audience, and lasts long enough to be cached.
func tokenForAudience(w http.ResponseWriter, r *http.Request) {
	audience, _, _ := strings.Cut(r.Form.Get("scope")+r.Form.Get("resource"), "/.default")
	reply(w, http.StatusOK, vars{"access_token": "for:" + audience, "token_type": "Bearer", "expires_in": "3600"})
}

func TestEachMethodAndCloudGivesEachServiceItsOwnToken(t *testing.T) {
	file := tempFile(t, "assertion")
	for method, env := range map[string]vars{
		"client certificate":    {"ARM_CLIENT_CERTIFICATE": certificates().pem()},
		"client secret":         {"ARM_CLIENT_SECRET": secret},
		"OIDC token":            {"ARM_USE_OIDC": "true", "ARM_OIDC_TOKEN": "assertion"},
		"OIDC token file":       {"ARM_USE_OIDC": "true", "ARM_OIDC_TOKEN_FILE_PATH": file},
		"GitHub Actions OIDC":   gitHub(),
		"Azure Pipelines OIDC":  {"ARM_USE_OIDC": "true", "ARM_ADO_PIPELINE_SERVICE_CONNECTION_ID": "id", "SYSTEM_OIDCREQUESTURI": "https://pipelines.test/oidc", "SYSTEM_ACCESSTOKEN": "t"},
		"AKS workload identity": {"ARM_USE_AKS_WORKLOAD_IDENTITY": "true", "AZURE_FEDERATED_TOKEN_FILE": file},
		"managed identity":      {"ARM_USE_MSI": "true"},
		"Azure CLI":             {"ARM_USE_CLI": "true"},
	} {
		for cloud, want := range map[string]struct{ endpoint, audience string }{
			"global":         {"https://management.azure.com", "https://management.core.windows.net/"},
			"usgovernmentl4": {"https://management.usgovcloudapi.net", "https://management.core.usgovcloudapi.net/"},
			"usgovernmentl5": {"https://management.usgovcloudapi.net", "https://management.core.usgovcloudapi.net/"},
			"china":          {"https://management.chinacloudapi.cn", "https://management.core.chinacloudapi.cn/"},
		} {
			t.Run(method+"/"+cloud, func(t *testing.T) {
				n := &network{token: tokenForAudience, issuer: func(w http.ResponseWriter, _ *http.Request) {
					reply(w, http.StatusOK, vars{"value": "assertion"})
				}}
				identityEndpoint(t, n)
				az := standInCLI(t, `echo "{\"accessToken\":\"for:$6\",\"expires_on\":4102444800}"`)
				// The cache of managed identities is shared by the whole process, so each case has an identity of its own.
				c := n.connect(t, auth.Settings{Environment: cloud, ClientID: uuid.NewString()}, app(env))
				wantEqual(t, "calls of az by Connect", az(), "")
				wantEqual(t, "method", c.Method, method)
				wantEqual(t, "endpoint", c.ARM.Endpoint, want.endpoint)
				for range 2 {
					wantServiceToken(t, c.Graph, "for:"+c.Graph.Endpoint)
					wantServiceToken(t, c.ARM, "for:"+want.audience)
				}
			})
		}
	}
}

func TestReadyTokensStayApart(t *testing.T) {
	c := new(network).connect(t, auth.Settings{AccessToken: "for-graph", ARMAccessToken: "Bearer for-arm"}, vars{"PIM_ARM_ACCESS_TOKEN": "other"})
	wantServiceToken(t, c.Graph, "for-graph")
	wantServiceToken(t, c.ARM, "for-arm")

	eachSide(t, func(t *testing.T, this, other side) {
		for _, scopes := range [][]string{{other.of(c).Scope}, {this.of(c).Scope, other.of(c).Scope}, nil} {
			if token, err := this.of(c).Credential.GetToken(t.Context(), policy.TokenRequestOptions{Scopes: scopes}); err == nil {
				t.Errorf("%q was given for %v", token.Token, scopes)
			}
		}
	})
}

func TestBesideOneReadyToken(t *testing.T) {
	eachSide(t, func(t *testing.T, this, other side) {
		az := standInCLI(t, cliAnswer("from-cli"))
		connect := func(more vars) auth.Service {
			env := vars{variable(other.token): "ready-s3cr3t"}
			maps.Copy(env, more)
			n := &network{}
			c := n.connect(t, auth.Settings{}, env)
			wantServiceToken(t, other.of(c), "ready-s3cr3t")
			wantEqual(t, "sign-ins for the service with a token", len(n.requests)+len(az()), 0)
			return this.of(c)
		}
		wantUnavailable(t, connect(nil), this.token, variable(other.token), "use_cli")
		wantUnavailable(t, connect(vars{"ARM_USE_CLI": "false"}), this.token)
		wantUnavailable(t, connect(vars{"ARM_CLIENT_SECRET": secret, "ARM_USE_CLI": "true"}), "tenant_id", variable(this.token), "ARM_CLIENT_ID")
		wantUnavailable(t, connect(app(vars{"ARM_CLIENT_CERTIFICATE_PATH": "absent"})), "client_certificate_path", "cannot be read")
		wantServiceToken(t, connect(app(vars{"ARM_CLIENT_SECRET": secret})), issuedToken)
		wantServiceToken(t, connect(vars{"ARM_USE_CLI": "true"}), "from-cli")
	})
}

func TestARehearsalGetsNoCloudDefault(t *testing.T) {
	eachSide(t, func(t *testing.T, this, other side) {
		for _, local := range []string{"http://127.0.0.1:8080", "https://localhost:8443", "http://[::1]:8080"} {
			for _, signIn := range []vars{{}, {variable(this.token): "real"}, {"ARM_CLIENT_SECRET": secret}} {
				env := app(signIn)
				env[variable(other.endpoint)], env[variable(other.token)] = local, "rehearsal"
				c := new(network).connect(t, auth.Settings{}, env)
				wantUnavailable(t, this.of(c), this.endpoint, variable(other.endpoint), "real tenant")
				wantServiceToken(t, other.of(c), "rehearsal")
				wantEqual(t, "local", other.of(c).Local, true)
				wantEqual(t, "method", c.Method, "access token")
				wantEqual(t, "passed over", c.PassedOver != "", signIn["ARM_CLIENT_SECRET"] != "")
				wantEqual(t, "tenant", c.Graph.TenantID(t.Context()), "")
			}
		}
	})
}

func TestAnEndpointBesideALocalOne(t *testing.T) {
	eachSide(t, func(t *testing.T, this, other side) {
		connect := func(endpoint, token string) auth.Service {
			return this.of(new(network).connect(t, auth.Settings{}, app(vars{
				"ARM_CLIENT_SECRET":      secret,
				variable(other.endpoint): "http://127.0.0.1:8080", variable(other.token): "rehearsal",
				variable(this.endpoint): endpoint, variable(this.token): token,
			})))
		}
		wantUnavailable(t, connect("http://127.0.0.1:8080", ""), this.endpoint, "plain HTTP", variable(this.token))
		wantServiceToken(t, connect("http://127.0.0.1:8080", "own"), "own")
		remote := connect("https://service.test", "")
		wantServiceToken(t, remote, issuedToken)
		wantEqual(t, "local", remote.Local, false)
	})
}

func TestWhatStopsConnect(t *testing.T) {
	eachSide(t, func(t *testing.T, this, other side) {
		// A malformed value, even for a service that is not available.
		wantSettingError(t, auth.Settings{}, vars{
			variable(other.endpoint): "http://127.0.0.1:8080", variable(other.token): "rehearsal", variable(this.token): "s3cr3t a",
		}, this.token)
		for given, phrase := range map[string]string{
			"service.test": "not an HTTPS URL", "http://service.test": "loopback", "https://u:s3cr3t@service.test": "password",
			"https://service.test?api-version=1": "query", "https://service.test/v1.0": "API version",
		} {
			wantSettingError(t, auth.Settings{}, vars{variable(this.endpoint): given, variable(other.token): "t"}, this.endpoint, phrase)
		}
		// No service is left, and the error is about the one that was meant.
		wantSettingError(t, auth.Settings{}, vars{variable(this.endpoint): "http://127.0.0.1:8080"}, this.endpoint, "plain HTTP")
	})
}

func TestARMEndpointDecidesTheScope(t *testing.T) {
	for given, want := range map[string]string{
		"HTTPS://Management.Azure.com:443/": armScope,
		"https://arm.test/Proxy/":           "https://arm.test/Proxy/.default",
	} {
		c := new(network).connect(t, auth.Settings{ARMEndpoint: given, ClientSecret: secret}, app(vars{"PIM_ARM_ENDPOINT": "https://other.test"}))
		wantEqual(t, "scope", c.ARM.Scope, want)
		wantEqual(t, "Graph's scope", c.Graph.Scope, graphScope)
	}
}

func TestAFailureNamesItsOwnServicesSettings(t *testing.T) {
	eachSide(t, func(t *testing.T, this, _ side) {
		n := &network{token: func(w http.ResponseWriter, _ *http.Request) {
			reply(w, http.StatusBadRequest, vars{"error_description": "AADSTS500011: no such resource."})
		}}
		for argument, env := range map[string]vars{
			this.endpoint: app(vars{"ARM_CLIENT_SECRET": secret}),
			this.token:    {variable(this.token): jwt(`{"exp":86400}`)},
		} {
			_, err := getToken(t, this.of(n.connect(t, auth.Settings{}, env)))
			e, ok := errors.AsType[*auth.TokenError](err)
			if !ok {
				t.Fatalf("got %v, want a TokenError", err)
			}
			wantPhrases(t, e.Advice, variable(argument))
		}
	})
}

func TestARMsTokenDoesNotTellTheTenant(t *testing.T) {
	c := new(network).connect(t, auth.Settings{ARMAccessToken: jwt(`{"tid":%q}`, otherID), ClientSecret: secret}, app(nil))
	if _, err := getToken(t, c.ARM); err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "tenant", c.Graph.TenantID(t.Context()), tenantID)
}
