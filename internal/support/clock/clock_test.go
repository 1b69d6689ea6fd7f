package clock_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"terraform-provider-pim/internal/support/clock"
)

// The system's clock runs in synctest's virtual time, so nothing waits.
func TestSleepMovesTheTimeUnlessTheContextHasEnded(t *testing.T) {
	for name, newClock := range map[string]func() clock.Clock{
		"system": func() clock.Clock { return clock.System{} },
		"fake":   func() clock.Clock { return clock.NewFake(time.Unix(0, 0)) },
	} {
		synctest.Test(t, func(t *testing.T) {
			c := newClock()
			start := c.Now()
			ctx, cancel := context.WithCancel(t.Context())
			if err := c.Sleep(ctx, time.Hour); err != nil || c.Now().Sub(start) != time.Hour {
				t.Errorf("%s: an hour took %s, %v", name, c.Now().Sub(start), err)
			}
			cancel()
			if err := c.Sleep(ctx, time.Hour); !errors.Is(err, context.Canceled) || c.Now().Sub(start) != time.Hour {
				t.Errorf("%s: a cancelled wait ended after %s, %v", name, c.Now().Sub(start), err)
			}
		})
	}
}

func TestAdvanceDoesNotCountAsAWait(t *testing.T) {
	fake := clock.NewFake(time.Unix(0, 0))
	fake.Advance(time.Minute)
	if err := errors.Join(fake.Sleep(t.Context(), time.Second), fake.Sleep(t.Context(), 2*time.Second)); err != nil {
		t.Fatal(err)
	}
	if fake.Now().Unix() != 63 || fake.Slept() != 3*time.Second {
		t.Errorf("the time is %d, after waits of %s", fake.Now().Unix(), fake.Slept())
	}
}
