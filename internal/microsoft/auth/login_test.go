package auth_test

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"

	"terraform-provider-pim/internal/microsoft/auth"
)

const (
	tenantID    = "7c1d2e3f-0000-4000-8000-00000000abcd"
	clientID    = "5a6b7c8d-0000-4000-8000-00000000cdef"
	otherID     = "11111111-0000-4000-8000-000000000000"
	secret      = "Zx8Q~s3cr3t+value/with=marks&more"
	issuedToken = "token-from-login"
	graphScope  = "https://graph.microsoft.com/.default"
)

type vars map[string]string

// app adds the two ids that every application sign-in needs.
func app(more vars) vars {
	all := vars{"ARM_TENANT_ID": tenantID, "ARM_CLIENT_ID": clientID}
	maps.Copy(all, more)
	return all
}

// network is a transport that answers in memory for every host, so no test can reach a real one.
// Its tokens are too short-lived for azidentity to keep, which makes each GetToken a renewal.
type network struct {
	token  http.HandlerFunc // replaces the token endpoint
	issuer http.HandlerFunc // answers at paths that end in /oidc

	requests []*http.Request
}

func (n *network) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	w := httptest.NewRecorder()
	n.ServeHTTP(w, r.Clone(r.Context()))
	resp := w.Result()
	resp.Request = r
	return resp, nil
}

func (n *network) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	_ = r.ParseForm()
	n.requests = append(n.requests, r)
	switch path := r.URL.Path; {
	case strings.HasSuffix(path, "/v2.0/.well-known/openid-configuration"):
		base := "https://" + r.Host + "/" + strings.Split(path, "/")[1]
		reply(w, http.StatusOK, vars{"issuer": base + "/v2.0", "authorization_endpoint": base + "/oauth2/v2.0/authorize", "token_endpoint": base + "/oauth2/v2.0/token"})
	case strings.HasSuffix(path, "/token") && n.token != nil:
		n.token(w, r)
	case strings.HasSuffix(path, "/token"):
		reply(w, http.StatusOK, vars{"access_token": issuedToken, "token_type": "Bearer", "expires_in": "60"})
	case strings.HasSuffix(path, "/oidc") && n.issuer != nil:
		n.issuer(w, r)
	default:
		http.NotFound(w, r)
	}
}

// sentTo returns the requests whose path has the suffix.
func (n *network) sentTo(suffix string) []*http.Request {
	var found []*http.Request
	for _, r := range n.requests {
		if strings.HasSuffix(r.URL.Path, suffix) {
			found = append(found, r)
		}
	}
	return found
}

// wantGrant checks the latest token request, and returns it.
func (n *network) wantGrant(t *testing.T, fields vars) *http.Request {
	t.Helper()
	requests := n.sentTo("/token")
	if len(requests) == 0 {
		t.Fatal("no token was requested")
	}
	r := requests[len(requests)-1]
	wantEqual(t, "request", r.Method+" "+r.URL.Path, "POST /"+tenantID+"/oauth2/v2.0/token")
	want := vars{"grant_type": "client_credentials", "client_id": clientID, "scope": graphScope}
	maps.Copy(want, fields)
	for name, value := range want {
		// MSAL appends the OpenID scopes to every request.
		wantEqual(t, name, strings.TrimSuffix(r.PostForm.Get(name), " openid offline_access profile"), value)
	}
	return r
}

func (n *network) options(env vars) auth.Options {
	return auth.Options{Getenv: func(name string) string { return env[name] }, Transport: n}
}

func (n *network) connect(t *testing.T, s auth.Settings, env vars) auth.Connection {
	t.Helper()
	before := len(n.requests)
	c, err := auth.Connect(s, n.options(env))
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "requests made by Connect", len(n.requests)-before, 0)
	return c
}

func reply(w http.ResponseWriter, status int, body vars) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body)
}

func getToken(t *testing.T, s auth.Service) (string, error) {
	ctx := policy.WithRetryOptions(t.Context(), policy.RetryOptions{RetryDelay: time.Nanosecond})
	token, err := s.Credential.GetToken(ctx, policy.TokenRequestOptions{Scopes: []string{s.Scope}})
	return token.Token, err
}

func wantToken(t *testing.T, c auth.Connection, want string) {
	t.Helper()
	wantServiceToken(t, c.Graph, want)
}

// wantTokenError returns the error's text.
func wantTokenError(t *testing.T, c auth.Connection, phrases ...string) string {
	t.Helper()
	_, err := getToken(t, c.Graph)
	if _, ok := errors.AsType[*auth.TokenError](err); !ok {
		t.Fatalf("got %v, want a TokenError", err)
	}
	wantPhrases(t, err.Error(), append(phrases, "sign-in by "+c.Method+" failed")...)
	wantVariablesNamed(t, err.Error())
	return err.Error()
}

func wantSettingError(t *testing.T, s auth.Settings, env vars, argument string, phrases ...string) {
	t.Helper()
	_, err := auth.Connect(s, new(network).options(env))
	wantBlamed(t, err, argument, phrases...)
}

func wantBlamed(t *testing.T, err error, argument string, phrases ...string) {
	t.Helper()
	e, ok := errors.AsType[*auth.SettingError](err)
	if !ok {
		t.Fatalf("got %v, want a SettingError", err)
	}
	wantEqual(t, "argument", e.Argument, argument)
	wantPhrases(t, e.Problem, phrases...)
	wantVariablesNamed(t, e.Problem)
	wantNoSecret(t, e.Error())
}

var argumentName = regexp.MustCompile(`\b(environment|(tenant|client|oidc|ado|use|access|graph|arm|authority|api)_[a-z_]+)\b`)

// wantVariablesNamed checks that a message gives the variable of each argument that it mentions.
func wantVariablesNamed(t *testing.T, text string) {
	t.Helper()
	// What a stand-in echoes is not the provider's wording.
	if strings.Contains(text, "grant_type") {
		return
	}
	for _, argument := range argumentName.FindAllString(text, -1) {
		wantPhrases(t, text, "_"+strings.ToUpper(argument))
	}
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from: %s", phrase, text)
		}
	}
}

// wantNoSecret relies on every secret in these tests holding the same marker, or being a JWT.
func wantNoSecret(t *testing.T, text string) {
	t.Helper()
	if strings.Contains(text, "s3cr3t") || strings.Contains(text, "eyJ") {
		t.Errorf("a secret appears in: %s", text)
	}
}

func wantEqual[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func tempFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	writeFile(t, path, content)
	return path
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func jwt(format string, a ...any) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"none"}`)) + "." + encode(fmt.Appendf(nil, format, a...)) + ".c2ln"
}
