package review

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// Unmanaged is a directory role, or a group, for which no plan has a resource.
type Unmanaged struct {
	Name string `json:"name"`
	// ID is a role's template id, or a group's object id.
	ID   string `json:"id"`
	Kind string `json:"kind"`
}

// FindUnmanaged comes once every plan has been added.
func (r *Reviewer) FindUnmanaged(ctx context.Context, withGroups bool) {
	t, err := r.open()
	if err == nil {
		err = r.addUnmanagedRoles(ctx, t)
	}
	if err == nil && withGroups {
		err = r.addUnmanagedGroups(ctx, t)
	}
	if r.unmanagedUnread = err != nil; err != nil {
		r.Note("What nobody manages could not be listed. " + whyUnread(err))
	}
	slices.SortFunc(r.Unmanaged, func(a, b Unmanaged) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID))
	})
}

func (r *Reviewer) addUnmanagedRoles(ctx context.Context, t *tenant.Tenant) error {
	roles, err := t.DirectoryRoles(ctx)
	if err != nil {
		return err
	}
	id, planned := r.tenantID(ctx, t), r.management.tenants
	switch {
	case id == "":
		return errors.New("no directory role's policy could be read")
	case len(planned) > 0 && !planned[id]:
		return errors.New(whyAnotherTenant(slices.Min(slices.Collect(maps.Keys(planned))), id))
	}
	r.rely(r.source(id))
	for _, role := range roles {
		if len(r.management.managersOf(role, id)) == 0 {
			name, _ := t.RoleName(ctx, role) // The id serves without it.
			r.Unmanaged = append(r.Unmanaged, Unmanaged{Name: cmp.Or(name, role.RoleID), ID: role.RoleID, Kind: role.Kind()})
		}
	}
	return nil
}

func (r *Reviewer) addUnmanagedGroups(ctx context.Context, t *tenant.Tenant) error {
	groups, err := t.PIMGroups(ctx)
	for _, group := range groups {
		member, owner := policy.Target{GroupID: group.ID, RoleID: policy.Member}, policy.Target{GroupID: group.ID, RoleID: policy.Owner}
		if len(r.management.managers[member])+len(r.management.managers[owner]) == 0 {
			r.Unmanaged = append(r.Unmanaged, Unmanaged{Name: cmp.Or(group.Name, group.ID), ID: group.ID, Kind: member.Kind()})
		}
	}
	return err
}
