package adopt

import (
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"
)

// widestInline is the longest that an object or a list may be and stay on one line.
const widestInline = 100

// node is a literal, an object or a list. hclwrite's own objects have no comments, and take a line for each attribute.
type node struct {
	// key is set inside an object.
	key hclwrite.Tokens
	// remark follows the node on its line.
	remark string
	// above is a comment on the lines before the node.
	above []string

	literal  hclwrite.Tokens
	isList   bool
	children []*node
	// spread puts each child on a line of its own, even where all would fit on one.
	spread bool
	// packed fills each line of a list that takes several.
	packed bool
}

func literal(v cty.Value) *node      { return &node{literal: hclwrite.TokensForValue(v)} }
func text(s string) *node            { return literal(cty.StringVal(s)) }
func object(children ...*node) *node { return &node{children: children} }
func list(children ...*node) *node   { return &node{children: children, isList: true} }

// named takes an identifier of our own, and keyed any text.
func (n *node) named(name string) *node {
	n.key = hclwrite.TokensForIdentifier(name)
	return n
}

func (n *node) keyed(key string) *node {
	n.key = text(key).literal
	return n
}

func (n *node) remarked(remark string) *node {
	n.remark = remark
	return n
}

func (n *node) spreadOut() *node {
	n.spread = true
	return n
}

func (n *node) add(child *node) { n.children = append(n.children, child) }

// at returns the object at a path of names, which it makes if need be.
func (n *node) at(path []string) *node {
	if len(path) == 0 {
		return n
	}
	i := slices.IndexFunc(n.children, func(child *node) bool { return string(child.key[0].Bytes) == path[0] })
	if i < 0 {
		i = len(n.children)
		n.add(object().named(path[0]))
	}
	return n.children[i].at(path[1:])
}

func (n *node) tokens() hclwrite.Tokens {
	switch {
	case n.literal != nil:
		return n.literal
	case n.inlineWidth() <= widestInline:
		return n.onOneLine()
	}
	return n.onManyLines()
}

func (n *node) inlineWidth() int {
	width := tokensWidth(n.literal)
	for _, child := range n.children {
		if n.spread || child.remark != "" {
			return widestInline + 1
		}
		width += tokensWidth(child.key) + len(" = , ") + child.inlineWidth()
	}
	return width + len("{}")
}

func tokensWidth(tokens hclwrite.Tokens) (width int) {
	for _, t := range tokens {
		width += len(t.Bytes)
	}
	return width
}

func (n *node) onOneLine() (inner hclwrite.Tokens) {
	for i, child := range n.children {
		if i > 0 {
			inner = append(inner, token(hclsyntax.TokenComma, ","))
		}
		inner = append(inner, child.entry()...)
	}
	return n.enclose(inner)
}

func (n *node) onManyLines() hclwrite.Tokens {
	inner := hclwrite.Tokens{token(hclsyntax.TokenNewline, "\n")}
	width := 0
	for i, child := range n.children {
		inner = append(append(inner, comment(child.above...)...), child.entry()...)
		if n.isList {
			inner = append(inner, token(hclsyntax.TokenComma, ","))
		}
		if width += tokensWidth(child.literal); n.packed && width < widestInline && i < len(n.children)-1 {
			continue
		}
		width = 0
		if child.remark != "" {
			inner = append(inner, comment(child.remark)...)
		} else {
			inner = append(inner, token(hclsyntax.TokenNewline, "\n"))
		}
	}
	return n.enclose(inner)
}

func (n *node) entry() hclwrite.Tokens {
	if n.key == nil {
		return n.tokens()
	}
	return slices.Concat(n.key, hclwrite.Tokens{token(hclsyntax.TokenEqual, "=")}, n.tokens())
}

func (n *node) enclose(inner hclwrite.Tokens) hclwrite.Tokens {
	opening, closing := token(hclsyntax.TokenOBrace, "{"), token(hclsyntax.TokenCBrace, "}")
	if n.isList {
		opening, closing = token(hclsyntax.TokenOBrack, "["), token(hclsyntax.TokenCBrack, "]")
	}
	return slices.Concat(hclwrite.Tokens{opening}, inner, hclwrite.Tokens{closing})
}

func token(kind hclsyntax.TokenType, source string) *hclwrite.Token {
	return &hclwrite.Token{Type: kind, Bytes: []byte(source)}
}

// comment is the only way for text to get into a comment, so that none can break out of one.
func comment(lines ...string) (tokens hclwrite.Tokens) {
	for _, line := range lines {
		tokens = append(tokens, token(hclsyntax.TokenComment, strings.TrimSpace("# "+plainLine(line))+"\n"))
	}
	return tokens
}

// plainLine is plainText that keeps the indent.
func plainLine(line string) string {
	rest := strings.TrimLeft(line, " ")
	return line[:len(line)-len(rest)] + plainText(rest)
}

// local is one entry of a locals block, with the comment above it.
type local struct {
	about []string
	name  string
	value *node
}

func localsFile(heading []string, locals ...local) []byte {
	file := hclwrite.NewEmptyFile()
	if len(heading) > 0 {
		file.Body().AppendUnstructuredTokens(comment(heading...))
		file.Body().AppendNewline()
	}
	body := file.Body().AppendNewBlock("locals", nil).Body()
	for i, l := range locals {
		if i > 0 {
			body.AppendNewline()
		}
		body.AppendUnstructuredTokens(comment(l.about...))
		body.SetAttributeRaw(l.name, l.value.tokens())
	}
	return file.Bytes()
}
