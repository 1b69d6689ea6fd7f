package auth

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/url"
	"testing"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
)

// offline returns the real transports as they are behind a proxy, with a dialer that only reports the address.
func offline(t *testing.T, dialed chan<- string) transports {
	via := Options{}.transports()
	for _, roundTripper := range []http.RoundTripper{via.proxied, via.direct} {
		transport := roundTripper.(*http.Transport)
		if transport.HTTP2 == nil || transport.HTTP2.SendPingTimeout == 0 {
			t.Error("a transport sends no pings")
		}
		// net/http reads HTTP_PROXY once a process, so setting it here could come too late.
		if transport.Proxy != nil {
			transport.Proxy = http.ProxyURL(&url.URL{Scheme: "http", Host: "proxy.test:3128"})
		}
		transport.DialContext = func(_ context.Context, _, address string) (net.Conn, error) {
			dialed <- address
			return nil, errors.New("offline")
		}
	}
	return via
}

func TestOnlyManagedIdentityAvoidsTheProxy(t *testing.T) {
	t.Setenv("IDENTITY_ENDPOINT", "http://identity.test/token")
	t.Setenv("IDENTITY_HEADER", "header")
	t.Setenv("IDENTITY_SERVER_THUMBPRINT", "")
	for name, tc := range map[string]struct {
		settings Settings
		want     string
	}{
		"secret":           {Settings{ClientSecret: "secret"}, "proxy.test:3128"},
		"OIDC issuer":      {Settings{UseOIDC: new(true), OIDCRequestURL: "https://issuer.test", OIDCRequestToken: "token"}, "proxy.test:3128"},
		"managed identity": {Settings{UseMSI: new(true)}, "identity.test:80"},
	} {
		t.Run(name, func(t *testing.T) {
			dialed := make(chan string, 10)
			tc.settings.TenantID, tc.settings.ClientID, tc.settings.AuthorityHost = "tenant", "client", "https://login.test"
			c, err := connect(tc.settings, func(string) string { return "" }, offline(t, dialed))
			if err != nil {
				t.Fatal(err)
			}
			ctx := policy.WithRetryOptions(t.Context(), policy.RetryOptions{MaxRetries: -1})
			_, err = c.Graph.Credential.GetToken(ctx, policy.TokenRequestOptions{Scopes: []string{c.Graph.Scope}})
			if len(dialed) == 0 {
				t.Fatalf("nothing was dialed: %v", err)
			}
			for range len(dialed) {
				if got := <-dialed; got != tc.want {
					t.Errorf("dialed %s, want %s", got, tc.want)
				}
			}
		})
	}
}
