package record

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

// Anonymise returns a copy of a recording with a stand-in for all text that
// could identify the tenant. The stand-ins are new in each call.
func Anonymise(r fixture.Recording) (fixture.Recording, []Replacement, error) {
	directoryRoles, azureRoles := rolesOf(r.RoleDefinitions), azureRolesOf(r)
	a := &anonymiser{standIns: newStandIns(slices.Concat(directoryRoles, azureRoles))}
	out := fixture.Recording{
		APIVersion:                r.APIVersion,
		RoleDefinitions:           a.rewrite(r.RoleDefinitions, a.definition),
		Directory:                 a.rewrite(r.Directory, a.as(graphItem)),
		Groups:                    a.byGroup(r.Groups),
		Scopes:                    map[string]fixture.ScopeRecording{},
		Contexts:                  a.rewrite(r.Contexts, a.as(contextItem)),
		ConditionalAccessPolicies: a.rewrite(r.ConditionalAccessPolicies, a.as(accessItem)),
		Users:                     a.rewrite(r.Users, a.as(graphItem)),
		DirectoryGroups:           a.rewrite(r.DirectoryGroups, a.as(graphItem)),
		LookedUp:                  slices.Clone(r.LookedUp),
		Members:                   a.byGroup(r.Members),
		PIMGroups:                 a.rewrite(r.PIMGroups, a.as(graphItem)),
		RoleAssignments:           a.rewrite(r.RoleAssignments, a.as(graphItem)),
		EligibilitySchedules:      a.rewrite(r.EligibilitySchedules, a.as(graphItem)),
	}
	for _, id := range r.SkippedRoles {
		out.SkippedRoles = append(out.SkippedRoles, a.id(id))
	}
	for i, id := range out.LookedUp {
		out.LookedUp[i] = a.id(id)
	}
	for id, scope := range r.Scopes {
		out.Scopes[a.azureID(id)] = fixture.ScopeRecording{
			Assignments:     a.rewrite(scope.Assignments, a.azureAssignment),
			Policies:        a.rewrite(scope.Policies, a.as(azureItem)),
			RoleDefinitions: a.rewrite(scope.RoleDefinitions, a.azureDefinition),
		}
	}
	if a.err != nil {
		return fixture.Recording{}, nil, fmt.Errorf("cannot anonymise an item of the recording: %w", a.err)
	}
	// An item's place in the old order would tell how its id begins.
	sortLists(out)
	return out, a.replacements(r, directoryRoles, azureRoles), nil
}

type object = map[string]any

// anonymiser keeps the first error of all the lists that it rewrites.
type anonymiser struct {
	standIns
	err error
}

func (s standIns) as(kind string) func(object) object {
	return func(item object) object {
		out, _ := s.walk(kind, item).(object)
		return out
	}
}

func (s standIns) definition(item object) object {
	out := s.as(graphItem)(item)
	if item["isBuiltIn"] == true {
		keep(item, out, "displayName")
	}
	return out
}

func (s standIns) azureDefinition(item object) object {
	out := s.as(azureItem)(item)
	if s.isBuiltIn(item["name"]) {
		keep(item, out, "properties", "roleName")
	}
	return out
}

func (s standIns) azureAssignment(item object) object {
	out := s.as(azureItem)(item)
	if properties, _ := item["properties"].(object); s.isBuiltIn(properties["roleDefinitionId"]) {
		keep(item, out, "properties", "policyAssignmentProperties", "roleDefinition", "displayName")
	}
	return out
}

func (s standIns) isBuiltIn(azureRole any) bool {
	text, _ := azureRole.(string)
	guid, _ := policy.AzureRoleGUID(text)
	return s.public[guid]
}

// keep puts an original value back, if there was one at that path.
func keep(original, out object, path ...string) {
	for _, key := range path[:len(path)-1] {
		original, _ = original[key].(object)
		out, _ = out[key].(object)
	}
	last := path[len(path)-1]
	if value, ok := original[last]; ok {
		out[last] = value
	}
}

func (a *anonymiser) byGroup(lists map[string][]json.RawMessage) map[string][]json.RawMessage {
	out := make(map[string][]json.RawMessage, len(lists))
	for id, items := range lists {
		out[a.id(id)] = a.rewrite(items, a.as(graphItem))
	}
	return out
}

// rewrite keeps nil as nil, which in a recording means "not read".
func (a *anonymiser) rewrite(items []json.RawMessage, change func(object) object) []json.RawMessage {
	out := slices.Clone(items)
	for i, item := range items {
		decoder := json.NewDecoder(bytes.NewReader(item))
		decoder.UseNumber()
		var decoded object
		err := decoder.Decode(&decoded)
		if err == nil {
			out[i], err = json.Marshal(change(decoded))
		}
		a.err = cmp.Or(a.err, err)
	}
	return out
}
