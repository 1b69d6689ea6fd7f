package tenant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// lookups is what the run has asked of the directory and of Conditional Access.
// Each thing is asked once, and so is a list that fails. Tenant.lookingUp guards it.
type lookups struct {
	access *reference.Access
	// users and groups hold nil for an id that is not one.
	users, groups map[string]*reference.Principal
	members       map[string][]reference.Principal
	failures      map[string]error // by the permission that the list needs
}

func newLookups() lookups {
	return lookups{
		users: map[string]*reference.Principal{}, groups: map[string]*reference.Principal{},
		members: map[string][]reference.Principal{}, failures: map[string]error{},
	}
}

var _ reference.Directory = (*Tenant)(nil)

// lookUp runs use while no other lookup does, so that callers share what it reads.
// A check is not worth holding a plan up for, so faults are retried briefly.
func (t *Tenant) lookUp(ctx context.Context, use func(context.Context) error) error {
	unlock, err := t.lookingUp.lock(ctx, struct{}{})
	if err != nil {
		return &reference.NotCheckedError{What: "references", Permission: "a run that goes on", Cause: err.Error()}
	}
	defer unlock()
	return use(transport.Briefly(ctx))
}

func (t *Tenant) ask(what, permission string, request func() error) error {
	if t.looked.failures[permission] == nil {
		if err := request(); err != nil {
			t.looked.failures[permission] = &reference.NotCheckedError{What: what, Permission: permission, Cause: briefCause(err)}
		}
	}
	return t.looked.failures[permission]
}

func briefCause(err error) string {
	if answer, ok := errors.AsType[*transport.Error](err); ok {
		if answer.NotRecorded {
			return "the recording does not hold them: record again with that permission and, if only scopes were chosen, without --skip-directory-roles"
		}
		return fmt.Sprint("Graph answered ", answer.Status, " ", cmp.Or(answer.InnerCode, answer.Code, http.StatusText(answer.Status)))
	}
	return strings.TrimSuffix(err.Error(), ".")
}

// Enforcement says what a claim demands of those who activate target.
func (t *Tenant) Enforcement(ctx context.Context, claim string, target policy.Target) (e reference.Enforcement, err error) {
	err = t.lookUp(ctx, func(ctx context.Context) error {
		if err := t.readAccess(ctx); err != nil {
			return err
		}
		access := *t.looked.access
		access.CountMembers = func(groupID string) int {
			members, _ := t.membersOf(ctx, policy.Fold(groupID)) // An excluded group is most often the emergency accounts.
			return len(members)
		}
		e = access.Judge(claim, target)
		return nil
	})
	return e, err
}

func (t *Tenant) readAccess(ctx context.Context) error {
	if t.looked.access != nil {
		return nil
	}
	var access reference.Access
	err := t.ask("authentication contexts", graph.PermissionReadContexts+" and "+graph.PermissionReadAccess, func() (err error) {
		if access.Contexts, err = t.client.Contexts(ctx); err == nil {
			access.Policies, err = t.client.AccessPolicies(ctx)
		}
		return err
	})
	if err == nil {
		t.looked.access = &access
	}
	return err
}

func (t *Tenant) lookUpUsers(ctx context.Context, ids []string) error {
	return t.lookUpIDs(ctx, ids, t.looked.users, graph.PermissionReadUsers, t.client.Users)
}

func (t *Tenant) lookUpGroups(ctx context.Context, ids []string) error {
	return t.lookUpIDs(ctx, ids, t.looked.groups, graph.PermissionReadGroups, t.client.Groups)
}

type finder func(context.Context, graph.Property, []string) ([]reference.Principal, error)

func (t *Tenant) lookUpIDs(ctx context.Context, ids []string, known map[string]*reference.Principal, permission string, find finder) error {
	ids = slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		_, asked := known[id]
		return asked
	})
	if len(ids) == 0 {
		return nil
	}
	return t.ask("approvers", permission, func() error {
		found, err := find(ctx, graph.ByID, ids)
		if err != nil {
			return err
		}
		for _, id := range ids {
			known[id] = nil
		}
		for _, p := range found {
			known[p.ID] = &p
		}
		return nil
	})
}

func (t *Tenant) membersOf(ctx context.Context, groupID string) ([]reference.Principal, error) {
	if members, asked := t.looked.members[groupID]; asked {
		return members, nil
	}
	err := t.ask("approvers", graph.PermissionReadGroups, func() error {
		members, err := t.client.Members(ctx, groupID)
		if err != nil && transport.Status(err) != http.StatusNotFound {
			return err
		}
		t.looked.members[groupID] = members
		return nil
	})
	return t.looked.members[groupID], err
}

// Approvers says what the directory has for each. It leaves out those that it may not ask about.
func (t *Tenant) Approvers(ctx context.Context, listed policy.Approvers) (approvers []reference.Approver, err error) {
	err = t.lookUp(ctx, func(ctx context.Context) error {
		errs := []error{t.lookUpUsers(ctx, listed.Users), t.lookUpGroups(ctx, listed.Groups)}
		// Being of the other type only sharpens "does not exist".
		_ = t.lookUpGroups(ctx, absent(listed.Users, t.looked.users))
		_ = t.lookUpUsers(ctx, absent(listed.Groups, t.looked.groups))

		for _, id := range listed.Users {
			if user, asked := t.looked.users[id]; asked {
				approvers = append(approvers, reference.Approver{ID: id, Found: cmp.Or(user, t.looked.groups[id])})
			}
		}
		for _, id := range listed.Groups {
			group, asked := t.looked.groups[id]
			approver := reference.Approver{ID: id, ListedAsGroup: true, Found: cmp.Or(group, t.looked.users[id])}
			var err error
			if group != nil {
				approver.Members, err = t.membersOf(ctx, id)
			}
			if errs = append(errs, err); asked && err == nil {
				approvers = append(approvers, approver)
			}
		}
		if slices.ContainsFunc(approvers, reference.Approver.SeenInPart) {
			errs = append(errs, &reference.NotCheckedError{What: "approvers", Permission: graph.PermissionReadUsers, Cause: "Graph does not show who is disabled"})
		}
		return cmp.Or(errs...)
	})
	return approvers, err
}

func absent(ids []string, known map[string]*reference.Principal) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		found, asked := known[id]
		return !asked || found != nil
	})
}

// Names gives the display names that can be read, by id.
func (t *Tenant) Names(ctx context.Context, listed policy.Approvers) map[string]string {
	names := map[string]string{}
	_ = t.lookUp(ctx, func(ctx context.Context) error { // An id serves without its name.
		_, _ = t.lookUpUsers(ctx, listed.Users), t.lookUpGroups(ctx, listed.Groups)
		for _, id := range slices.Concat(listed.Users, listed.Groups) {
			if found := cmp.Or(t.looked.users[id], t.looked.groups[id]); found != nil && found.Name != "" {
				names[id] = found.Name
			}
		}
		return nil
	})
	return names
}
