package tenant

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"slices"
	"time"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

const (
	anyAge time.Duration = math.MaxInt64
	// missAge is the oldest list that may say that a role does not exist: the
	// role may have been created earlier in the same apply.
	missAge = 2 * time.Second
)

// definitionListing is the outcome of listing the roles of the directory, or of an Azure scope.
type definitionListing struct {
	names  map[string]string   // by role id
	byName map[string][]string // role ids by folded name
	// objectIDs holds, by template id, the ids that differ from it.
	objectIDs  map[string]string
	privileged map[string]*bool
	err        error
	readAt     time.Time
}

func (l *definitionListing) add(id, name string) {
	l.names[id], l.byName[policy.Fold(name)] = name, append(l.byName[policy.Fold(name)], id)
}

// listRoles shares a listing of at most maxAge. scope is "" for the directory.
func (t *Tenant) listRoles(ctx context.Context, scope string, maxAge time.Duration, fill func(*definitionListing) error) definitionListing {
	unlock, err := t.listingRoles.lock(ctx, scope)
	if err != nil {
		return definitionListing{err: err}
	}
	defer unlock()
	t.mu.Lock()
	listing, listed := t.definitions[scope]
	t.mu.Unlock()
	if listed && t.clock.Now().Sub(listing.readAt) <= maxAge {
		return listing
	}

	listing = definitionListing{names: map[string]string{}, byName: map[string][]string{}, objectIDs: map[string]string{}, privileged: map[string]*bool{}}
	listing.err = fill(&listing)
	if listing.readAt = t.clock.Now(); ctx.Err() == nil {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.definitions[scope] = listing
	}
	return listing
}

// Resolve finds the policy of a choice. Only a name that is not built in costs a request.
// Where that fails, the target has all but its RoleID.
func (t *Tenant) Resolve(ctx context.Context, choice policy.Choice) (policy.Target, error) {
	target, ok := choice.Local()
	if ok {
		return target, nil
	}
	list, builtIn := t.listDefinitions, policy.BuiltInRoles
	if target.IsAzure() {
		list = func(ctx context.Context, maxAge time.Duration) definitionListing {
			return t.listAzureRoles(ctx, target.Scope, maxAge)
		}
		builtIn = policy.BuiltInAzureRoles
	}
	name := policy.Fold(choice.Role)
	listing := list(ctx, anyAge)
	if listing.byName[name] == nil && (listing.err == nil || target.IsAzure()) {
		listing = list(ctx, missAge)
	}
	switch ids := listing.byName[name]; {
	case target.IsAzure() && mayHideAScope(listing.err):
		return target, &MissingError{Target: target, Cause: listing.err}
	case listing.err != nil && transport.Status(listing.err) != http.StatusForbidden:
		return target, listing.err
	case len(ids) > 1:
		return target, fmt.Errorf("several roles are named %q. Write the id of the one that you mean: %s", choice.Role, policy.NewTextSet(ids...))
	case len(ids) == 1:
		target.RoleID = ids[0]
		return target, nil
	}

	if renamed, isFormerName := policy.RoleFormerlyNamed(name); isFormerName && target.IsDirectory() {
		return policy.Target{RoleID: renamed.TemplateID}, nil
	}
	names := slices.Collect(maps.Values(listing.names))
	for _, role := range builtIn() {
		names = append(names, role.Name)
	}
	return target, &UnknownRoleError{Name: choice.Role, Scope: target.Scope, Nearest: policy.NearestNames(name, names), Cause: listing.err}
}

// AwaitRole is Resolve that, with wait, gives a role or its scope time to be listed.
func (t *Tenant) AwaitRole(ctx context.Context, choice policy.Choice, wait bool) (policy.Target, error) {
	for p := t.newBackoff(); ; {
		target, err := t.Resolve(ctx, choice)
		unknown, isUnknown := errors.AsType[*UnknownRoleError](err)
		mayCome := asMissing(err) != nil || (isUnknown && unknown.Cause == nil)
		if !mayCome || !wait || p.exhausted() {
			return target, err
		}
		if err := p.wait(ctx, t.consistencyTimeout, target, "the role is not listed yet"); err != nil {
			return target, err
		}
	}
}

// RoleName returns a role's display name, or "" where the role is not built
// in and the caller may not list role definitions.
func (t *Tenant) RoleName(ctx context.Context, target policy.Target) (string, error) {
	if name := target.BuiltInName(); name != "" {
		return name, nil
	}
	return t.familyOf(target).roleName(ctx, target)
}
