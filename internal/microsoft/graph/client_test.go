package graph

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	azpolicy "github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

type staticToken struct{}

func (staticToken) GetToken(context.Context, azpolicy.TokenRequestOptions) (azcore.AccessToken, error) {
	return azcore.AccessToken{Token: fixture.AccessToken, ExpiresOn: time.Now().Add(1000 * time.Hour)}, nil
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func answer(status int, body string) *http.Response {
	return &http.Response{StatusCode: status, Header: http.Header{}, Body: io.NopCloser(strings.NewReader(body))}
}

// clientOn makes a client whose every request goes to the transport, and nowhere else.
func clientOn(t testing.TB, via http.RoundTripper, o transport.Options) *Client {
	o.Transport = via
	o.Endpoint, o.Credential = "https://graph.test", staticToken{}
	client, err := NewClient(V1, o)
	if err != nil {
		t.Fatal(err)
	}
	return client
}

type fixedBase struct{ live policy.Live }

func (b fixedBase) Fresh(context.Context) (policy.Live, error) { return b.live, nil }
func (fixedBase) Expired() bool                                { return false }

func TestTextStaysTextInPathsAndFilters(t *testing.T) {
	var sent []*http.Request
	client := clientOn(t, transportFunc(func(r *http.Request) (*http.Response, error) {
		sent = append(sent, r)
		return answer(http.StatusNotFound, "{}"), nil
	}), transport.Options{})
	const text = "x' or a eq 'b&$top=1#/../+"
	_, _ = client.GroupPolicies(t.Context(), text)
	live := policy.Live{ID: text, Raw: map[policy.RuleID]json.RawMessage{policy.ActivationApproval: []byte("{}")}}
	_ = client.PatchRule(t.Context(), fixedBase{live}, policy.ActivationApproval, nil)

	if query := sent[0].URL.Query(); len(query) != 2 || query.Get("$filter") != "scopeId eq 'x'' or a eq ''b&$top=1#/../+' and scopeType eq 'Group'" {
		t.Errorf("sent the query %q", query)
	}
	if segments := strings.Split(sent[1].URL.EscapedPath(), "/"); len(segments) != 7 || sent[1].URL.RawQuery != "" {
		t.Errorf("sent %s", sent[1].URL)
	}
}
