package tfsource

import (
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// Resource is one of our managed resource blocks in one module call.
type Resource struct {
	// Module has the names of the module calls from the root, without instance keys.
	Module     []string
	Type, Name string
	// Arguments has the top-level arguments that the block writes, even as null,
	// in order of name and without the meta-arguments.
	Arguments []string
	// Literals has the arguments that are plain strings.
	Literals map[string]string
	// FromEachKey has the arguments that are exactly each.key.
	FromEachKey []string
	// Repeated says that it, or a module call above it, has count or for_each.
	Repeated bool
	// IgnoresAll and Ignored are lifecycle.ignore_changes. Both a.b and a["b"]
	// are the path a, b.
	IgnoresAll bool
	Ignored    [][]string
	// ReplaceTriggered says that it has replace_triggered_by.
	ReplaceTriggered bool
	// DependsOn says that it, or a module call above it, has depends_on.
	DependsOn bool
}

var metaArguments = []string{"count", "for_each", "depends_on", "provider"}

func describe(c *call, b *block) Resource {
	r := Resource{
		Module: slices.Clone(c.path), Type: b.labels[0], Name: b.labels[1],
		Repeated: b.repeats() || c.repeats(),
	}
	r.DependsOn = b.arguments["depends_on"] != nil
	for above := c; above.parent != nil; above = above.parent {
		r.DependsOn = r.DependsOn || above.block().arguments["depends_on"] != nil
	}
	for _, name := range slices.Sorted(maps.Keys(b.arguments)) {
		if !slices.Contains(metaArguments, name) {
			r.addArgument(name, b.arguments[name])
		}
	}
	for _, lifecycle := range blocksOfType(b.nested, "lifecycle") {
		if ignored := lifecycle.Body.Attributes["ignore_changes"]; ignored != nil {
			r.ignore(ignored.Expr)
		}
		if triggers := lifecycle.Body.Attributes["replace_triggered_by"]; triggers != nil {
			r.ReplaceTriggered = r.ReplaceTriggered || len(listItems(triggers.Expr)) > 0
		}
	}
	return r
}

func (r *Resource) addArgument(name string, expr hclsyntax.Expression) {
	r.Arguments = append(r.Arguments, name)
	if text, ok := literalString(expr); ok {
		if r.Literals == nil {
			r.Literals = map[string]string{}
		}
		r.Literals[name] = text
	}
	if slices.Equal(referenceSteps(expr), []string{"each", "key"}) {
		r.FromEachKey = append(r.FromEachKey, name)
	}
}

// ignore applies one ignore_changes. As in Terraform, an override's list
// replaces the original's only if it has items, and nothing takes back "all".
func (r *Resource) ignore(expr hclsyntax.Expression) {
	r.IgnoresAll = r.IgnoresAll || isKeyword(expr, "all")
	var paths [][]string
	for _, item := range listItems(expr) {
		if text, _ := literalString(item); text == "*" {
			r.IgnoresAll = true
		} else if path := referenceSteps(unquote(item)); path != nil {
			paths = append(paths, path)
		}
	}
	if paths != nil {
		r.Ignored = paths
	}
}
