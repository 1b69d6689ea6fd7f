package transport

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	firstBackoff = time.Second
	maxBackoff   = 30 * time.Second
	// shortestWait keeps a tiny Retry-After from turning into a busy loop.
	shortestWait = 100 * time.Millisecond
	// throttledParallelism is how many requests go at once after a 429. All that
	// are under way when the quota runs out are wasted.
	throttledParallelism = 3
	longestWait          = 365 * 24 * time.Hour
)

// pause holds every request back after a 429: the quota is shared, and
// requests sent while throttled count against it.
type pause struct {
	mu    sync.Mutex
	until time.Time
	cause error
	// turns is nil until the first 429.
	turns chan struct{}
}

func (p *pause) extend(until time.Time, cause error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if until.After(p.until) {
		p.until, p.cause = until, cause
	}
	if p.turns == nil {
		p.turns = make(chan struct{}, throttledParallelism)
	}
}

// takeTurn waits for room to send. It returns nil where ctx has ended or a new
// pause has begun meanwhile.
func (c *Client) takeTurn(ctx context.Context) (endTurn func()) {
	c.pause.mu.Lock()
	turns := c.pause.turns
	c.pause.mu.Unlock()
	if turns == nil {
		return func() {}
	}
	select {
	case turns <- struct{}{}:
	case <-ctx.Done():
		return nil
	}
	c.pause.mu.Lock()
	defer c.pause.mu.Unlock()
	if c.clock.Now().Before(c.pause.until) {
		<-turns
		return nil
	}
	return func() { <-turns }
}

// waitOutPause returns the pause's cause, without waiting, where the pause
// ends after the deadline of a call that began at start.
func (c *Client) waitOutPause(ctx context.Context, start time.Time) (cause, err error) {
	for {
		c.pause.mu.Lock()
		until, cause := c.pause.until, c.pause.cause
		c.pause.mu.Unlock()

		wait := until.Sub(c.clock.Now())
		switch {
		case wait <= 0:
			return nil, nil
		case until.After(c.deadline(start)):
			return fmt.Errorf("throttled for another %s: %w", wait.Round(time.Second), cause), nil
		}
		c.log.DebugContext(ctx, "Waiting", "reason", c.service.Name+" is throttling; all requests are paused", "wait", wait.String())
		if err := c.wait(ctx, wait, c.service.Name+" is throttling"); err != nil {
			return nil, err
		}
	}
}

// waitBefore is the wait after the nth failure: what the service asked for, or else
// a doubling backoff with jitter.
func waitBefore(n int, asked time.Duration) time.Duration {
	if asked > 0 {
		return max(asked, shortestWait)
	}
	backoff := min(firstBackoff<<min(n-1, 10), maxBackoff)
	return backoff + rand.N(backoff/4)
}

// retryAfter reads seconds, whole or not, or a date. It returns 0 where the
// header is missing or of no use.
func retryAfter(header http.Header, now time.Time) time.Duration {
	value := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
		return time.Duration(min(seconds, longestWait.Seconds()) * float64(time.Second))
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	// The service's own clock wrote the date, and ours may differ.
	if sent, err := http.ParseTime(header.Get("Date")); err == nil {
		now = sent
	}
	return min(max(until.Sub(now), 0), longestWait)
}
