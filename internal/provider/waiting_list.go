package provider

import (
	"math"
	"slices"
	"sync"
)

// waitingList passes something from one of Terraform's calls about a resource
// to the next. The calls do not say which resource they are about, so each item
// waits under what the resource chooses. The zero value is empty.
type waitingList[T any] struct {
	mu    sync.Mutex
	byKey map[string][]T
}

func (l *waitingList[T]) add(key string, item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byKey == nil {
		l.byKey = map[string][]T{}
	}
	l.byKey[key] = append(l.byKey[key], item)
}

// takeNearest removes the item that fits with the least distance.
func (l *waitingList[T]) takeNearest(key string, distance func(T) (distance int, fits bool)) (item T, found bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	nearest, least := -1, math.MaxInt
	for i, each := range l.byKey[key] {
		if d, fits := distance(each); fits && d < least {
			nearest, least = i, d
		}
	}
	if nearest < 0 {
		return item, false
	}
	item = l.byKey[key][nearest]
	l.byKey[key] = slices.Delete(l.byKey[key], nearest, nearest+1)
	return item, true
}

// only returns the item of a key that has exactly one.
func (l *waitingList[T]) only(key string) (item T, found bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.byKey[key]) != 1 {
		return item, false
	}
	return l.byKey[key][0], true
}
