package tfsource

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// scope is where an expression stands.
type scope struct {
	call  *call
	block *block // whose for_each gives each.value; nil in a local
	bound *binding
	// guarded says that a condition decides whether the expression is used.
	guarded bool
}

// binding is a variable of a for expression, and those of the ones around it.
type binding struct {
	name  string
	value *lazy
	outer *binding
}

func (s scope) with(name string, value *lazy) scope {
	s.bound = &binding{name, value, s.bound}
	return s
}

func (f *follower) reference(traversal hcl.Traversal, s scope) []value {
	names := steps(traversal)
	for b := s.bound; b != nil; b = b.outer {
		if b.name == names[0] {
			return f.traverse(b.value.get(), traversal[1:])
		}
	}
	if len(names) < 2 || s.call.module.overrideLost {
		return anything()
	}

	target := node{s.call, s.call.module.byAddress[names[0]+"."+names[1]]}
	var source func(node) []value
	switch {
	case names[0] == "local":
		source = f.local
	case names[0] == "var":
		source = f.variable
	case names[0] == "each" && names[1] == "value":
		source, target.block = f.eachValue, s.block
	}
	if source == nil || target.block == nil {
		return anything()
	}
	if f.named[target] == nil {
		f.named[target] = later(func() []value { return source(target) })
	}
	return f.traverse(f.named[target].get(), traversal[2:])
}

func (f *follower) local(n node) []value {
	return f.follow(n.block.arguments["value"], scope{call: n.call})
}

func (f *follower) eachValue(n node) []value {
	return f.everyMember(f.follow(n.block.arguments["for_each"], scope{call: n.call}), oneOfEach)
}

// keepsNames holds for any, and for collections of it.
func keepsNames(constraint hclsyntax.Expression) bool {
	if call, ok := constraint.(*hclsyntax.FunctionCallExpr); ok && len(call.Args) == 1 && call.Name != "object" && call.Name != "tuple" {
		return keepsNames(call.Args[0])
	}
	return isKeyword(constraint, "any")
}

func (f *follower) variable(n node) []value {
	// An object type drops and adds names, so those that were written need not be those that arrive.
	if constraint := n.block.arguments["type"]; constraint != nil && !keepsNames(constraint) {
		return anything()
	}
	fallback := f.followLater(n.block.arguments["default"], scope{call: n.call})
	if n.call.parent == nil {
		// The command line or a .tfvars file may give anything instead.
		return append(anything(), fallback.get()...)
	}
	caller := scope{call: n.call.parent, block: n.call.block()}
	if caller.call.module.overrideLost {
		return anything()
	}
	if argument := caller.block.arguments[n.block.labels[0]]; argument != nil {
		return f.follow(argument, caller)
	}
	return fallback.get()
}
