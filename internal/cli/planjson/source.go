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
	} `json:"module_calls"`
}

// block is a resource in the configuration.
type block struct {
	Address     string      `json:"address"`
	Provider    string      `json:"provider_config_key"`
	Expressions expressions `json:"expressions"`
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

func (s *source) hasAliases() bool {
	for key, provider := range s.Providers {
		if s.providerOf(&block{Provider: key}).Alias != "" && strings.HasSuffix(provider.FullName, "/pim") {
			return true
		}
	}
	return false
}

// tenantArguments are those by which a provider block can lead to another tenant than the variables do.
var tenantArguments = []string{"tenant_id", "access_token", "arm_access_token", "graph_endpoint", "arm_endpoint"}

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
	p.ChoosesTenant = provider.Alias != "" || slices.ContainsFunc(tenantArguments, func(name string) bool {
		e, written := provider.Expressions.get(name)
		return written && string(e.Constant) != "null"
	})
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
