package record

import (
	"maps"
	"slices"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

// Replacement is a name or id that a configuration may hold, and what to write
// instead against the anonymised recording.
type Replacement struct{ Kind, Original, StandIn string }

// replacements leaves out members and holders, whom no configuration names.
func (s standIns) replacements(r fixture.Recording, directoryRoles, azureRoles roles) (all []Replacement) {
	add := func(kind, original string, standIn func(string) string) {
		if original != "" {
			all = append(all, Replacement{kind, original, standIn(original)})
		}
	}
	addRole := func(prefix string, custom role) {
		if !s.public[custom.TemplateID] {
			add(prefix+"role name", custom.Name, s.name)
			add(prefix+"role id", custom.TemplateID, s.text)
		}
	}

	groupNames := map[string]string{}
	for id := range r.Groups {
		groupNames[id] = ""
	}
	for _, item := range r.DirectoryGroups {
		group := summarise(item)
		groupNames[group.ID] = group.DisplayName
	}
	groupIDs := slices.Sorted(maps.Keys(groupNames))
	for _, id := range groupIDs {
		add("group", id, s.id)
		add("group name", groupNames[id], s.name)
	}
	for _, item := range r.Directory {
		addRole("", directoryRoles.byID(summarise(item).RoleDefinitionID))
	}
	for _, scope := range slices.Sorted(maps.Keys(r.Scopes)) {
		add("scope", scope, s.azureID)
	}
	for _, azureRole := range azureRoles {
		addRole("Azure ", azureRole)
	}
	for _, item := range r.Users {
		user := summarise(item)
		add("user", user.ID, s.id)
		add("sign-in name", user.UserPrincipalName, s.text)
	}
	for _, id := range policy.TextSet(approversOf(r)).Without(slices.Concat(groupIDs, idsOf(r.Users))) {
		add("approver", id, s.id)
	}
	return all
}
