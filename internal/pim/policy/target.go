package policy

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The two roles that a group has.
const (
	Member = "member"
	Owner  = "owner"
)

// Target names one policy in a way that never changes, unlike its policy id.
// A directory role's has neither a group nor a scope.
type Target struct {
	GroupID string
	RoleID  string // a template id, Member, Owner, or an Azure role's GUID
	Scope   string // canonical
}

func (t Target) IsGroup() bool     { return t.GroupID != "" }
func (t Target) IsAzure() bool     { return t.Scope != "" }
func (t Target) IsDirectory() bool { return !t.IsGroup() && !t.IsAzure() }

// TargetKinds lists what Kind can return.
var TargetKinds = []string{"directory", "group", "azure"}

// Kind is the word that the policy's import id begins with.
func (t Target) Kind() string {
	switch {
	case t.IsAzure():
		return "azure"
	case t.IsGroup():
		return "group"
	}
	return "directory"
}

// IsKnown is false while a part of the target waits for the apply.
func (t Target) IsKnown() bool {
	return t.RoleID != "" && t.GroupID != NotKnownYet && t.Scope != NotKnownYet
}

// FallsBackToAdministrators reports whether they approve where no approver is named.
func (t Target) FallsBackToAdministrators() bool { return t.IsDirectory() }

// KeepsItsPolicyID reports whether a write is sure to leave the policy's id as it is.
func (t Target) KeepsItsPolicyID() bool { return t.IsDirectory() }

// IsOfOneTenant reports whether no other tenant can have a policy of this name.
func (t Target) IsOfOneTenant() bool {
	return t.IsGroup() || (t.IsAzure() && KindOfScope(t.Scope) != ManagementGroup)
}

// Service is what messages call the service that holds the policy.
func (t Target) Service() string {
	if t.IsAzure() {
		return "Azure"
	}
	return "Graph"
}

// String is the policy's import id.
func (t Target) String() string {
	switch {
	case t.IsAzure():
		return "azure" + t.Scope + "|" + t.RoleID
	case t.IsGroup():
		return "group/" + t.GroupID + "/" + t.RoleID
	}
	return "directory/" + t.RoleID
}

// BuiltInName returns "" for a role that is not in the provider's tables.
func (t Target) BuiltInName() string {
	if t.IsAzure() {
		return azureRoles().byID[t.RoleID].Name
	}
	return BuiltInRoleName(t.RoleID)
}

// Label names the policy in a sentence. roleName may be "".
func (t Target) Label(roleName string) string {
	label := strconv.Quote(roleName)
	switch {
	case t.IsGroup():
		return fmt.Sprintf("%s of group %s", t.RoleID, t.GroupID)
	case roleName == "":
		label = "role " + cmp.Or(t.RoleID, NotKnownYet)
	}
	if t.IsAzure() {
		label += " at " + t.Scope
	}
	return label
}

// IsGroupRole reports whether text spells member or owner.
func IsGroupRole(text string) bool {
	role := Fold(text)
	return role == Member || role == Owner
}

// Choice is a policy as a user names it. GroupID and Scope are "" where they are not given.
type Choice struct{ Role, GroupID, Scope string }

// Check says whether the three go together.
func (c Choice) Check() error {
	inGroup := c.GroupID != ""
	switch {
	case strings.TrimSpace(c.Role) == "":
		return errors.New("the role is empty. Write a role's name or id, or \"member\" or \"owner\" with a group_id")
	case c.Scope != "" && inGroup:
		return errors.New("scope chooses an Azure role and group_id a group, so they cannot go together. Remove one of them")
	case c.Scope != "":
	case strings.Contains(strings.ToLower(c.Role), strings.ToLower(RoleDefinitions)):
		return fmt.Errorf("%q is the id of an Azure role. Set scope to where its policy applies", c.Role)
	case inGroup && !IsGroupRole(c.Role):
		return fmt.Errorf("%q is not a role of a group. Write \"member\" or \"owner\", or remove group_id to choose a directory role", c.Role)
	case !inGroup && IsGroupRole(c.Role):
		return fmt.Errorf("%q is a role of a group. Set group_id to the group's object id, or scope for an Azure role", c.Role)
	}
	return nil
}

// Local resolves the choice without a request. It returns false, and no RoleID,
// for the name of a role that is not built in.
func (c Choice) Local() (Target, bool) {
	target, table := Target{Scope: CanonicalScope(c.Scope)}, builtInRoles
	id, err := ParseID(c.Role)
	isID := err == nil
	switch {
	case c.GroupID != "":
		return Target{GroupID: CanonicalID(c.GroupID), RoleID: Fold(c.Role)}, true
	case c.Scope != "":
		id, isID = AzureRoleGUID(c.Role)
		table = azureRoles
	}
	if target.RoleID = id; !isID {
		target.RoleID = table().byName[Fold(c.Role)].TemplateID
	}
	return target, target.RoleID != ""
}
