package tfsource

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// choice gives the values of every branch. The condition is nil for try() and coalesce().
func (f *follower) choice(s scope, condition hclsyntax.Expression, branches ...hclsyntax.Expression) []value {
	// try() passes whatever is there, while a condition can tell a loop's members apart.
	s.guarded = s.guarded || condition != nil
	var values []value
	for _, branch := range branches {
		if f.isTakenApart(branch, append([]hclsyntax.Expression{condition}, branches...)) {
			values = append(values, value{})
		} else {
			values = append(values, f.follow(branch, s)...)
		}
	}
	return values
}

// isTakenApart finds the x of try(x.activation, x). Such a choice is about the
// shape of x, and x as a whole arrives only where it has the right one.
func (f *follower) isTakenApart(branch hclsyntax.Expression, others []hclsyntax.Expression) bool {
	whole := f.route(branch)
	if whole == nil {
		return false
	}
	found := false
	for _, other := range others {
		if other == nil {
			continue
		}
		_ = hclsyntax.VisitAll(other, func(n hclsyntax.Node) hcl.Diagnostics {
			if expr, ok := n.(hclsyntax.Expression); ok && !found {
				part := f.route(expr)
				found = len(part) > len(whole) && slices.Equal(part[:len(whole)], whole)
			}
			return nil
		})
	}
	return found
}

// route spells a chain of accesses, with "*" for a key that is not literal.
// It is nil for any other expression.
func (f *follower) route(expr hclsyntax.Expression) []string {
	if !f.spend(1) {
		return nil
	}
	var source hclsyntax.Expression
	var last []string
	switch e := unwrap(expr).(type) {
	case *hclsyntax.ScopeTraversalExpr:
		return steps(e.Traversal)
	case *hclsyntax.RelativeTraversalExpr:
		source, last = e.Source, steps(e.Traversal)
	case *hclsyntax.IndexExpr:
		source, last = e.Collection, []string{"*"}
	default:
		return nil
	}
	if first := f.route(source); first != nil {
		return append(first, last...)
	}
	return nil
}

func (f *follower) lookup(arguments []hclsyntax.Expression, s scope) []value {
	if len(arguments) < 2 {
		return anything()
	}
	found := f.index(f.follow(arguments[0], s), f.follow(arguments[1], s))
	if len(arguments) == 2 {
		return found
	}
	// lookup(x, "activation", x) is try(x.activation, x).
	if whole := f.route(arguments[0]); whole != nil && slices.Equal(whole, f.route(arguments[2])) {
		return found
	}
	return append(found, f.follow(arguments[2], s)...)
}
