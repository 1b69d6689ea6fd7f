package command

import (
	"errors"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/support/bom"
)

const (
	GroupUsage    = "also the groups with these object `ids`; repeat the flag, or separate them with commas"
	DiscoverUsage = "also every group that uses PIM"
	ScopeUsage    = "also the edited policies of Azure roles at the scope with this `id`; repeat the flag for more"
)

// Choice holds the flags that choose policies. Its ids are as the services spell them, with no repeats.
type Choice struct {
	GroupIDs, Scopes []string
	DiscoverGroups   bool
}

// AddGroups reads the value of one --group.
func (c *Choice) AddGroups(list string) error {
	typed := strings.Fields(strings.NewReplacer(",", " ", ";", " ", bom.Mark, "").Replace(list))
	if len(typed) == 0 {
		// Most likely an unset variable, which must not give a result without its groups.
		return errors.New("it names no group. Give an object id, or remove the flag")
	}
	for _, text := range typed {
		id, err := policy.ParseID(text)
		if err != nil {
			return err
		}
		c.GroupIDs = appendNew(c.GroupIDs, id)
	}
	return nil
}

// AddScope reads the value of one --scope.
func (c *Choice) AddScope(text string) error {
	scope, err := policy.ParseScope(strings.TrimPrefix(text, bom.Mark))
	if err == nil {
		c.Scopes = appendNew(c.Scopes, scope)
	}
	return err
}

func appendNew(items []string, item string) []string {
	if slices.Contains(items, item) {
		return items
	}
	return append(items, item)
}
