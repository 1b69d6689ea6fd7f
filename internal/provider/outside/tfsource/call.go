package tfsource

import "strings"

// call is one place of a module in the configuration: the root, or a module
// block with all its instances.
type call struct {
	parent *call
	path   []string
	module *module
}

// node is a block in one module call.
type node struct {
	call  *call
	block *block
}

// block is the module block that makes the call. The root has none.
func (c *call) block() *block {
	return c.parent.module.byAddress["module."+c.path[len(c.path)-1]]
}

func (c *call) repeats() bool {
	return c.parent != nil && (c.block().repeats() || c.parent.repeats())
}

// address gives a block's address from the root, without instance keys.
func (c *call) address(b *block) string {
	if c.parent == nil {
		return b.address()
	}
	return "module." + strings.Join(c.path, ".module.") + "." + b.address()
}

func (c *call) isInside(dir string) bool {
	return c != nil && (c.module.dir == dir || c.parent.isInside(dir))
}
