package planjson

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

// secrets guesses what is sensitive in a resource that the provider refused. The plan lacks
// that resource, and so Terraform's marks. In doubt, a value is hidden.
type secrets struct {
	source *source
	// marked holds the addresses of the provider's resources whose state has a sensitive value.
	marked map[string]bool
	// exist is set where anything sensitive could reach an argument by way of a local or a module.
	exist bool
}

func (doc document) secrets(source *source) secrets {
	s := secrets{source: source, marked: map[string]bool{}}
	for r := range doc.PriorState.Values.Root.all() {
		if hasAnyMark(r.Sensitive) {
			s.exist = true
			if strings.HasPrefix(r.Type, typePrefix) {
				s.marked[r.Address] = true
			}
		}
	}
	for _, c := range doc.ResourceChanges {
		s.exist = s.exist || hasAnyMark(c.Change.AfterSensitive)
	}
	ofProviders := source.variablesOfProviders()
	for name, v := range source.Root.Variables {
		s.exist = s.exist || (v.Sensitive && !ofProviders[name]) // A client secret is no setting.
	}
	s.exist = s.exist || source.Root.callsSensitive()
	return s
}

var trueValue = regexp.MustCompile(`(^|[:,\[]\s*)true`)

// hasAnyMark does not unpack the marks, which may be those of any provider's resource.
func hasAnyMark(marks json.RawMessage) bool { return trueValue.Match(marks) }

func (m module) callsSensitive() bool {
	for _, call := range m.Calls {
		for _, declared := range []map[string]declaration{call.Module.Variables, call.Module.Outputs} {
			for _, d := range declared {
				if d.Sensitive {
					return true
				}
			}
		}
		if call.Module.callsSensitive() {
			return true
		}
	}
	return false
}

func (s *source) variablesOfProviders() map[string]bool {
	names := map[string]bool{}
	for _, provider := range s.Providers {
		for argument := range provider.Expressions {
			e, _ := provider.Expressions.get(argument)
			for _, reference := range e.References {
				names[variableIn(reference)] = true
			}
		}
	}
	return names
}

var variableReference = regexp.MustCompile(`^var\.([^.\[]+)`)

// variableIn returns "" for a reference to anything else.
func variableIn(reference string) string {
	if match := variableReference.FindStringSubmatch(reference); match != nil {
		return match[1]
	}
	return ""
}

// in reports whether a refusal may quote a sensitive setting, and a sensitive role, group or scope.
func (s secrets) in(m Message) (values, role bool) {
	b := s.source.blockOf(m.Address)
	if b == nil {
		return len(s.marked) > 0, len(s.marked) > 0
	}
	values, role = s.marked[m.Address] || strings.Contains(m.code, "sensitive("), false
	for argument := range b.Expressions {
		switch {
		case argument == "weakening_reason" || !s.mayReach(b, argument, m.Address):
		case slices.Contains(policySelectors, argument):
			role = true
		default:
			values = true
		}
	}
	// What a state marks may be the role, unless that is written out.
	isRoleWrittenOut := !slices.ContainsFunc(policySelectors, b.mayBeUnknown)
	return values, role || (s.marked[m.Address] && !isRoleWrittenOut)
}

var policySelectors = []string{"role", "role_id", "group_id", "scope"}

func (s secrets) mayReach(b *block, argument, address string) bool {
	e, _ := b.Expressions.get(argument)
	if len(e.References) == 0 {
		return b.mayBeUnknown(argument) // It calls a function, which may be sensitive().
	}
	return slices.ContainsFunc(e.References, func(reference string) bool {
		if name := variableIn(reference); name != "" && !strings.HasPrefix(address, "module.") {
			return s.source.Root.Variables[name].Sensitive
		}
		return s.exist && reference != "each.key" && reference != "count.index" // Terraform refuses a sensitive key.
	})
}
