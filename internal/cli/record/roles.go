package record

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/pim/policy"
)

type role struct {
	ID         string `json:"id"`
	TemplateID string `json:"templateId"`
	Name       string `json:"displayName"`
	BuiltIn    bool   `json:"isBuiltIn"`
}

// hasID accepts either id, as it is not settled which one an assignment uses
// for a custom role.
func (r role) hasID(id string) bool { return id == r.TemplateID || id == r.ID }

func (r role) String() string {
	if r.Name == "" {
		return "role " + r.TemplateID
	}
	return fmt.Sprintf("%q (%s)", r.Name, r.TemplateID)
}

// roles are the tenant's definitions, followed by the provider's own table for
// a caller who may not read them.
type roles []role

func rolesOf(definitions []json.RawMessage) roles {
	var all roles
	for _, definition := range definitions {
		var r role
		_ = json.Unmarshal(definition, &r) // Saving refuses a definition that does not decode.
		r.ID, r.TemplateID = policy.Fold(r.ID), policy.Fold(cmp.Or(r.TemplateID, r.ID))
		all = append(all, r)
	}
	for _, builtIn := range policy.BuiltInRoles() {
		all = append(all, role{ID: builtIn.TemplateID, TemplateID: builtIn.TemplateID, Name: builtIn.Name, BuiltIn: true})
	}
	return all
}

// byID returns a role with no name for an id that is not defined.
func (all roles) byID(id string) role {
	if i := slices.IndexFunc(all, func(r role) bool { return r.hasID(id) }); i >= 0 {
		return all[i]
	}
	return role{ID: id, TemplateID: id}
}

func (all roles) find(typed string) (role, error) {
	if id, err := policy.ParseID(typed); err == nil {
		return all.byID(id), nil
	}
	names := make([]string, len(all))
	for i, r := range all {
		if policy.SameText(r.Name, typed) {
			return r, nil
		}
		names[i] = r.Name
	}
	return role{}, fmt.Errorf("no role is named %q. The nearest names are %s. Give one role to each flag; without %s, give a custom role by its template id",
		typed, policy.TextSet(policy.NearestNames(typed, names)), graph.PermissionReadRoles)
}

// azureRole is the role that an assignment or a definition of ARM's is about.
func (s summary) azureRole() role {
	p, assigned := s.Properties, s.Properties.PolicyAssignmentProperties.RoleDefinition
	id := cmp.Or(s.RoleDefinitionID, policy.Fold(s.Name))
	return role{ID: id, TemplateID: id, Name: cmp.Or(assigned.DisplayName, p.RoleName), BuiltIn: policy.SameText(cmp.Or(assigned.Type, p.Type), "BuiltInRole")}
}

// azureRolesOf lists the roles of every recorded scope, each once.
func azureRolesOf(r fixture.Recording) (all roles) {
	seen := map[string]bool{}
	for _, id := range slices.Sorted(maps.Keys(r.Scopes)) {
		for _, item := range slices.Concat(r.Scopes[id].RoleDefinitions, r.Scopes[id].Assignments) {
			if found := summarise(item).azureRole(); !seen[found.ID] {
				seen[found.ID], all = true, append(all, found)
			}
		}
	}
	return all
}
