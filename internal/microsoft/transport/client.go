// Package transport sends requests to one of Microsoft's services, through
// throttling and passing faults, and follows its lists within limits.
package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	azpolicy "github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/runtime"

	"terraform-provider-pim/internal/microsoft/httpclient"
	"terraform-provider-pim/internal/support/clock"
)

const DefaultRetryTimeout = 10 * time.Minute

// Service is what sets one service's answers apart from another's.
type Service struct {
	// Name is what messages call it.
	Name            string
	RequestIDHeader string
	// ReadComplaint reads the body of an answer that is not a success, which may be anything.
	ReadComplaint func(body []byte) Complaint
}

// Options configures a Client. Endpoint, Scope and Credential are required;
// the zero values of the others are the defaults.
type Options struct {
	Endpoint     string // base URL, with no trailing slash
	Scope        string
	Credential   azcore.TokenCredential
	UserAgent    string
	RetryTimeout time.Duration
	Transport    http.RoundTripper
	Clock        clock.Clock
	Logger       *slog.Logger
	// Watcher is set by the command line, which reads a tenant once and must not leave a part out.
	// With it, Briefly shortens no retries, RetryTimeout starts again at every success,
	// and after an outage every request fails at once.
	Watcher Watcher
	// Recorded is set where a recording answers, which refuses whatever it lacks.
	Recorded bool
	// Unavailable, where set, is what every request fails with. Nothing else is needed then.
	Unavailable error
}

// Watcher is told how requests fare, from many goroutines.
type Watcher interface {
	Waiting(wait time.Duration, reason string)
	// Failed is given the error that a call ends with.
	Failed(error)
}

// Client is safe for concurrent use. A 429 pauses all of its requests.
type Client struct {
	base         *url.URL
	service      Service
	userAgent    string
	retryTimeout time.Duration
	pipeline     runtime.Pipeline
	clock        clock.Clock
	log          *slog.Logger
	unavailable  error
	recorded     bool
	pause        pause
	reached      atomic.Bool // whether the endpoint has ever answered

	watcher     Watcher
	lastSuccess atomic.Pointer[time.Time]
	outage      atomic.Pointer[error]
	damaged     atomic.Int32 // how many calls have shown a damaged policy
}

func NewClient(service Service, o Options) (*Client, error) {
	c := &Client{
		service:      service,
		unavailable:  o.Unavailable,
		recorded:     o.Recorded,
		watcher:      o.Watcher,
		userAgent:    cmp.Or(o.UserAgent, "terraform-provider-pim"),
		retryTimeout: cmp.Or(o.RetryTimeout, DefaultRetryTimeout),
		clock:        cmp.Or[clock.Clock](o.Clock, clock.System{}),
		log:          cmp.Or(o.Logger, slog.New(slog.DiscardHandler)),
	}
	base, err := url.Parse(o.Endpoint)
	if err != nil {
		return nil, fmt.Errorf("reading the %s endpoint: %w", service.Name, err)
	}
	c.base = base

	bearer := runtime.NewBearerTokenPolicy(markedCredential{o.Credential}, []string{o.Scope}, &azpolicy.BearerTokenOptions{
		// The sign-in settings allow plain HTTP on loopback alone.
		InsecureAllowCredentialWithHTTP: base.Scheme == "http",
	})
	c.pipeline = runtime.NewPipeline("pim", "", runtime.PipelineOptions{PerRetry: []azpolicy.Policy{bearer}}, &azpolicy.ClientOptions{
		// azcore retries each request on its own and gives up on a long
		// Retry-After, so Send does the retrying.
		Retry:     azpolicy.RetryOptions{MaxRetries: -1},
		Telemetry: azpolicy.TelemetryOptions{Disabled: true},
		Transport: &http.Client{Transport: orDefaultTransport(o.Transport), CheckRedirect: c.checkRedirect},
	})
	return c, nil
}

func orDefaultTransport(given http.RoundTripper) http.RoundTripper {
	if given != nil {
		return given
	}
	return httpclient.NewTransport(httpclient.Proxied)
}

// Address builds a URL from unescaped path segments and an escaped query.
func (c *Client) Address(query string, segments ...string) string {
	address := c.base.String()
	for _, segment := range segments {
		address += "/" + url.PathEscape(segment)
	}
	if query != "" {
		address += "?" + query
	}
	return address
}

// checkOrigin keeps the token from going anywhere but the configured endpoint.
func (c *Client) checkOrigin(what string, u *url.URL) error {
	if origin(u) != origin(c.base) || u.User != nil {
		return c.refuse("answer has a %s to %s, which is not %s. It was not followed", what, origin(u), origin(c.base))
	}
	return nil
}

func origin(u *url.URL) string {
	defaultPort := map[string]string{"https": ":443", "http": ":80"}[u.Scheme]
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), defaultPort)
}

func (c *Client) checkRedirect(next *http.Request, via []*http.Request) error {
	if err := c.checkOrigin("redirect", next.URL); err != nil {
		return err
	}
	switch {
	case len(via) > 5:
		return c.refuse("redirects do not end")
	case next.Method != via[0].Method:
		return c.refuse("redirect would turn a write into a read. It was not followed")
	}
	return nil
}

// markedCredential lets Send tell a failed sign-in from a failed request.
type markedCredential struct{ azcore.TokenCredential }

func (m markedCredential) GetToken(ctx context.Context, o azpolicy.TokenRequestOptions) (azcore.AccessToken, error) {
	token, err := m.TokenCredential.GetToken(ctx, o)
	if err != nil && !errors.Is(err, context.Canceled) {
		return token, &SignInError{err}
	}
	return token, err
}
