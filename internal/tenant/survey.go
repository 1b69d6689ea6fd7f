package tenant

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// parallelReads matches the number of resources that Terraform reads at once.
const parallelReads = 10

// Selection chooses many policies.
type Selection struct {
	DirectoryRoles bool
	GroupIDs       []string
	DiscoverGroups bool
	// Scopes gives the policies of ScopeRoles, or with none named, those that have been edited.
	Scopes, ScopeRoles []string
	// AlsoRoles are template ids of directory roles that should be listed, and may not be.
	AlsoRoles []string
	// Wait gives a new group time to appear.
	Wait bool
}

// Named is a policy, or the reason that it cannot be read, with its role's name.
type Named struct {
	policy.Live
	// RoleName is "" where it cannot be told.
	RoleName string
	// Privileged is Microsoft's label, or nil.
	Privileged *bool
	// Skippable is set on a failure of a policy that nobody named, while others could be read.
	Skippable bool
}

func (n Named) Subject() policy.Subject { return policy.Subject{Target: n.Target, Role: n.RoleName} }

// Title tells the policy from the others of its group too. groupName may be "".
func (n Named) Title(groupName string) string {
	if n.Target.IsGroup() {
		return cmp.Or(groupName, n.Target.GroupID) + " (" + n.Target.RoleID + ")"
	}
	return cmp.Or(n.RoleName, n.Target.RoleID)
}

// ReadNamed reads one policy. wait is that of Await.
func (t *Tenant) ReadNamed(ctx context.Context, target policy.Target, wait bool) (read Named) {
	live, err := t.Await(ctx, target, wait)
	name, errName := t.RoleName(ctx, target)
	if err = cmp.Or(err, errName); t.recorded && (asMissing(err) != nil || transport.Status(err) == http.StatusForbidden) {
		err = &NotRecordedError{target}
	}
	read = Named{Live: live.Live, RoleName: name, Privileged: t.Privileged(ctx, target)}
	read.Target, read.Err = target, err
	return read
}

// ReadAll reads policies, in the order given.
func (t *Tenant) ReadAll(ctx context.Context, targets []policy.Target, wait bool) []Named {
	return readEach(targets, t.progress, func(target policy.Target) Named { return t.ReadNamed(ctx, target, wait) })
}

// readEach stops asking a service that is in an outage. The policies that are left get that error.
func readEach(targets []policy.Target, progress func(done, total int), read func(policy.Target) Named) []Named {
	policies := make([]Named, len(targets))
	var done atomic.Int64
	var outages sync.Map // by service
	var readers errgroup.Group
	readers.SetLimit(parallelReads)
	for i, target := range targets {
		readers.Go(func() error {
			if outage, is := outages.Load(target.Service()); is {
				policies[i].Target, policies[i].RoleName, policies[i].Err = target, target.BuiltInName(), outage.(error)
				return nil
			}
			if policies[i] = read(target); transport.IsOutage(policies[i].Err) {
				outages.Store(target.Service(), policies[i].Err)
			} else if progress != nil {
				progress(int(done.Add(1)), len(targets))
			}
			return nil
		})
	}
	_ = readers.Wait() // Each policy holds its own error.
	return policies
}

// Survey reads the policies of a selection. Its error is a failure to tell which those are.
func (t *Tenant) Survey(ctx context.Context, s Selection) ([]Named, error) {
	found, err := t.discover(ctx, s)
	if err != nil {
		return nil, err
	}
	named := map[policy.Target]bool{}
	for _, target := range bothRoles(s.GroupIDs) {
		named[target] = true
	}
	for _, scope := range s.Scopes {
		for _, role := range s.ScopeRoles {
			target, err := t.AwaitRole(ctx, policy.Choice{Role: role, Scope: scope}, s.Wait)
			if err != nil {
				return nil, &ListError{"the policies of " + scope, err}
			}
			named[target] = true
		}
	}
	targets := slices.AppendSeq(found, maps.Keys(named))
	slices.SortFunc(targets, func(a, b policy.Target) int {
		return cmp.Or(cmp.Compare(a.Scope, b.Scope), cmp.Compare(a.String(), b.String()))
	})

	policies := readEach(slices.Compact(targets), t.progress, func(target policy.Target) Named {
		if named[target] {
			return t.ReadNamed(ctx, target, s.Wait)
		}
		return t.ReadNamed(transport.Briefly(ctx), target, false)
	})
	anyRead := slices.ContainsFunc(policies, func(p Named) bool { return p.Err == nil })
	for i, p := range policies {
		policies[i].Skippable = anyRead && !named[p.Target] && isOfOnePolicy(p.Err)
	}
	return policies, nil
}

func (t *Tenant) discover(ctx context.Context, s Selection) (targets []policy.Target, err error) {
	if s.DirectoryRoles {
		if targets, err = t.DirectoryRoles(ctx); err != nil {
			return nil, err
		}
		for _, id := range s.AlsoRoles {
			targets = append(targets, policy.Target{RoleID: policy.Fold(id)})
		}
	}
	if s.DiscoverGroups {
		groups, err := t.PIMGroups(ctx)
		if err != nil {
			return nil, err
		}
		for _, group := range groups {
			targets = append(targets, bothRoles([]string{group.ID})...)
		}
	}
	for _, scope := range s.Scopes {
		if len(s.ScopeRoles) > 0 {
			break
		}
		edited, err := t.editedAt(ctx, policy.CanonicalScope(scope))
		if err != nil {
			return nil, &ListError{"the policies of " + scope, err}
		}
		targets = append(targets, edited...)
	}
	return targets, nil
}

func bothRoles(groupIDs []string) (targets []policy.Target) {
	for _, id := range policy.NewIDSet(groupIDs...) {
		targets = append(targets, policy.Target{GroupID: id, RoleID: policy.Member}, policy.Target{GroupID: id, RoleID: policy.Owner})
	}
	return targets
}

// isOfOnePolicy tells a damaged policy from a fault of the whole run.
func isOfOnePolicy(err error) bool {
	_, signIn := errors.AsType[*transport.SignInError](err)
	ofTheRun := slices.Contains([]int{http.StatusUnauthorized, http.StatusForbidden, http.StatusTooManyRequests}, transport.Status(err))
	return err != nil && !signIn && !ofTheRun && !transport.IsOutage(err) && !errors.Is(err, context.Canceled)
}
