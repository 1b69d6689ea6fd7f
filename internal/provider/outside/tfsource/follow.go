package tfsource

import (
	"strconv"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

const (
	maxSteps = 500_000
	maxDepth = 10_000
)

// follower works out from where an expression's objects may come.
type follower struct {
	named        map[node]*lazy // locals, variables, and each.value of a block
	steps, depth int
	tooDeep      bool
}

func newFollower() *follower { return &follower{named: map[node]*lazy{}} }

// spend counts work, and says whether more may be done.
func (f *follower) spend(steps int) bool {
	f.steps += steps
	return f.steps <= maxSteps
}

func (f *follower) follow(expr hclsyntax.Expression, s scope) []value {
	f.tooDeep = f.tooDeep || f.depth >= maxDepth
	if !f.spend(1) || f.depth >= maxDepth {
		return anything()
	}
	f.depth++
	values := f.followUnwrapped(unwrap(expr), s)
	f.depth--
	f.spend(len(values))
	return distinct(values)
}

func (f *follower) followLater(expr hclsyntax.Expression, s scope) *lazy {
	return later(func() []value { return f.follow(expr, s) })
}

func (f *follower) followUnwrapped(expr hclsyntax.Expression, s scope) []value {
	switch e := expr.(type) {
	case *hclsyntax.LiteralValueExpr:
		if key, ok := keyText(e.Val); ok {
			return []value{{text: &text{key, e.Range()}}}
		}
	case *hclsyntax.TemplateExpr:
		if literal, ok := literalString(e); ok {
			return []value{{text: &text{literal, e.Range()}}}
		}
	case *hclsyntax.ObjectConsExpr:
		return f.object(e, s)
	case *hclsyntax.TupleConsExpr:
		return f.tuple(e, s)
	case *hclsyntax.ScopeTraversalExpr:
		if s.guarded {
			return chosen(f.reference(e.Traversal, s))
		}
		return f.reference(e.Traversal, s)
	case *hclsyntax.RelativeTraversalExpr:
		return f.traverse(f.follow(e.Source, s), e.Traversal)
	case *hclsyntax.IndexExpr:
		return f.index(f.follow(e.Collection, s), f.follow(e.Key, s))
	case *hclsyntax.ConditionalExpr:
		return f.choice(s, e.Condition, e.TrueResult, e.FalseResult)
	case *hclsyntax.ForExpr:
		return f.loop(e, s)
	case *hclsyntax.FunctionCallExpr:
		return f.function(e, s)
	}
	return anything()
}

func (f *follower) object(e *hclsyntax.ObjectConsExpr, s scope) []value {
	f.spend(len(e.Items))
	members := make([]member, len(e.Items))
	for i, item := range e.Items {
		members[i].value = f.followLater(item.ValueExpr, s)
		if name, ok := literalKey(item.KeyExpr); ok {
			members[i].name = &text{name, item.KeyExpr.Range()}
		}
	}
	return []value{{object: newCollection(members)}}
}

func (f *follower) tuple(e *hclsyntax.TupleConsExpr, s scope) []value {
	f.spend(len(e.Exprs))
	members := make([]member, len(e.Exprs))
	for i, item := range e.Exprs {
		members[i] = member{&text{value: strconv.Itoa(i)}, f.followLater(item, s)}
	}
	return []value{{list: newCollection(members)}}
}

func (f *follower) traverse(values []value, traversal hcl.Traversal) []value {
	names := steps(traversal)
	if len(names) < len(traversal) {
		return anything()
	}
	for _, name := range names {
		values = f.pick(values, name)
	}
	return values
}

func (f *follower) index(collections, keys []value) []value {
	if key := onlyText(keys); key != nil {
		return f.pick(collections, key.value)
	}
	// The key may be none of the members'.
	return append(f.everyMember(collections, doubtful), value{})
}

// pick gives the member of a name. One whose name is not known may be it.
func (f *follower) pick(collections []value, name string) []value {
	var picked []value
	for _, c := range collections {
		if c.object == nil || !c.object.always[name] {
			picked = append(picked, value{})
		}
		f.spend(len(c.members()) / 16) // to compare a name is far less than a step
		for _, m := range c.members() {
			switch {
			case m.name == nil:
				picked = append(picked, f.memberValues(m, doubtful)...)
			case m.isNamed(name):
				picked = append(picked, heldAs(m.name, f.memberValues(m, c.trust))...)
			}
		}
	}
	return distinct(picked)
}

func (f *follower) everyMember(collections []value, level trust) []value {
	var all []value
	for _, c := range collections {
		if c.object == nil && c.list == nil {
			all = append(all, value{})
		}
		for _, m := range c.members() {
			all = append(all, f.memberValues(m, max(level, c.trust))...)
		}
	}
	return distinct(all)
}

func (f *follower) memberValues(m member, level trust) []value {
	values := m.value.get()
	if !f.spend(len(values)) {
		return nil
	}
	return atMost(level, values)
}
