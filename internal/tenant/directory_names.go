package tenant

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"time"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

func (t *Tenant) listDefinitions(ctx context.Context, maxAge time.Duration) definitionListing {
	return t.listRoles(ctx, "", maxAge, func(listing *definitionListing) error {
		definitions, err := t.client.RoleDefinitions(ctx)
		for _, d := range definitions {
			id := policy.Fold(cmp.Or(d.TemplateID, d.ID))
			listing.add(id, d.DisplayName)
			listing.privileged[id] = d.Privileged
			if objectID := policy.Fold(d.ID); objectID != id {
				listing.objectIDs[id] = objectID
			}
		}
		return err
	})
}

// Privileged returns Microsoft's label of a directory role, or nil. The table has it for built-in roles, and only beta for others.
func (t *Tenant) Privileged(ctx context.Context, target policy.Target) *bool {
	switch {
	case !target.IsDirectory():
		return nil
	case target.BuiltInName() == "" && t.client.Version() == graph.Beta:
		return t.listDefinitions(ctx, anyAge).privileged[target.RoleID]
	}
	return policy.IsPrivileged(target.RoleID)
}

// listDefinitionsWith lists again if a role is missing, since it may be new.
func (t *Tenant) listDefinitionsWith(ctx context.Context, templateID string) definitionListing {
	listing := t.listDefinitions(ctx, anyAge)
	if _, listed := listing.names[templateID]; listed || listing.err != nil {
		return listing
	}
	return t.listDefinitions(ctx, missAge)
}

// CanListRoles reports whether the caller may tell a custom role by its name.
func (t *Tenant) CanListRoles(ctx context.Context) bool {
	return t.listDefinitions(ctx, anyAge).err == nil
}

// ResolveImport finds the policy that an import id names.
func (t *Tenant) ResolveImport(ctx context.Context, id policy.ImportID) (policy.Target, error) {
	if id.PolicyID == "" {
		return t.Resolve(ctx, id.Choice)
	}
	policyIDs, err := t.policyIDs(ctx, id.GroupID)
	for target, policyID := range policyIDs {
		if policy.SamePolicyID(policyID, id.PolicyID) {
			return target, nil
		}
	}
	switch {
	case err != nil:
		return policy.Target{}, err
	case id.GroupID != "":
		return policy.Target{}, fmt.Errorf("the group has no policy with the id %s. A group's policy ids change when it is first "+
			"used in PIM, so import by \"group/%s/member\" or \"group/%[2]s/owner\"", id.PolicyID, id.GroupID)
	}
	return policy.Target{}, fmt.Errorf("no directory role of this tenant has the policy id %s. Import by \"directory/<role name>\"", id.PolicyID)
}

func (t *Tenant) policyIDs(ctx context.Context, groupID string) (map[policy.Target]string, error) {
	if groupID == "" {
		return t.readBatch(ctx, policy.Target{}, anyMoment)
	}
	policyIDs := map[policy.Target]string{}
	for _, role := range []string{policy.Member, policy.Owner} {
		p, err := t.Policy(ctx, policy.Target{GroupID: groupID, RoleID: role})
		if err != nil {
			return policyIDs, err
		}
		policyIDs[p.Target] = p.ID
	}
	return policyIDs, nil
}

func (d directory) roleName(ctx context.Context, target policy.Target) (string, error) {
	listing := d.t.listDefinitions(ctx, anyAge)
	if transport.Status(listing.err) == http.StatusForbidden {
		return "", nil
	}
	return listing.names[target.RoleID], listing.err
}

func (t *Tenant) roleExistence(ctx context.Context, templateID string) (Existence, error) {
	if policy.BuiltInRoleName(templateID) != "" {
		return Exists, nil
	}
	listing := t.listDefinitions(ctx, missAge)
	_, defined := listing.names[templateID]
	switch {
	case transport.Status(listing.err) == http.StatusForbidden:
		return Hidden, nil
	case listing.err != nil:
		return NotAsked, listing.err
	case defined:
		return Exists, nil
	}
	return Deleted, nil
}

// templateID is the reverse of policiesByObjectID, for an id that Graph listed.
func (t *Tenant) templateID(ctx context.Context, listedID string) string {
	if policy.BuiltInRoleName(listedID) == "" {
		for templateID, objectID := range t.listDefinitions(ctx, anyAge).objectIDs {
			if objectID == listedID {
				return templateID
			}
		}
	}
	return listedID
}

// policiesByObjectID looks for a custom role's policy under the role's other
// id. That policies go by the template id is only reported.
func (t *Tenant) policiesByObjectID(ctx context.Context, target policy.Target) ([]policy.Live, error) {
	if policy.BuiltInRoleName(target.RoleID) != "" {
		return nil, nil
	}
	// A failure to list the roles is reported by whoever asks whether this one exists.
	objectID, differs := t.listDefinitionsWith(ctx, target.RoleID).objectIDs[target.RoleID]
	if !differs {
		return nil, nil
	}
	policies, err := t.client.RolePolicies(ctx, objectID)
	for i := range policies {
		policies[i].Target = target
	}
	return policies, err
}
