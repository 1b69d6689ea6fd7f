package planfile

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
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
		block
		Module module `json:"module"`
	} `json:"module_calls"`
}

// block is a resource or a module call in the configuration.
type block struct {
	Address     string      `json:"address"`
	Provider    string      `json:"provider_config_key"`
	Expressions expressions `json:"expressions"`
	ForEach     expression  `json:"for_each_expression"`

	// prefix is the address of the block's module, with its dot, and caller that module's call.
	prefix string
	caller *block
}

// expressions stay raw, since other providers' nested blocks have other shapes.
type expressions map[string]json.RawMessage

type expression struct {
	Constant   json.RawMessage `json:"constant_value"`
	References []string        `json:"references"`
}

func (es expressions) get(name string) (e expression, written bool) {
	raw, written := es[name]
	_ = json.Unmarshal(raw, &e) // One that is not understood is neither constant nor traceable.
	return e, written
}

// source is what a plan shows of its configuration.
type source struct {
	configuration
	blocks map[string]*block
	// waiting holds the blocks that have a value which waits for the apply.
	waiting map[string]bool
	// untracedMayWait is for locals and outputs, whose expressions are not followed.
	untracedMayWait bool
}

var instanceKey = regexp.MustCompile(`\[(?:\d+|"(?:[^"\\]|\\.)*")\]`)

func blockAddress(instance string) string { return instanceKey.ReplaceAllString(instance, "") }

func newSource(doc document) *source {
	s := &source{configuration: doc.Configuration, blocks: map[string]*block{}, waiting: map[string]bool{}}
	s.index(doc.Configuration.Root, "", nil)
	for _, c := range doc.ResourceChanges {
		if !c.does("no-op") && bytes.Contains(c.Change.AfterUnknown, []byte("true")) {
			s.waiting[blockAddress(c.Address)] = true
			// Every new resource of ours has unknown values, so those count only where something refers to them.
			s.untracedMayWait = s.untracedMayWait || !c.isOurs()
		}
	}
	for _, attribute := range doc.RelevantAttributes {
		s.untracedMayWait = s.untracedMayWait || s.waiting[blockAddress(attribute.Resource)]
	}
	return s
}

func (s *source) index(m module, prefix string, caller *block) {
	for _, b := range m.Resources {
		b.prefix, b.caller = prefix, caller
		s.blocks[prefix+b.Address] = &b
	}
	for name, call := range m.Calls {
		call.prefix, call.caller = prefix, caller
		s.index(call.Module, prefix+"module."+name+".", &call.block)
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

// mayBeUnknown reports whether an argument, wholly unknown in the plan or in part, may state something that waits for the apply.
func (s *source) mayBeUnknown(b *block, argument string, wholly bool) bool {
	if b == nil {
		return true
	}
	e, written := b.Expressions.get(argument)
	onlyFunctions := written && e.Constant == nil && len(e.References) == 0 // Such as timestamp().
	return (wholly && onlyFunctions) || s.mayWait(b, e)
}

func (s *source) mayWait(b *block, e expression) bool {
	return slices.ContainsFunc(e.References, func(reference string) bool {
		steps := append(strings.Split(blockAddress(reference), "."), "", "")
		switch steps[0] {
		case "count", "path", "terraform":
			return false
		case "each":
			return steps[1] != "key" && s.mayWait(&block{prefix: b.prefix, caller: b.caller}, b.ForEach)
		case "var":
			if b.caller == nil {
				return false
			}
			passed, _ := b.caller.Expressions.get(steps[1])
			return s.mayWait(b.caller, passed)
		case "local", "module":
			return s.untracedMayWait
		case "data":
			return s.waiting[b.prefix+strings.Join(steps[:3], ".")]
		}
		return s.waiting[b.prefix+strings.Join(steps[:2], ".")]
	})
}
