package review

import "slices"

// table gives one row to a thing, with all the resources that have it.
type table[T comparable] struct {
	things    []T
	resources map[T][]Resource
}

func (t *table[T]) add(thing T, at Resource) {
	if t.resources == nil {
		t.resources = map[T][]Resource{}
	}
	// The rows of one resource are added together, so only the last can be a repeat.
	switch has := t.resources[thing]; {
	case has == nil:
		t.things = append(t.things, thing)
	case has[len(has)-1] == at:
		return
	}
	t.resources[thing] = append(t.resources[thing], at)
}

// rowsOf joins each thing with its resources, lowest rank first. It never returns nil, which spares a reader of the JSON a test for null.
func rowsOf[T comparable, R any](t table[T], rank func(T) int, join func(T, []Resource) R) []R {
	rows := []R{}
	for _, thing := range slices.SortedStableFunc(slices.Values(t.things), func(a, b T) int { return rank(a) - rank(b) }) {
		rows = append(rows, join(thing, t.resources[thing]))
	}
	return rows
}
