package rulejson

import (
	"encoding/json"
	"fmt"

	"terraform-provider-pim/internal/pim/policy"
)

// RuleTarget is what the service says that a rule governs. It follows from the rule's id.
type RuleTarget struct {
	Caller              string   `json:"caller"`
	Level               string   `json:"level"`
	Operations          []string `json:"operations"`
	InheritableSettings []string `json:"inheritableSettings"`
	EnforcedSettings    []string `json:"enforcedSettings"`
}

// TargetOf decodes on demand, because only the rule data sources show it.
func TargetOf(p policy.Live, id policy.RuleID) (RuleTarget, error) {
	var rule struct {
		Target RuleTarget `json:"target"`
	}
	if err := json.Unmarshal(p.Raw[id], &rule); err != nil {
		return RuleTarget{}, fmt.Errorf("the target of rule %s is unreadable: %w", id, err)
	}
	return rule.Target, nil
}
