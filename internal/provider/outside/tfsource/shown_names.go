package tfsource

// ShowsOnlyKnownNames reports whether the source shows every name of the object at
// a path in the nth resource, and whether those are some, and all known.
func (c *Configuration) ShowsOnlyKnownNames(n int, known Names, path []string) bool {
	at, checker := c.blocks[n], newChecker(nil)
	argument := at.block.arguments[path[0]]
	if argument == nil || at.call.module.overrideLost {
		return false
	}
	values := checker.follow(argument, scope{call: at.call, block: at.block})
	for i, name := range path {
		members, allShown := checker.membersOf(values)
		known, values = known[name], nil
		for _, m := range members {
			if _, exists := known[m.name.value]; !exists {
				return false
			}
			if i+1 < len(path) && m.isNamed(path[i+1]) {
				values = append(values, m.value.get()...)
			}
		}
		if !allShown || len(members) == 0 {
			return false
		}
	}
	return checker.spend(0)
}

// membersOf returns the members that have a name. allShown is false where a value or a name cannot be followed.
func (c *checker) membersOf(values []value) (members []member, allShown bool) {
	for _, v := range values {
		if v.object == nil {
			return nil, false
		}
		for _, m := range v.object.members {
			if m.name == nil {
				return nil, false
			}
			members = append(members, m)
		}
	}
	return members, true
}
