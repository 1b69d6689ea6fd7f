package tfsource

import (
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// node is a block in a module call. With no block it is the call's
// surroundings: whatever all of its blocks may have to wait for.
type node struct {
	call  *call
	block *block
}

// order searches a graph that has every edge of Terraform's own, and some more.
type order struct {
	typePrefix string
	follows    map[node]bool // settled answers
	visited    map[node]bool // by the search under way
}

func newOrder(typePrefix string) *order {
	return &order{typePrefix: typePrefix, follows: map[node]bool{}}
}

func (o *order) mayFollow(c *call, b *block) bool {
	// The surroundings go first and alone, so that they are searched once for all.
	return o.settle(node{call: c}) || o.settle(node{c, b})
}

func (o *order) settle(start node) bool {
	o.visited = map[node]bool{}
	if o.search(start) {
		return true
	}
	// A "no" met inside a cycle is sure only once the whole search has found nothing.
	for n := range o.visited {
		o.follows[n] = false
	}
	return false
}

func (o *order) search(n node) bool {
	if follows, settled := o.follows[n]; settled || o.visited[n] {
		return follows
	}
	o.visited[n] = true
	var found bool
	if n.block == nil {
		found = o.searchSurroundings(n.call)
	} else {
		found = o.search(node{call: n.call}) || o.searchBlock(n.call, n.block)
	}
	if found {
		o.follows[n] = true
	}
	return found
}

// searchSurroundings takes every provider and import block to concern every
// resource, which spares working out which.
func (o *order) searchSurroundings(c *call) bool {
	if c.module.partial {
		return true
	}
	for _, b := range slices.Concat(c.module.providers, c.module.imports) {
		if o.searchBlock(c, b) {
			return true
		}
	}
	if c.parent == nil {
		return false
	}
	for _, name := range metaArguments {
		if o.searchArgument(c.parent, name, c.block().arguments[name]) {
			return true
		}
	}
	return o.search(node{call: c.parent})
}

func (o *order) searchBlock(c *call, b *block) bool {
	for name, expr := range b.arguments {
		if !isNoDependency(b.kind, name) && o.searchArgument(c, name, expr) {
			return true
		}
	}
	return o.searchNested(c, b.nested) || o.searchAcrossCall(c, b)
}

// isNoDependency picks the arguments that only look like references.
func isNoDependency(blockType, argument string) bool {
	switch blockType + "." + argument {
	case "import.to", "import.provider", "lifecycle.ignore_changes", "module.providers",
		"resource.provider", "data.provider", "ephemeral.provider":
		return true
	}
	return false
}

// searchAcrossCall leads from a variable out to its argument, and from a module
// block in to all that it holds, whichever output is used.
func (o *order) searchAcrossCall(c *call, b *block) bool {
	switch {
	case b.kind == "variable" && c.parent != nil:
		return o.searchExpression(c.parent, c.block().arguments[b.labels[0]])
	case b.kind == "module":
		child := c.children[b.labels[0]]
		return child == nil || child.mayHoldOurs
	}
	return false
}

func (o *order) searchNested(c *call, blocks hclsyntax.Blocks) bool {
	for _, b := range blocks {
		// Actions are not read, and may refer to anything. In JSON the block reads as an argument.
		if b.Type == "action_trigger" || b.Body.Attributes["action_trigger"] != nil {
			return true
		}
		for _, attribute := range b.Body.Attributes {
			if !isNoDependency(b.Type, attribute.Name) && o.searchArgument(c, attribute.Name, attribute.Expr) {
				return true
			}
		}
		if o.searchNested(c, b.Body.Blocks) {
			return true
		}
	}
	return false
}

func (o *order) searchArgument(c *call, name string, expr hclsyntax.Expression) bool {
	if name == "depends_on" || name == "replace_triggered_by" {
		for _, item := range listItems(expr) {
			if o.searchExpression(c, unquote(item)) {
				return true
			}
		}
	}
	return o.searchExpression(c, expr)
}

func (o *order) searchExpression(c *call, expr hclsyntax.Expression) bool {
	if expr == nil {
		return false
	}
	for _, reference := range expr.Variables() {
		if o.searchReference(c, steps(reference)) {
			return true
		}
	}
	return false
}

func (o *order) searchReference(c *call, names []string) bool {
	if len(names) > 1 && names[0] == "resource" {
		names = names[1:]
	}
	length := 2
	if names[0] == "data" || names[0] == "ephemeral" {
		length = 3
	}
	if len(names) < length {
		return false
	}
	if strings.HasPrefix(names[0], o.typePrefix) {
		return true
	}
	// What names no block is each, count, path, self or a dynamic block's iterator.
	target := c.module.byAddress[strings.Join(names[:length], ".")]
	return target != nil && o.search(node{c, target})
}
