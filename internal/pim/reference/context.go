// Package reference judges what rules point at: what an authentication context
// demands, and who can approve. It asks nothing itself.
package reference

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// Context is a Conditional Access authentication context.
type Context struct {
	ID, Name  string
	Published bool
}

// AccessPolicy is a Conditional Access policy, as far as it bears on an activation.
type AccessPolicy struct {
	Name     string
	Contexts []string
	// NotOn is "off" or "report-only", or "" for a policy that is enabled.
	NotOn string
	// OnlyFor lists the conditions, such as "locations", that keep it from some sign-ins.
	OnlyFor []string

	AllUsers bool
	Included Audience
	Excluded Audience
	Demand   Demand
}

// Audience is whom a policy includes or excludes.
type Audience struct {
	Users, Groups, Roles policy.TextSet
	Guests               bool
}

// fewAccounts is how many can be excluded as emergency accounts.
const fewAccounts = 5

// directorySynchronization is a role that no person holds, and that is often excluded.
const directorySynchronization = "d29b2b05-8046-44ba-8758-1e26182fcf32"

// Access is the tenant's contexts and Conditional Access policies.
type Access struct {
	Contexts []Context
	Policies []AccessPolicy
	// CountMembers returns 0 for a group whose members cannot be read.
	CountMembers func(groupID string) int
}

// Enforcement is what a context does to an activation.
type Enforcement struct {
	// Label is the context's id, and its name where it has one.
	Label string
	// Problem completes "The context ...", and Why gives the cause. Both are "" where it is enforced.
	Problem, Why string
	Demand       Demand
}

// Judge says what a claim demands of those who activate target.
func (a Access) Judge(claim string, target policy.Target) Enforcement {
	i := slices.IndexFunc(a.Contexts, func(c Context) bool { return policy.SameText(c.ID, claim) })
	if i < 0 {
		return Enforcement{Label: claim, Problem: "does not exist", Why: "The tenant has no authentication context with this id. " + a.published()}
	}
	e := Enforcement{Label: fmt.Sprintf("%s (%q)", claim, a.Contexts[i].Name)}
	if !a.Contexts[i].Published {
		e.Problem, e.Why = "is not published", `What an activation does then is unknown. Tick "Publish to apps" on the context.`
		return e
	}

	var gaps []string
	for _, p := range a.Policies {
		if !policy.TextSet(p.Contexts).Contains(claim) {
			continue
		}
		reach := a.gapInReach(p, target)
		if reach == nil {
			e.Demand = e.Demand.And(p.Demand)
		}
		if !p.Demand.protects() {
			reach = append(reach, "asks for "+p.Demand.String()+", and not for MFA")
		}
		gaps = append(gaps, fmt.Sprintf("  %q %s.", p.Name, strings.Join(reach, ", and ")))
	}
	switch {
	case gaps == nil:
		e.Problem, e.Why, e.Demand = "is not enforced", "No Conditional Access policy targets it, so PIM asks for plain MFA instead.", PlainMFA
	case !e.Demand.protects():
		e.Problem = "is not enforced"
		e.Why = "No policy that targets it asks everyone who activates for MFA, and PIM does not fall back on MFA either:\n\n" + strings.Join(gaps, "\n")
	}
	return e
}

func (a Access) published() string {
	var labels []string
	for _, c := range a.Contexts {
		if c.Published {
			labels = append(labels, fmt.Sprintf("%s (%q)", c.ID, c.Name))
		}
	}
	if labels == nil {
		return "It has none that is published."
	}
	return "It has " + strings.Join(labels, ", ") + "."
}

// gapInReach says why a policy asks nothing of some who activate, or returns nil.
func (a Access) gapInReach(p AccessPolicy, target policy.Target) (gaps []string) {
	if p.NotOn != "" {
		return []string{"is " + p.NotOn}
	}
	if !p.AllUsers {
		gaps = append(gaps, p.Included.limit(target))
	}
	if len(p.OnlyFor) > 0 {
		gaps = append(gaps, "applies only to some "+strings.Join(p.OnlyFor, " and "))
	}
	// The role that is being activated is not held yet, so excluding it lets nobody off.
	if len(p.Excluded.Roles.Without(policy.TextSet{target.RoleID, directorySynchronization})) > 0 {
		gaps = append(gaps, "excludes the holders of some roles")
	}
	if p.Excluded.Guests {
		gaps = append(gaps, "excludes guests")
	}
	if gaps != nil {
		return gaps
	}
	excluded := len(p.Excluded.Users)
	for _, group := range p.Excluded.Groups {
		excluded += a.CountMembers(group)
	}
	if excluded > fewAccounts {
		gaps = append(gaps, fmt.Sprintf("excludes %d accounts", excluded))
	}
	return gaps
}

func (a Audience) limit(target policy.Target) string {
	others := len(a.Users) + len(a.Groups.Without(policy.TextSet{target.GroupID}))
	switch {
	case others > 0 || a.Guests:
		return "includes only some users"
	case len(a.Roles) > 0:
		return "is scoped to roles, and who activates a role does not hold it yet"
	case len(a.Groups) > 0:
		return "is scoped to this group, and who activates it is not in it yet"
	}
	return "includes nobody"
}
