package transport

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore/runtime"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/streaming"
)

const (
	// tryTimeout ends a connection that hangs, so that it can be tried again.
	tryTimeout = 100 * time.Second
	// briefTries is how often a request is sent when there is something better
	// to do than to wait for it.
	briefTries = 3
	// shortestTry leaves the last try before a deadline time to be answered.
	shortestTry = 5 * time.Second
)

// Call is one request, and how to read its answer.
type Call struct {
	Method, URL string
	Body        []byte
	// Permission is the least that the request needs, for the error that says so.
	Permission string
	// Prepare, where set, fills in the request before each try.
	Prepare func(context.Context, *Call) error
	// Expired, where set, is asked at the last moment before each try. If it
	// holds, the request is prepared again.
	Expired func() bool
	// Answered, where set, is told when the try that succeeded was sent.
	Answered func(sentAt time.Time)
	// Decode reads a successful answer. Its error makes the try a failed one,
	// so that a cut-off or foreign body is never taken for data.
	Decode func(body []byte) error
	// Brief gives up on faults after briefTries. Throttling is still waited out.
	Brief bool
	// URLWithoutRules is set on a read of one policy's rules. It is a like request that
	// a damaged policy does not fail, and so tells that from an outage.
	URLWithoutRules string
}

type briefKey struct{}

// Briefly makes every call under a context Brief. A read of one policy's rules
// is still retried in full, unless the policy proves to be damaged.
func Briefly(ctx context.Context) context.Context { return context.WithValue(ctx, briefKey{}, true) }

func IsBrief(ctx context.Context) bool { return ctx.Value(briefKey{}) != nil }

// Send makes a call, through throttling and passing faults.
func (c *Client) Send(ctx context.Context, request Call) error {
	if c.unavailable != nil {
		return &SignInError{c.unavailable}
	}
	switch {
	case c.watcher != nil:
		return c.sendWatched(ctx, request)
	case !IsBrief(ctx):
		request.URLWithoutRules = "" // The caller needs this very policy, so it is worth the whole timeout.
	case request.URLWithoutRules == "":
		request.Brief = true
	}
	return c.retry(ctx, request)
}

func (c *Client) sendWatched(ctx context.Context, request Call) error {
	if outage := c.outage.Load(); outage != nil {
		return *outage
	}
	err := c.retry(ctx, request)
	switch {
	case err == nil:
		c.lastSuccess.Store(new(c.clock.Now()))
		return nil
	case request.Brief && KeptFailing(err): // The caller has another way.
		return err
	case IsOutage(err):
		c.outage.Store(&err)
	}
	c.watcher.Failed(err)
	return err
}

// deadline is when to give up on a call that began at start.
func (c *Client) deadline(start time.Time) time.Time {
	if latest := c.lastSuccess.Load(); latest != nil && latest.After(start) {
		start = *latest
	}
	return start.Add(c.retryTimeout)
}

func (c *Client) retry(ctx context.Context, request Call) error {
	start := c.clock.Now()
	var faults, throttles, serverErrors int
	giveUp := func(err error) *GaveUpError {
		return &GaveUpError{Service: c.service.Name, Tries: faults + throttles, Timeout: c.retryTimeout, Last: err, afterFault: faults > 0, Brief: request.Brief}
	}
	for ctx.Err() == nil {
		if cause, err := c.waitOutPause(ctx, start); err != nil {
			return err
		} else if cause != nil {
			return giveUp(cause)
		}

		if request.Prepare != nil {
			if err := request.Prepare(ctx, &request); err != nil {
				return err
			}
		}
		endTurn := c.takeTurn(ctx)
		if endTurn == nil {
			continue
		}
		if request.Expired != nil && request.Expired() {
			endTurn()
			continue
		}
		asked, last := c.try(ctx, request, c.deadline(start))
		if Status(last) == http.StatusTooManyRequests {
			throttles++
			c.pause.extend(c.clock.Now().Add(waitBefore(throttles, asked)), last)
		}
		if endTurn(); last == nil {
			return nil
		}
		var answer *Error
		if errors.As(last, &answer) {
			answer.afterFault = faults > 0
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case Status(last) == http.StatusTooManyRequests:
			continue
		case !passing(last):
			return last
		}

		faults++
		var dial *net.OpError
		if faults >= briefTries && !c.reached.Load() && errors.As(last, &dial) && dial.Op != "read" && dial.Op != "write" {
			return &UnreachableError{c.service.Name, last}
		}
		if serverErrors++; Status(last) != http.StatusInternalServerError || request.URLWithoutRules == "" {
			serverErrors = 0
		}
		switch serverErrors {
		case triesBeforeProbe:
			if err := c.awaitService(ctx, request); err != nil {
				return err
			}
		case triesOfADamagedPolicy:
			return c.blameThePolicy(giveUp(last))
		}
		wait := min(waitBefore(faults, asked), c.deadline(start).Sub(c.clock.Now()))
		if wait <= 0 || wait < asked || (request.Brief && faults >= briefTries) {
			return giveUp(last)
		}
		c.log.DebugContext(ctx, "Waiting", "reason", "retrying after "+last.Error(), "wait", wait.String())
		if err := c.wait(ctx, wait, c.describeFault(last)); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (c *Client) wait(ctx context.Context, wait time.Duration, reason string) error {
	if c.watcher != nil {
		c.watcher.Waiting(wait, reason)
	}
	return c.clock.Sleep(ctx, wait)
}

// describeFault quotes nothing of the answer, since it is shown on a terminal.
func (c *Client) describeFault(err error) string {
	if status := Status(err); status != 0 {
		return fmt.Sprintf("%s answered %d", c.service.Name, status)
	}
	return c.service.Name + " gave no usable answer"
}

// passing reports whether the same request may fare better later.
func passing(err error) bool {
	if status := Status(err); status != 0 {
		return status >= http.StatusInternalServerError || status == http.StatusRequestTimeout
	}
	var refused *RefusedError
	var signIn *SignInError
	var unreachable *UnreachableError
	return !errors.As(err, &refused) && !errors.As(err, &signIn) && !errors.As(err, &unreachable)
}

// try sends a call once. asked is the wait that the service asked for, or 0.
func (c *Client) try(ctx context.Context, request Call, deadline time.Time) (asked time.Duration, err error) {
	limit := tryTimeout
	if c.watcher != nil { // A connection that hangs is a stall too.
		limit = min(limit, max(deadline.Sub(c.clock.Now()), min(shortestTry, c.retryTimeout)))
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	req, err := runtime.NewRequest(ctx, request.Method, request.URL)
	if err != nil {
		return 0, &RefusedError{c.service.Name, err.Error()}
	}
	runtime.SkipBodyDownload(req) // azcore would read a body of any size.
	header := req.Raw().Header
	header.Set("Accept", "application/json")
	header.Set("Accept-Language", "en-US") // PIM refuses some defaults, such as "*".
	header.Set("User-Agent", c.userAgent)
	if request.Body != nil {
		if err := req.SetBody(streaming.NopCloser(bytes.NewReader(request.Body)), "application/json"); err != nil {
			return 0, err
		}
	}

	started := c.clock.Now()
	logRequest := func(outcome ...any) {
		c.log.DebugContext(ctx, c.service.Name+" request", append([]any{
			"method", request.Method, "path", req.Raw().URL.RequestURI(), "time", c.clock.Now().Sub(started).String(),
		}, outcome...)...)
	}
	response, err := c.pipeline.Do(req)
	if err != nil {
		logRequest("error", err.Error())
		return 0, c.markUnreachable(err)
	}
	defer response.Body.Close()
	c.reached.Store(true)
	body, err := c.readBody(response)
	logRequest("status", response.StatusCode, "request_id", response.Header.Get(c.service.RequestIDHeader))

	_, tooLarge := errors.AsType[*RefusedError](err)
	switch {
	case response.StatusCode/100 != 2 && !tooLarge:
		return retryAfter(response.Header, c.clock.Now()), c.newError(response, body, request.Permission)
	case err != nil:
		return 0, err
	}
	if err := request.Decode(body); err != nil {
		if refused, ok := errors.AsType[*RefusedError](err); ok {
			return 0, refused
		}
		return 0, fmt.Errorf("unreadable answer, request id %s: %w", cmp.Or(response.Header.Get(c.service.RequestIDHeader), "not given"), err)
	}
	if request.Answered != nil {
		request.Answered(started)
	}
	return 0, nil
}

func (c *Client) readBody(response *http.Response) ([]byte, error) {
	if response.ContentLength > maxBytes {
		return nil, c.refuseSize()
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxBytes+1))
	switch {
	case len(body) > maxBytes:
		return nil, c.refuseSize()
	case err != nil:
		return nil, fmt.Errorf("the answer was cut off: %w", err)
	}
	return body, nil
}

func (c *Client) refuseSize() error {
	return c.refuse("answer is larger than %d MiB, which is more than any tenant holds", maxBytes>>20)
}

func (c *Client) markUnreachable(err error) error {
	var certificate *tls.CertificateVerificationError
	if errors.As(err, &certificate) || errors.Is(err, http.ErrSchemeMismatch) {
		return &UnreachableError{c.service.Name, err}
	}
	return err
}
