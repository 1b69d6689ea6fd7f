package tfsource

import (
	"maps"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// labelCounts has the number of labels of each labelled block that is read.
var labelCounts = map[string]int{
	"resource": 2, "data": 2, "module": 1, "variable": 1, "provider": 1, "check": 1,
}

// block is a top-level block with its overrides applied. A local value is a
// block with the one argument "value".
type block struct {
	kind      string
	labels    []string
	arguments map[string]hclsyntax.Expression
	nested    hclsyntax.Blocks // the original's, then each override's
}

// address is how an expression refers to the block.
func (b *block) address() string {
	name := strings.Join(b.labels, ".")
	switch b.kind {
	case "resource":
		return name
	case "variable":
		return "var." + name
	case "provider":
		alias, _ := literalString(b.arguments["alias"])
		return "provider." + name + "." + alias
	}
	return b.kind + "." + name
}

func (b *block) isOurs() bool { return strings.HasPrefix(b.labels[0], typePrefix) }

func (b *block) repeats() bool {
	return b.arguments["count"] != nil || b.arguments["for_each"] != nil
}

// module is the source in one folder, however often it is called.
type module struct {
	dir   string
	files []*file
	// partial says that there is no source, or that some of it is lost.
	partial bool
	// lostAFile says that one of its files is too large, or does not parse.
	lostAFile bool
	// overrideLost says that anything that was read may have been replaced.
	overrideLost bool

	byAddress         map[string]*block
	resources         []*block // managed and data
	moduleCalls       []*block
	providers         []*block
	requiredProviders map[string]hclsyntax.Expression
}

// index builds the module afresh from the files that have been parsed.
func (m *module) index() {
	*m = module{
		dir: m.dir, files: m.files, partial: len(m.files) == 0,
		byAddress: map[string]*block{}, requiredProviders: map[string]hclsyntax.Expression{},
	}
	for _, overrides := range []bool{false, true} {
		for _, f := range m.files {
			if f.override == overrides {
				m.addFile(f)
			}
		}
	}
}

func (m *module) addFile(f *file) {
	m.partial, m.lostAFile = m.partial || f.lost, m.lostAFile || f.lost
	m.overrideLost = m.overrideLost || f.lost && f.override
	for _, written := range f.blocks {
		m.addBlock(written, f.override)
	}
}

func (m *module) addBlock(written *hclsyntax.Block, override bool) {
	switch written.Type {
	case "locals":
		for name, attribute := range written.Body.Attributes {
			arguments := map[string]hclsyntax.Expression{"value": attribute.Expr}
			m.declare(&block{kind: "local", labels: []string{name}, arguments: arguments}, override)
		}
	case "terraform":
		for _, required := range blocksOfType(written.Body.Blocks, "required_providers") {
			for name, attribute := range required.Body.Attributes {
				m.requiredProviders[name] = attribute.Expr
			}
		}
	case "check":
		for _, data := range blocksOfType(written.Body.Blocks, "data") {
			m.addBlock(data, override)
		}
	default:
		switch labels := labelCounts[written.Type]; labels {
		case 0:
		case len(written.Labels):
			m.declare(newBlock(written), override)
		default:
			m.partial = true
		}
	}
}

func (m *module) declare(b *block, override bool) {
	address := b.address()
	original := m.byAddress[address]
	if original != nil && override {
		maps.Copy(original.arguments, b.arguments)
		original.nested = append(original.nested, b.nested...)
		return
	}
	// Terraform refuses a second declaration, and an override of nothing unless
	// it is a provider's. So this is not the source that it loaded.
	if original != nil || override && b.kind != "provider" {
		m.partial = true
		return
	}

	m.byAddress[address] = b
	switch b.kind {
	case "resource", "data":
		m.resources = append(m.resources, b)
	case "module":
		m.moduleCalls = append(m.moduleCalls, b)
	case "provider":
		m.providers = append(m.providers, b)
	}
}

// newBlock copies what an override may change, since a module can be indexed twice.
func newBlock(written *hclsyntax.Block) *block {
	b := &block{kind: written.Type, labels: written.Labels, arguments: map[string]hclsyntax.Expression{}}
	for name, attribute := range written.Body.Attributes {
		b.arguments[name] = attribute.Expr
	}
	b.nested = append(b.nested, written.Body.Blocks...)
	return b
}

func blocksOfType(blocks hclsyntax.Blocks, blockType string) hclsyntax.Blocks {
	var found hclsyntax.Blocks
	for _, b := range blocks {
		if b.Type == blockType {
			found = append(found, b)
		}
	}
	return found
}
