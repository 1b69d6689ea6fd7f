package reference

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// Principal is a user or a group of the directory.
type Principal struct {
	ID, Name   string
	IsGroup    bool
	SignInName string
	// Enabled is nil for a group, and where the caller may not see it.
	Enabled *bool
}

// Approver is one entry of a list of approvers, with what the directory says of it.
type Approver struct {
	ID            string
	ListedAsGroup bool
	// Found is nil where the directory has neither a user nor a group with the id.
	Found *Principal
	// Members are the users of a group, at any depth.
	Members []Principal
}

// Fault is what keeps an approver from approving.
type Fault string

const (
	Able      Fault = ""
	Missing   Fault = "does not exist"
	IsAGroup  Fault = "is a group, and is listed as a user"
	IsAUser   Fault = "is a user, and is listed as a group"
	Disabled  Fault = "is disabled"
	NoMembers Fault = "is a group with no enabled user"
)

func (a Approver) Fault() Fault {
	switch {
	case a.Found == nil:
		return Missing
	case a.Found.IsGroup && !a.ListedAsGroup:
		return IsAGroup
	case !a.Found.IsGroup && a.ListedAsGroup:
		return IsAUser
	case len(a.people()) > 0:
		return Able
	case a.ListedAsGroup:
		return NoMembers
	}
	return Disabled
}

// MayPass reports whether the fault is one that something new has for a while.
func (f Fault) MayPass() bool { return f == Missing || f == NoMembers }

func (f Fault) Advice() string {
	return map[Fault]string{
		Missing: "Check the id, or remove it.", IsAGroup: "Move it to group_ids.", IsAUser: "Move it to user_ids.",
		Disabled: "Enable the account, or remove it.", NoMembers: "Give it active members, or remove it.",
	}[f]
}

func (a Approver) people() []Principal {
	people := a.Members
	if !a.ListedAsGroup {
		people = []Principal{*a.Found}
	}
	return slices.DeleteFunc(slices.Clone(people), func(p Principal) bool { return policy.IsOff(p.Enabled) })
}

// SeenInPart reports whether a user may be disabled without the caller seeing it.
func (a Approver) SeenInPart() bool {
	return a.Fault() == Able && slices.ContainsFunc(a.people(), func(p Principal) bool { return p.Enabled == nil })
}

func (a Approver) Label() string {
	if a.Found == nil {
		return a.ID
	}
	return a.Found.Label()
}

// Label is the id, with the name where there is one.
func (p Principal) Label() string {
	if p.Name == "" {
		return p.ID
	}
	return fmt.Sprintf("%s (%q)", p.ID, p.Name)
}

// People lists, each once, who can approve.
func People(approvers []Approver) []Principal {
	byID := map[string]Principal{}
	for _, a := range approvers {
		if a.Fault() == Able {
			for _, p := range a.people() {
				byID[p.ID] = p
			}
		}
	}
	return slices.Collect(maps.Values(byID))
}

// Directory answers for what rules point at. Its errors are *NotCheckedError.
type Directory interface {
	Enforcement(ctx context.Context, claim string, target policy.Target) (Enforcement, error)
	// Approvers returns what it could read, even with an error.
	Approvers(ctx context.Context, listed policy.Approvers) ([]Approver, error)
	// Names gives those of the approvers that can be read, by id.
	Names(ctx context.Context, listed policy.Approvers) map[string]string
}
