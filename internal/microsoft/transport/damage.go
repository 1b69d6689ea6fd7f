package transport

import (
	"context"
	"errors"
	"net/http"
)

// One policy's rules can answer 500 for good. That policy may be left out and named,
// but one that fails in an outage may not. This file tells the two apart.

const (
	// A read that answers 500 is tried for about 3 seconds, then waits until the service
	// answers without the rules, and is then tried for about 12 seconds more.
	triesBeforeProbe      = 3
	triesOfADamagedPolicy = 5
	// maxDamagedPolicies is where damaged policies begin to look like an outage.
	maxDamagedPolicies = 10
)

// awaitService returns once the service answers a request that asks for no rules.
func (c *Client) awaitService(ctx context.Context, request Call) error {
	err := c.retry(ctx, Call{Method: http.MethodGet, URL: request.URLWithoutRules, Permission: request.Permission, Decode: func([]byte) error { return nil }})
	if IsOutage(err) {
		return err
	}
	return ctx.Err() // A refusal is an answer too.
}

func (c *Client) blameThePolicy(gaveUp *GaveUpError) error {
	gaveUp.ManyDamaged = c.damaged.Add(1) >= maxDamagedPolicies
	gaveUp.Damaged = !gaveUp.ManyDamaged
	return gaveUp
}

// IsDamaged reports whether a policy's rules kept failing while the service answered.
func IsDamaged(err error) bool {
	gaveUp, ok := errors.AsType[*GaveUpError](err)
	return ok && gaveUp.Damaged
}

// IsOutage reports whether the service failed, throttled or was out of reach for longer than the retries.
func IsOutage(err error) bool {
	_, gaveUp := errors.AsType[*GaveUpError](err)
	_, unreachable := errors.AsType[*UnreachableError](err)
	return unreachable || (gaveUp && !IsDamaged(err))
}
