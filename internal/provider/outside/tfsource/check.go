package tfsource

import (
	"maps"
	"slices"
)

// stray is an unknown name, and the path of the object that holds it.
type stray struct {
	name text
	path []string
}

// knownObject is an object in a schema, and the name that it goes by.
type knownObject struct {
	name  string
	names Names
}

// checker holds what a follower finds against the names that exist.
type checker struct {
	*follower
	objects []knownObject // every object of every block type
}

func newChecker(known map[string]Names) *checker {
	c := &checker{follower: newFollower()}
	c.addObjects(known)
	return c
}

func (c *checker) addObjects(names Names) {
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if inner := names[name]; inner != nil {
			c.objects = append(c.objects, knownObject{name, inner})
			c.addObjects(inner)
		}
	}
}

func (c *checker) checkBlock(call *call, b *block, known Names) []stray {
	if known == nil || call.module.overrideLost {
		return nil
	}
	// A count can be a condition on what a loop passes to the module.
	s := scope{call: call, block: b, guarded: b.arguments["count"] != nil}
	var strays []stray
	for _, name := range slices.Sorted(maps.Keys(b.arguments)) {
		if known[name] == nil {
			continue
		}
		strays = append(strays, c.check(c.follow(b.arguments[name], s), known[name], []string{name})...)
	}
	// Work that was cut short may have missed what makes a name harmless.
	if !c.spend(0) {
		return nil
	}
	return strays
}

func (c *checker) check(values []value, known Names, path []string) []stray {
	var strays []stray
	for _, v := range c.items(values) {
		if v.object == nil {
			continue
		}
		found := c.checkMembers(v, known, path)
		if len(found) > 0 && (v.trust != doubtful || c.isMeantFor(v, known, path)) {
			strays = append(strays, found...)
		}
	}
	return strays
}

func (c *checker) checkMembers(object value, known Names, path []string) []stray {
	if !c.spend(len(object.members())) {
		return nil
	}
	var strays []stray
	for _, m := range object.members() {
		// People write "//" for a comment in JSON, and lose nothing by its being dropped.
		if m.name == nil || m.name.value == "//" {
			continue
		}
		inner, exists := known[m.name.value]
		if !exists {
			strays = append(strays, stray{*m.name, slices.Clone(path)})
		} else if inner != nil {
			values := m.value.get()
			if object.trust == doubtful {
				values = chosen(values)
			}
			strays = append(strays, c.check(values, inner, append(slices.Clip(path), m.name.value))...)
		}
	}
	return strays
}

// isMeantFor judges an object that may not arrive at all. It must go by our
// object's name or share a name with it, and not be right for another of ours:
// one table may hold the expirations of both activation and assignment.
func (c *checker) isMeantFor(v value, known Names, path []string) bool {
	goesByOurName := v.heldAs == path[len(path)-1]
	if !goesByOurName && !sharesName(v.object, known) {
		return false
	}
	return !slices.ContainsFunc(c.objects, func(other knownObject) bool {
		return (!goesByOurName || other.name == v.heldAs) && c.fits(v.object, other.names)
	})
}

func sharesName(object *collection, known Names) bool {
	for name := range known {
		if object.always[name] || slices.ContainsFunc(object.members, func(m member) bool { return m.isNamed(name) }) {
			return true
		}
	}
	return false
}

// fits says whether every name in an object, at any depth, is known.
func (c *checker) fits(object *collection, known Names) bool {
	for _, m := range object.members {
		if m.name == nil {
			continue
		}
		inner, exists := known[m.name.value]
		if !exists {
			return false
		}
		for _, v := range c.items(m.value.get()) {
			if v.object != nil && !c.fits(v.object, inner) {
				return false
			}
		}
	}
	return true
}
