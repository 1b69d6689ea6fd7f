package tfsource

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"terraform-provider-pim/internal/support/bom"
)

const (
	maxFileBytes = 4 << 20
	// The parser recurses, and no program recovers from a stack overflow.
	maxNesting = 1000
)

// file is one source file. It is parsed only if something in it may matter.
type file struct {
	name     string // relative to the root module, with slashes
	source   []byte // nil once parsed
	blocks   hclsyntax.Blocks
	json     bool
	override bool
	lost     bool // could not be read or parsed
}

// sourceNames lists the files that Terraform would load from a folder, in its order.
func sourceNames(dir string, tofu bool) []string {
	entries, _ := os.ReadDir(dir) // a folder that cannot be listed has no source
	var names []string
	for _, entry := range entries {
		_, language := splitName(entry.Name())
		isSource := language == ".tf" || tofu && language == ".tofu"
		if isSource && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, entry.Name())
		}
	}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		stem, language := splitName(name)
		_, hasTofuTwin := slices.BinarySearch(names, stem+".tofu"+name[len(stem+language):])
		return language == ".tf" && hasTofuTwin
	})
}

// splitName gives "main" and ".tf" for both main.tf and main.tf.json.
func splitName(name string) (stem, language string) {
	name = strings.TrimSuffix(name, ".json")
	language = filepath.Ext(name)
	return strings.TrimSuffix(name, language), language
}

func isOverride(name string) bool {
	stem, _ := splitName(name)
	return stem == "override" || strings.HasSuffix(stem, "_override")
}

// readFile reads a regular file of at most limit bytes, less its byte-order mark.
func readFile(path string, limit int) ([]byte, bool) {
	// Opening a named pipe would block.
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > int64(limit) {
		return nil, false
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, false
	}
	defer f.Close()
	content := make([]byte, info.Size())
	if _, err := io.ReadFull(f, content); err != nil {
		return nil, false
	}
	return bytes.TrimPrefix(content, []byte(bom.Mark)), true
}

func (f *file) parse() {
	source := f.source
	f.source = nil
	var ok bool
	switch {
	case nestsTooDeeply(source):
	case f.json:
		f.blocks, ok = parseJSON(source, f.name)
	default:
		f.blocks, ok = parseNative(source, f.name)
	}
	f.lost = !ok
}

func parseNative(source []byte, name string) (hclsyntax.Blocks, bool) {
	parsed, diags := hclsyntax.ParseConfig(source, name, hcl.InitialPos)
	body, ok := parsed.Body.(*hclsyntax.Body)
	if !ok || diags.HasErrors() {
		return nil, false
	}
	return body.Blocks, true
}

// nestsTooDeeply counts open brackets and runs of unary operators. It counts
// them in strings and comments too, which the generous limit allows for.
func nestsTooDeeply(source []byte) bool {
	brackets, operators := 0, 0
	for _, c := range source {
		switch c {
		case '(', '[', '{':
			brackets++
		case ')', ']', '}':
			brackets = max(brackets-1, 0)
		case '!', '-':
			operators++
		case ' ', '\t':
		default:
			operators = 0
		}
		if brackets+operators > maxNesting {
			return true
		}
	}
	return false
}

// mentions errs towards yes: an escape can spell any word.
func (f *file) mentions(word string) bool {
	return bytes.Contains(bytes.ToLower(f.source), []byte(strings.ToLower(word))) ||
		bytes.Contains(f.source, []byte(`\u006`)) || bytes.Contains(f.source, []byte(`\u007`))
}

// mayCallModules looks for a module block without parsing. Only a comment can
// stand before a block on its line.
func (f *file) mayCallModules() bool {
	if f.json {
		return f.mentions(`"module"`)
	}
	for line := range bytes.Lines(f.source) {
		beginsBlock := bytes.HasPrefix(bytes.TrimSpace(line), []byte("module"))
		if beginsBlock || bytes.Contains(line, []byte("*/")) && bytes.Contains(line, []byte("module")) {
			return true
		}
	}
	return false
}
