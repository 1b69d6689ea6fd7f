package planjson

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

type configuration struct {
	Providers map[string]struct {
		FullName    string      `json:"full_name"`
		Alias       string      `json:"alias"`
		Module      string      `json:"module_address"`
		Expressions expressions `json:"expressions"`
	} `json:"provider_config"`
	Root module `json:"root_module"`
}

type module struct {
	Resources []block `json:"resources"`
	Calls     map[string]struct {
		Module module `json:"module"`
		repetition
	} `json:"module_calls"`
	Variables map[string]declaration `json:"variables"`
	Outputs   map[string]declaration `json:"outputs"`
}

type declaration struct {
	Sensitive bool `json:"sensitive"`
}

type repetition struct {
	Count   *struct{} `json:"count_expression"`
	ForEach *struct{} `json:"for_each_expression"`
}

func (r repetition) repeats() bool { return r.Count != nil || r.ForEach != nil }

// block is a resource in the configuration.
type block struct {
	Address     string      `json:"address"`
	Mode        string      `json:"mode"`
	Provider    string      `json:"provider_config_key"`
	Expressions expressions `json:"expressions"`
	repetition
}

// expressions stay raw, since other providers' nested blocks have other shapes.
type expressions map[string]json.RawMessage

type expression struct {
	Constant   json.RawMessage `json:"constant_value"`
	References []string        `json:"references"`
}

// variables are those of the root module.
type variables map[string]struct {
	Value json.RawMessage `json:"value"`
}

func (es expressions) get(name string) (e expression, written bool) {
	raw, written := es[name]
	_ = json.Unmarshal(raw, &e) // One that is not understood is not a constant.
	return e, written
}

// source is what a plan shows of its configuration.
type source struct {
	configuration
	variables variables
	root      moduleIndex
}

var instanceKey = regexp.MustCompile(`\[(?:\d+|"(?:[^"\\]|\\.)*")\]`)

func blockAddress(instance string) string { return instanceKey.ReplaceAllString(instance, "") }

// moduleIndex finds a module's blocks and calls by name. Whole addresses would repeat a module's name for each of its blocks.
type moduleIndex struct {
	blocks map[string]*block
	calls  map[string]moduleIndex
}

func newSource(c configuration, v variables) *source {
	return &source{configuration: c, variables: v, root: indexOf(c.Root)}
}

func indexOf(m module) moduleIndex {
	index := moduleIndex{blocks: map[string]*block{}, calls: map[string]moduleIndex{}}
	for i, b := range m.Resources {
		index.blocks[b.Address] = &m.Resources[i]
	}
	for name, call := range m.Calls {
		index.calls[name] = indexOf(call.Module)
	}
	return index
}

// blockOf returns nil for a resource that the configuration no longer has.
func (s *source) blockOf(address string) *block {
	within, rest := s.root, blockAddress(address)
	for strings.HasPrefix(rest, "module.") {
		var name string
		name, rest, _ = strings.Cut(strings.TrimPrefix(rest, "module."), ".")
		within = within.calls[name]
	}
	return within.blocks[rest]
}

func (s *source) providerOf(b *block) (p Provider) {
	if b == nil {
		return p
	}
	provider := s.Providers[b.Provider]
	if provider.Alias != "" || provider.Module != "" {
		p.Alias = b.Provider
	}
	tenantID, _ := provider.Expressions.get("tenant_id")
	value := tenantID.Constant
	if provider.Module == "" && len(tenantID.References) == 1 {
		if name, isVariable := strings.CutPrefix(tenantID.References[0], "var."); isVariable {
			value = s.variables[name].Value
		}
	}
	p.Tenant, _ = policy.ParseID(strings.Trim(string(value), `"`)) // A domain name tells nothing here.
	for argument := range provider.Expressions {
		e, _ := provider.Expressions.get(argument)
		p.HasInstances = p.HasInstances || slices.ContainsFunc(e.References, func(reference string) bool { return strings.HasPrefix(reference, "each.") })
	}
	return p
}

// mayBeUnknown reports whether an argument is anything but omitted or a constant.
func (b *block) mayBeUnknown(argument string) bool {
	if b == nil {
		return true
	}
	e, written := b.Expressions.get(argument)
	// Terraform gives a template in a .tf.json file as a constant, unevaluated.
	isTemplate := bytes.Contains(e.Constant, []byte("${")) || bytes.Contains(e.Constant, []byte("%{"))
	return written && (e.Constant == nil || isTemplate)
}
