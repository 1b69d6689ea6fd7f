package policy

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

const storedVersion = 1

// stored is the lasting form of Rules: Graph's rule id, then the setting's
// name, then its value. It does not depend on how Rule is laid out.
type stored struct {
	Version int                                   `json:"version"`
	Rules   map[string]map[string]json.RawMessage `json:"rules"`
}

// MarshalJSON writes rules in a form that every later release can read.
func (r Rules) MarshalJSON() ([]byte, error) {
	s := stored{Version: storedVersion, Rules: map[string]map[string]json.RawMessage{}}
	for k := range r.Keys() {
		value, err := k.Setting.marshal(r[k.Rule])
		if err != nil {
			return nil, err
		}
		id := k.Rule.String()
		if s.Rules[id] == nil {
			s.Rules[id] = map[string]json.RawMessage{}
		}
		s.Rules[id][k.Setting.Name()] = value
	}
	return json.Marshal(s)
}

// UnmarshalJSON fails rather than drop anything.
func (r *Rules) UnmarshalJSON(data []byte) (err error) {
	*r, err = decodeRules(data)
	return err
}

func decodeRules(data []byte) (Rules, error) {
	var s stored
	if err := json.Unmarshal(data, &s); err != nil {
		return nil, err
	}
	if s.Version != storedVersion {
		return nil, fmt.Errorf("it has format version %d, and this release reads version %d", s.Version, storedVersion)
	}
	rules := Rules{}
	for ruleName, values := range s.Rules {
		if _, ok := ParseRuleID(ruleName); !ok {
			return nil, fmt.Errorf("unknown rule %q", ruleName)
		}
		for name, value := range values {
			k, err := parseKey(ruleName, name)
			if err != nil {
				return nil, err
			}
			rule := rules[k.Rule]
			if err := k.Setting.unmarshal(value, &rule); err != nil {
				return nil, fmt.Errorf("setting %q of rule %s: %w", name, k.Rule, err)
			}
			rules[k.Rule] = rule
		}
	}
	return rules, nil
}

func parseKey(ruleName, name string) (Key, error) {
	id, ok := ParseRuleID(ruleName)
	if !ok {
		return Key{}, fmt.Errorf("unknown rule %q", ruleName)
	}
	i := slices.IndexFunc(id.Kind.Settings(), func(s Setting) bool { return s.Name() == name })
	if i < 0 {
		return Key{}, fmt.Errorf("unknown setting %q of rule %s", name, id)
	}
	return Key{id, id.Kind.Settings()[i]}, nil
}

// MarshalText writes Graph's rule id and the setting's name.
func (k Key) MarshalText() ([]byte, error) {
	return []byte(k.Rule.String() + " " + k.Setting.Name()), nil
}

func (k *Key) UnmarshalText(text []byte) (err error) {
	rule, name, _ := strings.Cut(string(text), " ")
	*k, err = parseKey(rule, name)
	return err
}
