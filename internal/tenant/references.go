package tenant

import (
	"cmp"
	"context"
	"slices"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

var _ reference.Directory = (*Tenant)(nil)

// Enforcement says what a claim demands of those who activate target.
func (t *Tenant) Enforcement(ctx context.Context, claim string, target policy.Target) (e reference.Enforcement, err error) {
	err = t.lookUp(ctx, func(ctx context.Context) error {
		if err := t.readAccess(ctx); err != nil {
			return err
		}
		access := *t.looked.access
		access.Groups = map[string]reference.Membership{}
		for _, id := range access.GroupsToRead(claim, target) {
			members, err := t.membersOf(ctx, id)
			access.Groups[id] = reference.Membership{Users: members, NotChecked: membersNotChecked(reference.MembersOfExcluded(id), err)}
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
	access := reference.Access{MayHidePolicies: t.client.MayHideAccessPolicies()}
	err := t.ask(accessList, func() (err error) {
		if access.Contexts, err = t.client.Contexts(ctx); err == nil {
			access.Policies, err = t.client.AccessPolicies(ctx)
		}
		return err
	})
	if err != nil {
		return notChecked("authentication contexts", graph.PermissionReadContexts+" and "+graph.PermissionReadAccess, err)
	}
	t.looked.access = &access
	return nil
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
			if err != nil {
				errs = append(errs, membersNotChecked("the approvers in the group "+id, err))
			} else if asked {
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
	t.unnamed.awaitOthers(ctx, listed.Groups)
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
