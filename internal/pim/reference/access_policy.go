package reference

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// AccessPolicy is a Conditional Access policy, as far as it bears on an activation.
type AccessPolicy struct {
	Name     string
	Contexts policy.TextSet
	// Inactive is why it applies to no sign-in, such as "is report-only", or "".
	Inactive string
	// Users is whom it applies to, and Conditions narrow it further. Ids are in lower case.
	Users      Condition
	Conditions SignIns
	Demand     Demand
}

const guestOf = " of "

// GuestFrom is the trait of the guests of one type who come from one tenant.
func GuestFrom(guestType, tenantID string) Trait { return Trait{Guest, guestType + guestOf + tenantID} }

func (p AccessPolicy) scope() SignIns { return p.Conditions.and(SignIns{p.Users}) }

// enforced is the policy's demand, asked of the sign-ins that it applies to.
func (p AccessPolicy) enforced() Demand { return p.Demand.When(p.scope()...) }

// described completes "an activation needed ...".
func (p AccessPolicy) described() Demand {
	switch {
	case p.Name == "" && !p.Demand.blocks():
		return p.Demand
	case p.Demand.blocks():
		return p.Demand.Named(fmt.Sprintf("a sign-in that %q does not block", p.Name))
	case len(p.Users.AnyOf)+len(p.Conditions) > 0:
		return p.Demand.Named(fmt.Sprintf("%s (where %q applies)", p.Demand, p.Name))
	}
	return p.Demand.Named(fmt.Sprintf("%s (by %q)", p.Demand, p.Name))
}

// directorySynchronization is a role that no person holds, and that is often excluded.
const directorySynchronization = "d29b2b05-8046-44ba-8758-1e26182fcf32"

// forActivating drops the exclusions that let nobody off: whoever activates a role or a membership does not hold it yet.
func (p AccessPolicy) forActivating(target policy.Target) AccessPolicy {
	p.Users.NoneOf = slices.DeleteFunc(slices.Clone(p.Users.NoneOf), func(t Trait) bool {
		return t == activated(target) || t == Trait{Role, directorySynchronization}
	})
	return p
}

// activated is the trait that activating target gives, if any.
func activated(target policy.Target) Trait {
	switch {
	case target.IsDirectory():
		return Trait{Role, policy.Fold(target.RoleID)}
	case target.IsGroup() && target.RoleID == policy.Member:
		return Trait{Group, policy.Fold(target.GroupID)}
	}
	return Trait{}
}

// gapsInReach says why the policy passes over some who activate. It leaves out excluded users and groups.
func (p AccessPolicy) gapsInReach(target policy.Target) (gaps []string) {
	if p.Inactive != "" {
		return []string{p.Inactive}
	}
	switch included := p.Users.AnyOf; {
	case len(included) == 0:
	case len(valuesOf(included, Role)) == len(included):
		gaps = append(gaps, "is scoped to roles, and who activates a role does not hold it yet")
	case slices.Equal(included, []Trait{activated(target)}):
		gaps = append(gaps, "is scoped to this group, and who activates it is not in it yet")
	default:
		gaps = append(gaps, "includes only some users")
	}
	var kinds []string
	for _, c := range p.Conditions {
		kinds = append(kinds, string(slices.Concat(c.AnyOf, c.NoneOf)[0].Kind))
	}
	if kinds != nil {
		gaps = append(gaps, "applies only to some "+strings.Join(kinds, " and "))
	}
	if valuesOf(p.Users.NoneOf, Role) != nil {
		gaps = append(gaps, "excludes the holders of some roles")
	}
	if valuesOf(p.Users.NoneOf, Guest) != nil {
		gaps = append(gaps, "excludes guests")
	}
	return gaps
}

func valuesOf(traits []Trait, kind Kind) (values []string) {
	for _, t := range traits {
		if t.Kind == kind {
			values = append(values, t.Value)
		}
	}
	return values
}

// Traits makes a trait of each value, in order and without repeats.
func Traits(kind Kind, values ...string) (traits []Trait) {
	folded := make([]string, len(values))
	for i, value := range values {
		folded[i] = policy.Fold(value)
	}
	slices.Sort(folded)
	for _, value := range slices.Compact(folded) {
		traits = append(traits, Trait{kind, value})
	}
	return traits
}
