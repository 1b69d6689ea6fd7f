package tfsource

import "github.com/hashicorp/hcl/v2/hclsyntax"

// loop follows a for expression once for each member of its collection.
func (f *follower) loop(e *hclsyntax.ForExpr, s scope) []value {
	if e.Group {
		return anything()
	}
	// Which members pass an "if" is not known, so only what the body itself writes is.
	if e.CondExpr != nil {
		return []value{f.loopOver(value{}, e, s)}
	}
	var results []value
	for _, source := range f.follow(e.CollExpr, s) {
		if !f.spend(len(source.members())) {
			return anything()
		}
		results = append(results, f.loopOver(source, e, s))
	}
	return results
}

func (f *follower) loopOver(source value, e *hclsyntax.ForExpr, s scope) value {
	isShown := source.object != nil || source.list != nil
	rounds := source.members()
	if !isShown {
		rounds = []member{{value: ready(value{})}}
	}

	members := make([]member, len(rounds))
	for i, m := range rounds {
		// A list's keys are not its indexes once it has become a set.
		var key value
		if source.object != nil {
			key.text = m.name
		}
		item := later(func() []value { return heldAs(key.text, f.memberValues(m, max(oneOfEach, source.trust))) })
		round := s.with(e.KeyVar, ready(key)).with(e.ValVar, item)

		members[i].value = f.followLater(e.ValExpr, round)
		if e.KeyExpr != nil && isShown {
			members[i].name = onlyText(f.follow(e.KeyExpr, round))
		}
	}

	if e.KeyExpr == nil {
		return value{list: newCollection(members), trust: source.trust}
	}
	return value{object: newCollection(members), trust: source.trust}
}
