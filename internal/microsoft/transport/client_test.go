package transport

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	azpolicy "github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/support/clock"
)

type staticToken struct{ err error }

func (s staticToken) GetToken(context.Context, azpolicy.TokenRequestOptions) (azcore.AccessToken, error) {
	return azcore.AccessToken{Token: fixture.AccessToken, ExpiresOn: time.Now().Add(1000 * time.Hour)}, s.err
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func answer(body string) *http.Response {
	return &http.Response{StatusCode: http.StatusOK, Header: http.Header{}, Body: io.NopCloser(strings.NewReader(body))}
}

// clientOn makes a client whose every request goes to the transport, and nowhere else.
func clientOn(t testing.TB, transport http.RoundTripper, o Options) *Client {
	o.Transport = transport
	if o.Endpoint == "" {
		o.Endpoint = "https://graph.test"
	}
	if o.Credential == nil {
		o.Credential = staticToken{}
	}
	client, err := NewClient(Service{Name: "Graph", ReadComplaint: func([]byte) Complaint { return Complaint{} }}, o)
	if err != nil {
		t.Fatal(err)
	}
	return client
}

// listRoles reads a list that the fixture serves.
func listRoles(ctx context.Context, c *Client) ([]json.RawMessage, error) {
	return c.ListRaw(ctx, Call{URL: c.Address("", "v1.0", "roleManagement", "directory", "roleDefinitions")})
}

func TestOne429PausesEveryRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		server.Inject(fixture.Fault{Kind: fixture.Throttle, RetryAfter: "315", Times: 1})
		client, started := clientOn(t, server, Options{}), time.Now()

		var callers sync.WaitGroup
		for range 3 {
			callers.Go(func() {
				if roles, err := listRoles(t.Context(), client); err != nil || len(roles) == 0 {
					t.Errorf("got %d roles, %v", len(roles), err)
				}
			})
			synctest.Wait()
		}
		callers.Wait()
		requests := server.Requests()
		for _, request := range requests[1:] {
			if waited := request.At.Sub(started); waited != 315*time.Second || len(requests) != 4 {
				t.Errorf("one of %d requests went out after %s", len(requests), waited)
			}
		}
	})
}

func TestFewRequestsAreWastedOnceGraphThrottles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server := fixture.New(fixture.Embedded(), fixture.Options{})
		server.Configure(func(s *fixture.Switches) { s.RateLimit, s.Latency = 20, 100*time.Millisecond })
		client := clientOn(t, server, Options{})
		var callers sync.WaitGroup
		for range 10 {
			callers.Go(func() {
				for range 20 {
					if _, err := listRoles(t.Context(), client); err != nil {
						t.Error(err)
					}
				}
			})
		}
		callers.Wait()
		// Ten are under way when the first window closes, and three for each of the other eight.
		if wasted := len(server.Requests()) - 200; wasted == 0 || wasted > 10+8*throttledParallelism {
			t.Errorf("%d requests were throttled", wasted)
		}
	})
}

func TestRetryAfter(t *testing.T) {
	now := time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	for value, want := range map[string]time.Duration{
		"": 0, "0": 0, "-3": 0, "soon": 0, "NaN": 0, " 7 ": 7 * time.Second, "0.25": 250 * time.Millisecond, "1e30": longestWait,
		"Thu, 01 Jan 2026 12:01:00 GMT": time.Minute, "Thu, 01 Jan 2026 11:00:00 GMT": 0,
	} {
		if got := retryAfter(http.Header{"Retry-After": {value}}, now); got != want {
			t.Errorf("Retry-After %q gave %s, want %s", value, got, want)
		}
	}
	skewed := http.Header{"Retry-After": {"Thu, 01 Jan 2026 11:00:30 GMT"}, "Date": {"Thu, 01 Jan 2026 11:00:00 GMT"}}
	if got := retryAfter(skewed, now); got != 30*time.Second {
		t.Errorf("a date by Graph's own clock gave %s", got)
	}
}

func TestAConnectionThatHangsIsTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tries := 0
		client := clientOn(t, transportFunc(func(r *http.Request) (*http.Response, error) {
			if tries++; tries == 1 {
				<-r.Context().Done()
				return nil, r.Context().Err()
			}
			return answer(`{"value":[]}`), nil
		}), Options{})
		if _, err := listRoles(t.Context(), client); err != nil || tries != 2 {
			t.Errorf("got %v after %d tries", err, tries)
		}
	})
}

func TestWhatRetryingCannotMendFailsSoon(t *testing.T) {
	untrusted := httptest.NewUnstartedServer(http.NotFoundHandler())
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	defer untrusted.Close()
	refused := transportFunc(func(*http.Request) (*http.Response, error) {
		return nil, &net.OpError{Op: "dial", Err: errors.New("connection refused")}
	})
	for name, c := range map[string]struct {
		transport http.RoundTripper
		options   Options
		want      any
	}{
		"nobody listens":           {refused, Options{}, new(*UnreachableError)},
		"an untrusted certificate": {nil, Options{Endpoint: untrusted.URL}, new(*UnreachableError)},
		"no token":                 {refused, Options{Credential: staticToken{errors.New("wrong secret")}}, new(*SignInError)},
	} {
		fake := clock.NewFake(time.Now())
		c.options.Clock = fake
		if _, err := listRoles(t.Context(), clientOn(t, c.transport, c.options)); !errors.As(err, c.want) || fake.Slept() > 4*time.Second {
			t.Errorf("%s: got %v after %s", name, err, fake.Slept())
		}
	}
}

func TestLinksStayOnTheEndpoint(t *testing.T) {
	for link, followed := range map[string]bool{
		"https://graph.test/v1.0/next?$filter=a eq 'b'": true, "https://GRAPH.test:443/v1.0/next": true,
		"http://graph.test/v1.0/next": false, "https://graph.test:8443/next": false, "https://graph.test.other.test/next": false,
		"https://graph.test@other.test/next": false, "//other.test/next": false, "https://sub.graph.test/next": false,
	} {
		for _, redirect := range []bool{false, true} {
			requests := 0
			client := clientOn(t, transportFunc(func(*http.Request) (*http.Response, error) {
				if requests++; requests > 1 {
					return answer(`{"value":[{"id":"1"}]}`), nil
				}
				first := answer(`{"value":[],"@odata.nextLink":"` + link + `"}`)
				if redirect {
					first.StatusCode, first.Header["Location"] = http.StatusTemporaryRedirect, []string{link}
				}
				return first, nil
			}), Options{Clock: clock.NewFake(time.Now())})
			if _, err := listRoles(t.Context(), client); (err == nil) != followed || (requests == 2) != followed {
				t.Errorf("%s, redirect %t: %d requests, %v", link, redirect, requests, err)
			}
		}
	}
}

func TestPagesThatAlwaysHaveMoreAreRefused(t *testing.T) {
	requests := 0
	client := clientOn(t, transportFunc(func(*http.Request) (*http.Response, error) {
		requests++
		return answer(`{"value":[{"id":"` + strings.Repeat("a", requests) + `"}],"@odata.nextLink":"https://graph.test/next"}`), nil
	}), Options{})
	if _, err := listRoles(t.Context(), client); !strings.Contains(fmt.Sprint(err), "does not end") || requests != maxPages {
		t.Errorf("got %v after %d requests", err, requests)
	}
}

func TestAnAnswerWithoutAListIsNotAnEmptyList(t *testing.T) {
	for _, body := range []string{"", "{}", "null", `{"value":null}`, `{"value":{}}`, `{"error":{"code":"x"}}`} {
		client := clientOn(t, transportFunc(func(*http.Request) (*http.Response, error) { return answer(body), nil }), Options{Clock: clock.NewFake(time.Now())})
		if items, err := listRoles(t.Context(), client); err == nil {
			t.Errorf("%q gave %v", body, items)
		}
	}
}
