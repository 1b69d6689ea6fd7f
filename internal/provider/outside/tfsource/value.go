package tfsource

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
)

// value is one thing that an expression may be, as far as the source shows.
// The zero value is anything at all. An expression gives a slice of them.
type value struct {
	object, list *collection
	text         *text
	trust        trust
	// heldAs is the name under which it was last taken from an object.
	heldAs string
}

// anything is what an expression gives when it cannot be followed.
func anything() []value { return []value{{}} }

// trust says how sure it is that a value goes where it was followed from.
type trust int

const (
	sure trust = iota
	// oneOfEach came out of a loop, all of whose members arrive unless
	// something on the way chooses among them.
	oneOfEach
	// doubtful was chosen by a key or condition that the source does not show.
	doubtful
)

// text is a literal string or index, and where it is written.
type text struct {
	value string
	at    hcl.Range
}

// collection is an object or list. What merge() returns is several of them:
// what is left of each argument.
type collection struct {
	members []member
	// always has the names that the whole certainly holds, here or in another part.
	always map[string]bool
}

type member struct {
	name  *text // nil if it is not known
	value *lazy
}

func (m member) isNamed(name string) bool { return m.name != nil && m.name.value == name }

// newCollection takes the members that have a name to be always there.
func newCollection(members []member) *collection {
	c := &collection{members: members, always: map[string]bool{}}
	for _, m := range members {
		if m.name != nil {
			c.always[m.name.value] = true
		}
	}
	return c
}

func (v value) members() []member {
	switch {
	case v.object != nil:
		return v.object.members
	case v.list != nil:
		return v.list.members
	}
	return nil
}

// lazy follows an expression when it is first needed, and only once.
type lazy struct {
	follow func() []value
	values []value
}

func later(follow func() []value) *lazy { return &lazy{follow: follow} }

func ready(values ...value) *lazy { return &lazy{values: values} }

func (l *lazy) get() []value {
	if follow := l.follow; follow != nil {
		// A cycle that comes back here finds the stand-in, and ends.
		l.follow, l.values = nil, anything()
		l.values = follow()
	}
	return l.values
}

// atMost lowers the trust in values to the given level.
func atMost(level trust, values []value) []value {
	lowered := slices.Clone(values)
	for i := range lowered {
		lowered[i].trust = max(lowered[i].trust, level)
	}
	return lowered
}

func heldAs(name *text, values []value) []value {
	if name == nil {
		return values
	}
	named := slices.Clone(values)
	for i := range named {
		if named[i].object != nil {
			named[i].heldAs = name.value
		}
	}
	return named
}

// chosen is for values that pass a condition, which may let only some of a
// loop's members through.
func chosen(values []value) []value {
	passed := slices.Clone(values)
	for i := range passed {
		if passed[i].trust == oneOfEach {
			passed[i].trust = doubtful
		}
	}
	return passed
}

// distinct keeps routes that part and meet again from doubling the values each time.
func distinct(values []value) []value {
	if len(values) < 2 {
		return values
	}
	seen := make(map[value]bool, len(values))
	var kept []value
	for _, v := range values {
		if !seen[v] {
			seen[v] = true
			kept = append(kept, v)
		}
	}
	return kept
}

// onlyText gives the text that the values certainly are, or nil.
func onlyText(values []value) *text {
	if len(values) != 1 {
		return nil
	}
	return values[0].text
}
