package baseline

import (
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// Subject is a policy, with what decides which controls cover it.
type Subject struct {
	Target policy.Target
	// Labelled is Microsoft's privileged label, where the tenant has told it. That of a built-in role need not be set.
	Labelled bool
	// HeldRoleIDs are the directory roles that a group is known to hold.
	HeldRoleIDs []string
}

func (s Subject) isLabelled() bool {
	return s.Target.IsDirectory() && (s.Labelled || policy.IsOn(policy.IsPrivileged(s.Target.RoleID)))
}

// privilegedAzureRoles are Owner, Contributor, User Access Administrator and Role Based Access Control Administrator.
var privilegedAzureRoles = []string{
	"8e3af657-a8ff-443c-a75c-2fe8c4bcb635", "b24988ac-6180-42a0-ab88-20f7382dd24c",
	"18d7d88d-d35e-4fb5-a5c3-7773c20a72d9", "f58310d9-a9f6-439a-9e8d-f62e7b41a168",
}

// IsPrivileged is what a standard calls privileged: Microsoft's label, SCuBA's eight roles,
// four Azure roles, and a group that is known to hold one of those.
func (s Subject) IsPrivileged() bool {
	switch {
	case s.Target.IsAzure():
		return slices.Contains(privilegedAzureRoles, s.Target.RoleID)
	case s.Target.IsGroup():
		return slices.ContainsFunc(s.HeldRoleIDs, func(id string) bool {
			return slices.Contains(privilegedAzureRoles, id) || Subject{Target: policy.Target{RoleID: id}}.IsPrivileged()
		})
	}
	return s.isLabelled() || slices.Contains(scubaRoles, s.Target.RoleID)
}

// Selector says which policies a control covers. All that it gives must match. The zero value covers every policy.
type Selector struct {
	// RoleIDs holds template ids, Azure roles' GUIDs, "member" and "owner".
	RoleIDs, GroupIDs []string
	Kinds             []string
	Privileged        *bool
	// Labelled goes by Microsoft's label alone.
	Labelled bool
	// Except holds ids of roles and of groups.
	Except []string
}

func (sel Selector) Matches(s Subject) bool {
	isAmong := func(list []string, id string) bool { return len(list) == 0 || slices.Contains(list, id) }
	return isAmong(sel.RoleIDs, s.Target.RoleID) && isAmong(sel.GroupIDs, s.Target.GroupID) && isAmong(sel.Kinds, s.Target.Kind()) &&
		(sel.Privileged == nil || *sel.Privileged == s.IsPrivileged()) && (!sel.Labelled || s.isLabelled()) &&
		!slices.Contains(sel.Except, s.Target.RoleID) && !slices.Contains(sel.Except, s.Target.GroupID)
}

func (sel Selector) mayMatchGroups() bool {
	byRole := len(sel.RoleIDs) == 0 || slices.ContainsFunc(sel.RoleIDs, policy.IsGroupRole)
	return byRole && !sel.Labelled && (len(sel.Kinds) == 0 || slices.Contains(sel.Kinds, "group"))
}
