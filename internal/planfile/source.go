package planfile

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"

	"terraform-provider-pim/internal/policy"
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
	Constant json.RawMessage `json:"constant_value"`
}

func (es expressions) get(name string) (e expression, written bool) {
	raw, written := es[name]
	_ = json.Unmarshal(raw, &e) // One that is not understood is not a constant.
	return e, written
}

// source is what a plan shows of its configuration.
type source struct {
	configuration
	blocks map[string]*block
}

var instanceKey = regexp.MustCompile(`\[(?:\d+|"(?:[^"\\]|\\.)*")\]`)

func blockAddress(instance string) string { return instanceKey.ReplaceAllString(instance, "") }

func newSource(c configuration) *source {
	s := &source{configuration: c, blocks: map[string]*block{}}
	s.index(c.Root, "")
	return s
}

func (s *source) index(m module, prefix string) {
	for _, b := range m.Resources {
		s.blocks[prefix+b.Address] = &b
	}
	for name, call := range m.Calls {
		s.index(call.Module, prefix+"module."+name+".")
	}
}

// blockOf returns nil for a resource that the configuration no longer has.
func (s *source) blockOf(address string) *block { return s.blocks[blockAddress(address)] }

func (s *source) hasAliases() bool {
	for key, provider := range s.Providers {
		if alias, _ := s.providerOf(&block{Provider: key}); alias != "" && strings.HasSuffix(provider.FullName, "/pim") {
			return true
		}
	}
	return false
}

func (s *source) providerOf(b *block) (alias, tenantID string) {
	if b == nil {
		return "", ""
	}
	provider := s.Providers[b.Provider]
	if provider.Alias != "" || (provider.Module != "" && len(provider.Expressions) > 0) {
		alias = b.Provider
	}
	written, _ := provider.Expressions.get("tenant_id")
	tenantID, _ = policy.ParseID(strings.Trim(string(written.Constant), `"`)) // A domain name tells nothing here.
	return alias, tenantID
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
