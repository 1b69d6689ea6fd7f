package policy

import (
	"errors"
	"fmt"
	"strings"
)

// The two roles that a group has.
const (
	Member = "member"
	Owner  = "owner"
)

// Target names one policy in a way that never changes, unlike its policy id.
type Target struct {
	GroupID string // "" for a directory role
	RoleID  string // a template id, Member or Owner
}

func (t Target) IsGroup() bool { return t.GroupID != "" }

// FallsBackToAdministrators reports whether they approve where no approver is named.
func (t Target) FallsBackToAdministrators() bool { return !t.IsGroup() }

// String is the policy's import id.
func (t Target) String() string {
	if t.IsGroup() {
		return "group/" + t.GroupID + "/" + t.RoleID
	}
	return "directory/" + t.RoleID
}

// Label names the policy in a sentence. roleName may be "".
func (t Target) Label(roleName string) string {
	switch {
	case t.IsGroup():
		return fmt.Sprintf("%s of group %s", t.RoleID, t.GroupID)
	case roleName == "":
		return "role " + t.RoleID
	}
	return fmt.Sprintf("%q", roleName)
}

// IsGroupRole reports whether text spells member or owner.
func IsGroupRole(text string) bool {
	role := Fold(text)
	return role == Member || role == Owner
}

// CheckRole says whether role can name a policy, with or without a group.
func CheckRole(role string, inGroup bool) error {
	switch {
	case strings.TrimSpace(role) == "":
		return errors.New("the role is empty. Write a directory role's name or template id, or \"member\" or \"owner\" with a group_id")
	case inGroup && !IsGroupRole(role):
		return fmt.Errorf("%q is not a role of a group. Write \"member\" or \"owner\", or remove group_id to choose a directory role", role)
	case !inGroup && IsGroupRole(role):
		return fmt.Errorf("%q is a role of a group. Set group_id to the group's object id", role)
	}
	return nil
}

// LocalTarget resolves a role without asking Graph. It returns false for the
// name of a role that is not built in. groupID is "" for a directory role.
func LocalTarget(role, groupID string) (Target, bool) {
	if groupID != "" {
		return Target{GroupID: CanonicalID(groupID), RoleID: Fold(role)}, true
	}
	if id, err := ParseID(role); err == nil {
		return Target{RoleID: id}, true
	}
	builtIn, ok := builtInRoles().byName[Fold(role)]
	return Target{RoleID: builtIn.TemplateID}, ok
}
