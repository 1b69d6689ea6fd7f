package record

import (
	"cmp"
	"encoding/json"
	"maps"
	"path"
	"slices"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

// summary is what the recorder needs to know of an item of any list. The names
// match the services' but for letter case, which encoding/json ignores.
type summary struct {
	ID, RoleDefinitionID           string
	DisplayName, UserPrincipalName string
	Policy                         struct{ Rules []json.RawMessage }

	// The rest is ARM's.
	Name       string
	Properties struct {
		RoleDefinitionID, PolicyID string
		RoleName, Type             string
		Rules, EffectiveRules      []json.RawMessage
		PolicyAssignmentProperties struct {
			RoleDefinition struct{ DisplayName, Type string }
		}
	}
}

func summarise(item json.RawMessage) (s summary) {
	// What does not decode counts as missing; saving checks the rest.
	_ = json.Unmarshal(item, &s)
	s.ID, s.RoleDefinitionID = policy.Fold(s.ID), policy.Fold(s.RoleDefinitionID)
	if azureRole := s.Properties.RoleDefinitionID; azureRole != "" {
		s.RoleDefinitionID = policy.Fold(path.Base(azureRole))
	}
	return s
}

func (s summary) rules() []json.RawMessage {
	switch {
	case len(s.Policy.Rules) > 0:
		return s.Policy.Rules
	case len(s.Properties.Rules) > 0:
		return s.Properties.Rules
	}
	return s.Properties.EffectiveRules
}

func lacksRules(item json.RawMessage) bool { return len(summarise(item).rules()) == 0 }

func idsOf(items []json.RawMessage) (ids []string) {
	for _, item := range items {
		ids = append(ids, summarise(item).ID)
	}
	return ids
}

// policyOf returns a role's assignment, or nil unless it is there with its rules.
func policyOf(roleID string, items []json.RawMessage) json.RawMessage {
	for _, item := range items {
		if s := summarise(item); s.RoleDefinitionID == roleID && len(s.rules()) > 0 {
			return item
		}
	}
	return nil
}

// sortLists takes the services' changing order out of a recording's diffs.
// Contexts and their policies keep theirs, as findings name them in that order.
func sortLists(r fixture.Recording) {
	lists := [][]json.RawMessage{r.RoleDefinitions, r.Directory, r.Users, r.DirectoryGroups, r.PIMGroups, r.RoleAssignments, r.EligibilitySchedules}
	lists = slices.AppendSeq(lists, maps.Values(r.Members))
	for _, scope := range r.Scopes {
		lists = append(lists, scope.Assignments, scope.Policies, scope.RoleDefinitions)
	}
	for _, items := range lists {
		keys := make(map[string]string, len(items))
		for _, item := range items {
			s := summarise(item)
			keys[string(item)] = s.RoleDefinitionID + s.ID
		}
		slices.SortFunc(items, func(a, b json.RawMessage) int { return cmp.Compare(keys[string(a)], keys[string(b)]) })
	}
}
