// Package audit holds a live tenant to a baseline, whether or not Terraform manages it.
package audit

import (
	"cmp"
	"context"
	"slices"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
)

// Finding is one rule of one policy that fails a control.
type Finding struct {
	Control string
	// Policy is the one that fails.
	Policy policy.Target
	// RoleID and RoleName are those of the role whose control it is: for SCuBA, the role that a group holds.
	RoleID, RoleName string
	// GroupName is "" where it cannot be read.
	GroupName string
	Rule      policy.RuleID
	// Keys are the settings at fault.
	Keys    []policy.Key
	Message string
}

// Scope says which policies an audit covers.
type Scope struct {
	// Groups hold the roles that they list.
	Groups         []tenant.PIMGroup
	DiscoverGroups bool
	// SkipDirectoryRoles leaves only the groups.
	SkipDirectoryRoles bool
	// Wait gives a new group time to appear.
	Wait bool
}

// Read reads the policies that a baseline judges, and returns the groups among them with their roles.
// A policy that cannot be read has its Err.
func Read(ctx context.Context, t *tenant.Tenant, b baseline.Baseline, s Scope) (_ []tenant.Named, groups []tenant.PIMGroup, err error) {
	if s.DiscoverGroups && (b.CoversGroups || b.AuditOnly) {
		if groups, err = t.PIMGroups(ctx); err == nil && b.CoversGroups {
			groups, err = t.WithRoles(ctx, groups)
		}
	}
	var targets []policy.Target
	if err == nil && !s.SkipDirectoryRoles {
		targets, err = directoryRolesOf(ctx, t, b)
	}
	if err != nil {
		return nil, nil, err
	}
	groups = append(groups, s.Groups...)
	for _, group := range groups {
		holdsOne := slices.ContainsFunc(group.RoleIDs, func(id string) bool { return slices.Contains(b.Roles(), id) })
		if b.AuditOnly || (b.CoversGroups && holdsOne) {
			targets = append(targets, policy.Target{GroupID: group.ID, RoleID: policy.Member})
		}
		if b.AuditOnly {
			targets = append(targets, policy.Target{GroupID: group.ID, RoleID: policy.Owner})
		}
	}
	slices.SortFunc(targets, func(a, b policy.Target) int { return cmp.Compare(a.String(), b.String()) })
	return t.ReadAll(ctx, slices.Compact(targets), s.Wait), groups, nil
}

func directoryRolesOf(ctx context.Context, t *tenant.Tenant, b baseline.Baseline) (roles []policy.Target, err error) {
	if b.AuditOnly || b.JudgesPrivileged() {
		if roles, err = t.DirectoryRoles(ctx); err != nil {
			return nil, err
		}
	}
	roles = slices.DeleteFunc(roles, func(role policy.Target) bool { return !b.AuditOnly && !policy.IsOn(t.Privileged(ctx, role)) })
	for _, roleID := range b.Roles() {
		roles = append(roles, policy.Target{RoleID: roleID})
	}
	return roles, nil
}

// Judge gives the findings of the policies that could be read, in order of control and role.
func Judge(ctx context.Context, directory reference.Directory, b baseline.Baseline, policies []tenant.Named, groups []tenant.PIMGroup) (found []Finding) {
	policies = slices.DeleteFunc(slices.Clone(policies), func(p tenant.Named) bool { return p.Err != nil })
	held := map[string][]string{}
	for _, group := range groups {
		held[group.ID] = policy.NewTextSet(slices.Concat(held[group.ID], group.RoleIDs)...)
	}
	if b.AuditOnly {
		lookUpApprovers(ctx, directory, policies)
	}
	for _, p := range policies {
		switch {
		case b.AuditOnly:
			found = append(found, effective(ctx, directory, p)...)
		case p.Target.IsDirectory():
			found = append(found, byRules(b, p, p.Target.RoleID, cmp.Or(p.RoleName, p.Target.RoleID))...)
		case b.CoversGroups && p.Target.RoleID == policy.Member:
			for _, roleID := range held[p.Target.GroupID] {
				found = append(found, byRules(b, p, roleID, policy.BuiltInRoleName(roleID))...)
			}
		}
	}
	nameGroups(ctx, directory, found)
	slices.SortStableFunc(found, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Control, b.Control), cmp.Compare(a.RoleName, b.RoleName))
	})
	return found
}

// byRules gives one finding for a rule that fails a control in several ways.
func byRules(b baseline.Baseline, p tenant.Named, roleID, roleName string) (found []Finding) {
	for _, f := range b.Audit(roleID, policy.IsOn(p.Privileged), p.Rules) {
		if last := len(found) - 1; last >= 0 && found[last].Control == f.Control.ID && found[last].Rule == f.Rule {
			found[last].Message, found[last].Keys = found[last].Message+" "+f.Message(), append(found[last].Keys, f.Keys()...)
			continue
		}
		found = append(found, Finding{Control: f.Control.ID, Policy: p.Target, RoleID: roleID, RoleName: roleName, Rule: f.Rule, Keys: f.Keys(), Message: f.Message()})
	}
	return found
}

func nameGroups(ctx context.Context, directory reference.Directory, found []Finding) {
	var ids []string
	for _, f := range found {
		if f.Policy.IsGroup() {
			ids = append(ids, f.Policy.GroupID)
		}
	}
	names := directory.Names(ctx, policy.Approvers{Groups: policy.NewTextSet(ids...)})
	for i, f := range found {
		found[i].GroupName = names[f.Policy.GroupID]
	}
}
