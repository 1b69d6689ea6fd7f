package tenant

import (
	"context"
	"sync"
)

// locks is a mutex for each key, whose wait ends with the context.
type locks[K comparable] struct {
	mu    sync.Mutex
	byKey map[K]chan struct{}
}

func (l *locks[K]) lock(ctx context.Context, key K) (unlock func(), err error) {
	l.mu.Lock()
	if l.byKey == nil {
		l.byKey = map[K]chan struct{}{}
	}
	held, ok := l.byKey[key]
	if !ok {
		held = make(chan struct{}, 1)
		l.byKey[key] = held
	}
	l.mu.Unlock()

	select {
	case held <- struct{}{}:
		return func() { <-held }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
