package tfsource

import (
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// function follows the built-in functions that only carry values along. A
// provider's function is never one of them: ours checks names itself.
func (f *follower) function(e *hclsyntax.FunctionCallExpr, s scope) []value {
	name := strings.TrimPrefix(e.Name, "core::")
	switch {
	case len(e.Args) == 0:
		return anything()
	case name == "merge":
		return f.merge(f.arguments(e, s))
	case name == "concat":
		return listOf(f.everyMember(slices.Concat(f.arguments(e, s)...), sure))
	case e.ExpandFinal:
		return anything()
	}
	switch name {
	case "try", "coalesce":
		return f.choice(s, nil, e.Args...)
	case "lookup":
		return f.lookup(e.Args, s)
	case "tomap", "tolist", "toset", "sensitive", "nonsensitive":
		return f.follow(e.Args[0], s)
	case "values":
		return listOf(f.everyMember(f.follow(e.Args[0], s), sure))
	case "flatten":
		return listOf(f.items(f.follow(e.Args[0], s)))
	}
	return anything()
}

// arguments gives the values of each argument, with a final list... spread out.
func (f *follower) arguments(e *hclsyntax.FunctionCallExpr, s scope) [][]value {
	arguments := make([][]value, len(e.Args))
	for i, argument := range e.Args {
		arguments[i] = f.follow(argument, s)
	}
	if !e.ExpandFinal {
		return arguments
	}
	last := len(arguments) - 1
	return append(arguments[:last:last], f.spread(arguments[last])...)
}

func (f *follower) spread(lists []value) [][]value {
	isUnplaced := func(m member) bool { return m.name == nil }
	if len(lists) != 1 || lists[0].list == nil || slices.ContainsFunc(lists[0].members(), isUnplaced) {
		// With no order known, they are one argument, which may be absent.
		return [][]value{append(f.everyMember(lists, sure), value{})}
	}
	var arguments [][]value
	for _, m := range lists[0].members() {
		arguments = append(arguments, f.memberValues(m, lists[0].trust))
	}
	return arguments
}

// merge gives what is left of each argument once the later ones have replaced
// its members. A replaced member never arrives, so it may hold any name.
func (f *follower) merge(arguments [][]value) []value {
	var parts []value
	always := map[string]bool{}
	unseen := value{object: &collection{members: []member{{value: ready(value{})}}, always: always}}
	for _, argument := range slices.Backward(arguments) {
		for _, v := range argument {
			if !f.spend(len(v.members())) {
				return anything()
			}
			if v.object == nil {
				parts = append(parts, unseen)
			} else if left := without(v.object.members, always); len(left) > 0 {
				v.object = &collection{members: left, always: always}
				parts = append(parts, v)
			}
		}
		maps.Copy(always, f.namesInAll(argument))
	}
	return append(parts, value{object: &collection{always: always}})
}

func without(members []member, names map[string]bool) []member {
	return slices.DeleteFunc(slices.Clone(members), func(m member) bool {
		return m.name != nil && names[m.name.value]
	})
}

// namesInAll gives the names that are there whichever of the values it is.
func (f *follower) namesInAll(values []value) map[string]bool {
	var names map[string]bool
	for i, v := range values {
		if v.object == nil || !f.spend(len(v.object.always)) {
			return nil
		}
		if i == 0 {
			names = maps.Clone(v.object.always)
		}
		maps.DeleteFunc(names, func(name string, _ bool) bool { return !v.object.always[name] })
	}
	return names
}

// listOf gives a list of the items, in no known order.
func listOf(items []value) []value {
	return []value{{list: &collection{members: []member{{value: ready(items...)}}}}}
}

// items replaces lists by their items, at any depth.
func (f *follower) items(values []value) []value {
	var items []value
	seen := map[value]bool{}
	for queue := slices.Clone(values); len(queue) > 0 && f.spend(1); queue = queue[1:] {
		switch v := queue[0]; {
		case seen[v]:
		case v.list == nil:
			items = append(items, v)
		default:
			queue = append(queue, f.everyMember([]value{v}, sure)...)
		}
		seen[queue[0]] = true
	}
	return items
}
