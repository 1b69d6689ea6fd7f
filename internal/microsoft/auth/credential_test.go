package auth_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"

	azlog "github.com/Azure/azure-sdk-for-go/sdk/azcore/log"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"

	"terraform-provider-pim/internal/microsoft/auth"
)

func TestRefusalsHaveACure(t *testing.T) {
	for description, advice := range map[string]string{
		"AADSTS7000215: wrong secret.\r\nTrace ID: 1": "not its id",
		"AADSTS7000222: old secret.":                  "has expired",
		"AADSTS700016: no such application.":          "not the object id",
		"AADSTS700213: no such subject.":              "federated credential",
		"AADSTS90002: no such tenant.":                "names the tenant's cloud",
		"AADSTS500011: no such resource.":             "PIM_GRAPH_ENDPOINT",
		"AADSTS700212: another audience.":             "audience parameter",
		"AADSTS1: something new.":                     "against the app registration",
	} {
		n := &network{token: func(w http.ResponseWriter, _ *http.Request) {
			reply(w, http.StatusUnauthorized, vars{"error": "invalid_client", "error_description": description})
		}}
		c := n.connect(t, auth.Settings{ClientSecret: secret}, app(nil))
		wantTokenError(t, c, "401", strings.Join(strings.Fields(description), " "), advice)
	}
}

func TestEchoedSecretsReachNoErrorOrLog(t *testing.T) {
	var log strings.Builder
	azlog.SetListener(func(_ azlog.Event, message string) { log.WriteString(message) })
	t.Cleanup(func() { azlog.SetListener(nil) })

	echo := func(r *http.Request) string { return fmt.Sprint(r.PostForm, r.PostForm.Encode(), r.Header) }
	answers := map[string]http.HandlerFunc{
		"JSON error": func(w http.ResponseWriter, r *http.Request) {
			reply(w, http.StatusBadRequest, vars{"error_description": echo(r)})
		},
		"error with 200": func(w http.ResponseWriter, r *http.Request) {
			reply(w, http.StatusOK, vars{"error": "invalid_client", "error_description": echo(r)})
		},
		"proxy page": func(w http.ResponseWriter, r *http.Request) {
			http.Error(w, echo(r), http.StatusForbidden)
		},
		"cut-off token": func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, `{"access_token":"issued-s3cr3t`)
		},
	}
	for method, env := range map[string]vars{
		"secret":      app(vars{"ARM_CLIENT_SECRET": secret}),
		"certificate": app(vars{"ARM_CLIENT_CERTIFICATE": certificates().pem()}),
		"OIDC token":  app(vars{"ARM_USE_OIDC": "true", "ARM_OIDC_TOKEN": secret}),
		"GitHub":      gitHub(),
		"managed":     {"ARM_USE_MSI": "true", "IDENTITY_HEADER": "s3cr3t-header"},
	} {
		for name, answer := range answers {
			t.Run(method+"/"+name, func(t *testing.T) {
				n := &network{token: answer, issuer: func(w http.ResponseWriter, _ *http.Request) {
					reply(w, http.StatusOK, vars{"value": "fetched-s3cr3t"})
				}}
				identityEndpoint(t, n)
				wantNoSecret(t, wantTokenError(t, n.connect(t, auth.Settings{}, env)))
			})
		}
	}
	wantPhrases(t, log.String(), "/oauth2/v2.0/token")
	wantNoSecret(t, log.String())
}

func TestLoginRedirectIsNotFollowed(t *testing.T) {
	n := &network{token: func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "https://elsewhere.test/moved", http.StatusTemporaryRedirect)
	}}
	wantTokenError(t, n.connect(t, auth.Settings{ClientSecret: secret}, app(nil)), "redirects are not followed")
	wantEqual(t, "redirected requests", len(n.sentTo("/moved")), 0)
}

// brokenNetwork fails every request with the error that it returns.
type brokenNetwork func(*http.Request) error

func (b brokenNetwork) RoundTrip(r *http.Request) (*http.Response, error) { return nil, b(r) }

func TestUnreachableLogin(t *testing.T) {
	for phrase, transport := range map[string]brokenNetwork{
		"login.microsoftonline.com": func(*http.Request) error { return errors.New("dial tcp: no route to host") },
		"no answer within 2m": func(r *http.Request) error {
			<-r.Context().Done()
			return r.Context().Err()
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			options := new(network).options(app(nil))
			options.Transport = transport
			c, err := auth.Connect(auth.Settings{ClientSecret: secret}, options)
			if err != nil {
				t.Fatal(err)
			}
			_, err = c.Graph.Credential.GetToken(t.Context(), policy.TokenRequestOptions{Scopes: []string{c.Graph.Scope}})
			wantPhrases(t, fmt.Sprint(err), phrase, "HTTPS_PROXY")
		})
	}
}

func TestCancellationIsRecognizable(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	c := new(network).connect(t, auth.Settings{ClientSecret: secret}, app(nil))
	if _, err := c.Graph.Credential.GetToken(ctx, policy.TokenRequestOptions{Scopes: []string{c.Graph.Scope}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func TestSilentManagedIdentityBlamesNoProxy(t *testing.T) {
	identityEndpoint(t, &network{})
	synctest.Test(t, func(t *testing.T) {
		options := new(network).options(nil)
		options.Transport = brokenNetwork(func(r *http.Request) error {
			<-r.Context().Done()
			return r.Context().Err()
		})
		c, err := auth.Connect(auth.Settings{UseMSI: new(true)}, options)
		if err != nil {
			t.Fatal(err)
		}
		if text := wantTokenError(t, c, "no answer within 2m", "runs in Azure"); strings.Contains(text, "PROXY") {
			t.Errorf("a proxy is blamed in: %s", text)
		}
	})
}
