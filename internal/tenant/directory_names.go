package tenant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"time"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

const (
	anyAge time.Duration = math.MaxInt64
	// missAge is the oldest list that may say that a role does not exist: the
	// role may have been created earlier in the same apply.
	missAge = 2 * time.Second
)

// definitionListing is the outcome of listing the role definitions.
type definitionListing struct {
	names  map[string]string   // by template id
	byName map[string][]string // template ids by folded name
	// objectIDs holds, by template id, the ids that differ from it.
	objectIDs map[string]string
	err       error
	readAt    time.Time
}

func (t *Tenant) listDefinitions(ctx context.Context, maxAge time.Duration) definitionListing {
	unlock, err := t.listingRoles.lock(ctx, struct{}{})
	if err != nil {
		return definitionListing{err: err}
	}
	defer unlock()
	if at := t.definitions.readAt; !at.IsZero() && t.clock.Now().Sub(at) <= maxAge {
		return t.definitions
	}
	definitions, err := t.client.RoleDefinitions(ctx)
	listing := definitionListing{
		names: map[string]string{}, byName: map[string][]string{}, objectIDs: map[string]string{}, err: err, readAt: t.clock.Now(),
	}
	for _, d := range definitions {
		id, name := policy.Fold(cmp.Or(d.TemplateID, d.ID)), policy.Fold(d.DisplayName)
		listing.names[id], listing.byName[name] = d.DisplayName, append(listing.byName[name], id)
		if objectID := policy.Fold(d.ID); objectID != id {
			listing.objectIDs[id] = objectID
		}
	}
	if ctx.Err() == nil {
		t.definitions = listing
	}
	return listing
}

// listDefinitionsWith lists again if a role is missing, since it may be new.
func (t *Tenant) listDefinitionsWith(ctx context.Context, templateID string) definitionListing {
	listing := t.listDefinitions(ctx, anyAge)
	if _, listed := listing.names[templateID]; listed || listing.err != nil {
		return listing
	}
	return t.listDefinitions(ctx, missAge)
}

// Resolve finds the policy that a role and an optional group name. Only a
// name that is not built in costs a request.
func (t *Tenant) Resolve(ctx context.Context, role, groupID string) (policy.Target, error) {
	if target, ok := policy.LocalTarget(role, groupID); ok {
		return target, nil
	}
	listing := t.listDefinitions(ctx, anyAge)
	renamed, isFormerName := policy.RoleFormerlyNamed(role)
	if listing.err == nil && listing.byName[policy.Fold(role)] == nil {
		listing = t.listDefinitions(ctx, missAge)
	}
	if listing.err != nil && transport.Status(listing.err) != http.StatusForbidden {
		return policy.Target{}, listing.err
	}
	switch ids := listing.byName[policy.Fold(role)]; len(ids) {
	case 0:
		if isFormerName {
			return policy.Target{RoleID: renamed.TemplateID}, nil
		}
		var names []string
		for _, builtIn := range policy.BuiltInRoles() {
			names = append(names, builtIn.Name)
		}
		for _, name := range listing.names {
			names = append(names, name)
		}
		return policy.Target{}, &UnknownRoleError{Name: role, Nearest: policy.NearestNames(role, names), Cause: listing.err}
	case 1:
		return policy.Target{RoleID: ids[0]}, nil
	default:
		return policy.Target{}, fmt.Errorf("several roles are named %q. Write the template id of the one that you mean: %s", role, policy.NewTextSet(ids...))
	}
}

// AwaitRole is Resolve for a directory role that, with wait, is given time to be listed.
func (t *Tenant) AwaitRole(ctx context.Context, role string, wait bool) (policy.Target, error) {
	for p := t.newPatience(); ; {
		target, err := t.Resolve(ctx, role, "")
		if unknown, ok := errors.AsType[*UnknownRoleError](err); !ok || unknown.Cause != nil || !wait || p.exhausted() {
			return target, err
		}
		if err := p.wait(ctx, t.consistencyTimeout, policy.Target{RoleID: role}, "the role is not listed yet"); err != nil {
			return target, err
		}
	}
}

// CanListRoles reports whether the caller may tell a custom role by its name.
func (t *Tenant) CanListRoles(ctx context.Context) bool {
	return t.listDefinitions(ctx, anyAge).err == nil
}

// ResolveImport finds the policy that an import id names.
func (t *Tenant) ResolveImport(ctx context.Context, id policy.ImportID) (policy.Target, error) {
	if id.PolicyID == "" {
		return t.Resolve(ctx, id.Role, id.GroupID)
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

// RoleName returns a role's display name, or "" where the role is not built
// in and the caller may not list role definitions.
func (t *Tenant) RoleName(ctx context.Context, target policy.Target) (string, error) {
	if target.IsGroup() {
		return target.RoleID, nil
	}
	if name := policy.BuiltInRoleName(target.RoleID); name != "" {
		return name, nil
	}
	listing := t.listDefinitions(ctx, anyAge)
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
