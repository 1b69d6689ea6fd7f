package tfsource

import (
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// unwrap removes parentheses and "${...}", which change nothing.
func unwrap(expr hclsyntax.Expression) hclsyntax.Expression {
	for {
		switch e := expr.(type) {
		case *hclsyntax.ParenthesesExpr:
			expr = e.Expression
		case *hclsyntax.TemplateWrapExpr:
			expr = e.Wrapped
		default:
			return expr
		}
	}
}

func literalString(expr hclsyntax.Expression) (string, bool) {
	switch e := unwrap(expr).(type) {
	case *hclsyntax.LiteralValueExpr:
		if e.Val.Type() == cty.String {
			return keyText(e.Val)
		}
	case *hclsyntax.TemplateExpr:
		var text strings.Builder
		for _, part := range e.Parts {
			piece, ok := literalString(part)
			if !ok {
				return "", false
			}
			text.WriteString(piece)
		}
		return text.String(), true
	}
	return "", false
}

// literalKey reads an object's key: bare, quoted, or a string in parentheses.
func literalKey(expr hclsyntax.Expression) (string, bool) {
	key, ok := expr.(*hclsyntax.ObjectConsKeyExpr)
	if !ok {
		return literalString(expr)
	}
	if bare := hcl.ExprAsKeyword(key.Wrapped); bare != "" && !key.ForceNonLiteral {
		return bare, true
	}
	return literalString(key.Wrapped)
}

// keyText spells a string or a whole number as an index would use it.
func keyText(key cty.Value) (string, bool) {
	switch {
	case key.IsNull() || !key.IsKnown():
	case key.Type() == cty.String:
		return key.AsString(), true
	case key.Type() == cty.Number && key.AsBigFloat().IsInt():
		index, _ := key.AsBigFloat().Int64()
		return strconv.FormatInt(index, 10), true
	}
	return "", false
}

// steps gives a traversal's names, as far as they are plain: a["b"][0] is a, b, 0.
func steps(traversal hcl.Traversal) []string {
	names := make([]string, 0, len(traversal))
	for _, step := range traversal {
		name, ok := "", false
		switch s := step.(type) {
		case hcl.TraverseRoot:
			name, ok = s.Name, true
		case hcl.TraverseAttr:
			name, ok = s.Name, true
		case hcl.TraverseIndex:
			name, ok = keyText(s.Key)
		}
		if !ok {
			break
		}
		names = append(names, name)
	}
	return names
}

// referenceSteps gives the names of an expression that is one reference, or nil.
func referenceSteps(expr hclsyntax.Expression) []string {
	if reference, ok := unwrap(expr).(*hclsyntax.ScopeTraversalExpr); ok {
		return steps(reference.Traversal)
	}
	return nil
}

// unquote reads a reference or keyword that is written as a string, as JSON
// must and as Terraform 0.11 did.
func unquote(expr hclsyntax.Expression) hclsyntax.Expression {
	text, ok := literalString(expr)
	if !ok {
		return expr
	}
	parsed, diags := hclsyntax.ParseExpression([]byte(text), "", hcl.InitialPos)
	if diags.HasErrors() {
		return expr
	}
	return parsed
}

// isKeyword accepts the word bare or quoted.
func isKeyword(expr hclsyntax.Expression, word string) bool {
	return hcl.ExprAsKeyword(unwrap(unquote(expr))) == word
}

// listItems gives the items of a list that is written out, or nil.
func listItems(expr hclsyntax.Expression) []hclsyntax.Expression {
	if tuple, ok := unwrap(expr).(*hclsyntax.TupleConsExpr); ok {
		return tuple.Exprs
	}
	return nil
}
