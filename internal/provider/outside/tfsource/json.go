package tfsource

import (
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/json"
	"github.com/zclconf/go-cty/cty"
)

// jsonBlocks lists, by the type of the enclosing block, the properties that
// are blocks. JSON itself does not tell them from arguments.
var jsonBlocks = map[string][]string{
	"":          {"resource", "data", "module", "variable", "provider", "check", "locals", "terraform"},
	"resource":  {"lifecycle"},
	"check":     {"data"},
	"terraform": {"required_providers"},
}

// parseJSON gives a .tf.json file as native syntax, so that the rest of the
// package knows one syntax only.
func parseJSON(source []byte, name string) (hclsyntax.Blocks, bool) {
	parsed, diags := json.Parse(source, name)
	if diags.HasErrors() {
		return nil, false
	}
	body, ok := nativeBody(parsed.Body, "")
	if !ok {
		return nil, false
	}
	return body.Blocks, true
}

func nativeBody(body hcl.Body, blockType string) (*hclsyntax.Body, bool) {
	var schema hcl.BodySchema
	for _, nested := range jsonBlocks[blockType] {
		schema.Blocks = append(schema.Blocks, hcl.BlockHeaderSchema{Type: nested, LabelNames: make([]string, labelCounts[nested])})
	}
	content, rest, diags := body.PartialContent(&schema)
	if diags.HasErrors() {
		return nil, false
	}

	native := &hclsyntax.Body{Attributes: hclsyntax.Attributes{}}
	for _, b := range content.Blocks {
		nested, ok := nativeBody(b.Body, b.Type)
		if !ok {
			return nil, false
		}
		native.Blocks = append(native.Blocks, &hclsyntax.Block{Type: b.Type, Labels: b.Labels, Body: nested})
	}
	// These hold no argument that matters, and may repeat the blocks that are left.
	if slices.Contains([]string{"", "check", "terraform"}, blockType) {
		return native, true
	}

	attributes, diags := rest.JustAttributes()
	for name, attribute := range attributes {
		templates := blockType != "variable" || name != "default"
		native.Attributes[name] = &hclsyntax.Attribute{Name: name, Expr: nativeExpression(attribute.Expr, templates)}
	}
	return native, !diags.HasErrors()
}

func nativeExpression(expr hcl.Expression, templates bool) hclsyntax.Expression {
	if pairs, diags := hcl.ExprMap(expr); !diags.HasErrors() {
		object := &hclsyntax.ObjectConsExpr{SrcRange: expr.Range()}
		for _, pair := range pairs {
			object.Items = append(object.Items, hclsyntax.ObjectConsItem{
				KeyExpr:   nativeExpression(pair.Key, templates),
				ValueExpr: nativeExpression(pair.Value, templates),
			})
		}
		return object
	}
	if items, diags := hcl.ExprList(expr); !diags.HasErrors() {
		tuple := &hclsyntax.TupleConsExpr{SrcRange: expr.Range()}
		for _, item := range items {
			tuple.Exprs = append(tuple.Exprs, nativeExpression(item, templates))
		}
		return tuple
	}

	// With no context, a JSON scalar is itself and a template stays text.
	scalar, _ := expr.Value(nil)
	if templates && scalar.Type() == cty.String && strings.Contains(scalar.AsString(), "{") {
		return nativeTemplate(scalar.AsString(), expr.Range())
	}
	return &hclsyntax.LiteralValueExpr{Val: scalar, SrcRange: expr.Range()}
}

func nativeTemplate(text string, at hcl.Range) hclsyntax.Expression {
	template, diags := hclsyntax.ParseTemplate([]byte(text), at.Filename, at.Start)
	if diags.HasErrors() {
		return &hclsyntax.LiteralValueExpr{Val: cty.DynamicVal, SrcRange: at}
	}
	if strings.Contains(text, "\n") {
		keepKeysOnLine(template, at.Start.Line)
	}
	return template
}

// keepKeysOnLine undoes the parser's count of lines: in the file, \n is two characters.
func keepKeysOnLine(template hclsyntax.Expression, line int) {
	_ = hclsyntax.VisitAll(template, func(node hclsyntax.Node) hcl.Diagnostics {
		object, ok := node.(*hclsyntax.ObjectConsExpr)
		if !ok {
			return nil
		}
		for i, item := range object.Items {
			if name, ok := literalKey(item.KeyExpr); ok {
				at := item.KeyExpr.Range()
				at.Start.Line = line
				object.Items[i].KeyExpr = &hclsyntax.LiteralValueExpr{Val: cty.StringVal(name), SrcRange: at}
			}
		}
		return nil
	})
}
