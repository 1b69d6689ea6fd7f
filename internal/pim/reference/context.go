// Package reference judges what rules point at: what an authentication context
// demands, and who can approve. It asks nothing itself.
package reference

import (
	"cmp"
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

// Access is the tenant's contexts and Conditional Access policies.
type Access struct {
	Contexts []Context
	Policies []AccessPolicy
	// MayHidePolicies is set where Graph's list may lack the policies that use preview features.
	MayHidePolicies bool
	// Groups holds the members of each of GroupsToRead.
	Groups map[string]Membership
}

// Membership is the users of a group, at any depth, or why they could not be read.
type Membership struct {
	Users      []Principal
	NotChecked *NotCheckedError
}

// Enforcement is what a context does to an activation. It is plain data.
type Enforcement struct {
	// Label is the context's id, and its name where it has one.
	Label string
	// Problem completes "The context ...", and Why gives the cause. Both are "" where it is enforced, or NotChecked.
	Problem, Why string
	// NotChecked is set where being enforced depends on a group whose members could not be read.
	NotChecked *NotCheckedError
	// Doubt says that the context may have a policy that Graph does not list, or is "".
	Doubt string
	// EmergencyAccounts are the ids of the few users whom an enforced context does not ask for MFA.
	EmergencyAccounts []string
	// Blocks is set where a policy blocks all users, or all but a few.
	Blocks bool

	// Policies are those that can apply, with PIM's own MFA where it falls back on that.
	Policies []AccessPolicy
	// SmallGroups holds the members of the excluded groups that have few, by group id.
	SmallGroups map[string][]Trait
}

// maxEmergencyAccounts is how many excluded accounts are taken for emergency accounts.
const maxEmergencyAccounts = 5

// GroupsToRead lists the groups whose members Judge needs.
func (a Access) GroupsToRead(claim string, target policy.Target) (ids []string) {
	for _, p := range a.targeting(claim, target) {
		if p.Inactive == "" && len(p.Users.AnyOf) == 0 {
			ids = append(ids, valuesOf(p.Users.NoneOf, Group)...)
		}
	}
	return policy.NewTextSet(ids...)
}

func (a Access) targeting(claim string, target policy.Target) (policies []AccessPolicy) {
	for _, p := range a.Policies {
		if p.Contexts.Contains(claim) {
			policies = append(policies, p.forActivating(target))
		}
	}
	return policies
}

// Judge says what a claim demands of those who activate target.
func (a Access) Judge(claim string, target policy.Target) Enforcement {
	listed := a.targeting(claim, target)
	e := Enforcement{Label: claim, SmallGroups: a.smallGroups()}
	e.Policies = slices.DeleteFunc(slices.Clone(listed), func(p AccessPolicy) bool { return p.Inactive != "" })
	if listed == nil {
		e.Policies = []AccessPolicy{plainMFA}
	}
	i := slices.IndexFunc(a.Contexts, func(c Context) bool { return policy.SameText(c.ID, claim) })
	if i < 0 {
		return e.unusable("does not exist", "The tenant has no authentication context with this id. "+a.published())
	}
	e.Label = fmt.Sprintf("%s (%q)", claim, a.Contexts[i].Name)
	switch {
	case !a.Contexts[i].Published:
		return e.unusable("is not published", `What an activation does then is unknown. Tick "Publish to apps" on the context.`)
	case listed == nil && a.MayHidePolicies:
		e.Doubt = "Graph v1.0 is reported to leave out the policies that use preview features, so the context may have one that is not listed. " +
			`Look in the Entra admin center, or set api_version = "beta".`
		e.Problem, e.Why = "is not enforced", "Graph lists no Conditional Access policy that targets it. If there is none, PIM asks for plain MFA instead. "+e.Doubt
	case listed == nil:
		e.Problem, e.Why = "is not enforced", "No Conditional Access policy targets it, so PIM asks for plain MFA instead."
	case !a.checkMFA(&e, target):
		e.Problem = "is not enforced"
		e.Why = "No policy that targets it asks everyone who activates for MFA, and PIM does not fall back on MFA either:\n\n" + a.gaps(listed, target)
	}
	return e
}

// unusable is for a context of which it is unknown whether PIM asks for anything.
// That doubt is a condition of each of its policies.
func (e Enforcement) unusable(problem, why string) Enforcement {
	e.Problem, e.Why = problem, why
	for i, p := range e.Policies {
		e.Policies[i].Conditions = p.Conditions.and(SignIns{{AnyOf: []Trait{{"contexts", problem}}}})
	}
	return e
}

// checkMFA reports whether everyone but a few emergency accounts is asked for MFA or blocked, or may be.
// It sets Blocks, EmergencyAccounts and NotChecked.
func (a Access) checkMFA(e *Enforcement, target policy.Target) bool {
	forAll := slices.DeleteFunc(slices.Clone(e.Policies), func(p AccessPolicy) bool { return p.gapsInReach(target) != nil })
	var blockNotChecked *NotCheckedError
	for _, p := range forAll {
		if excluded, notChecked := a.excluded(p); p.Demand.blocks() {
			e.Blocks = e.Blocks || (notChecked == nil && len(excluded) <= maxEmergencyAccounts)
			blockNotChecked = cmp.Or(blockNotChecked, notChecked)
		}
	}
	refused := slices.Concat(refusedBy(e.Policies), impossible(Enforcement{}, *e))
	if _, withoutMFA := MFA.slipsPast(refused); !withoutMFA {
		return true
	}
	for _, p := range forAll {
		excluded, notChecked := a.excluded(p)
		// Where a block lets only these accounts through, they are the ones who activate, and no emergency accounts.
		_, othersActivate := findSignIn(SignIns{p.Users}, refused)
		if !p.Demand.asksForMFA() || len(excluded) > maxEmergencyAccounts || !othersActivate {
			continue
		}
		if e.NotChecked = cmp.Or(notChecked, blockNotChecked); e.NotChecked == nil {
			e.EmergencyAccounts = valuesOf(excluded, User)
			return true
		}
	}
	return e.NotChecked != nil
}

// excluded lists the accounts that a policy excludes, as far as they could be read.
func (a Access) excluded(p AccessPolicy) (accounts []Trait, notChecked *NotCheckedError) {
	ids := valuesOf(p.Users.NoneOf, User)
	for _, id := range valuesOf(p.Users.NoneOf, Group) {
		group, asked := a.Groups[id]
		if !asked {
			group.NotChecked = &NotCheckedError{What: MembersOfExcluded(id), Cause: "they were not read"}
		}
		ids, notChecked = append(ids, group.ids()...), cmp.Or(notChecked, group.NotChecked)
	}
	return Traits(User, ids...), notChecked
}

// MembersOfExcluded is the NotCheckedError.What of a group in GroupsToRead.
func MembersOfExcluded(groupID string) string {
	return "the members of the group " + groupID + " that Conditional Access excludes"
}

func (m Membership) ids() (ids []string) {
	for _, user := range m.Users {
		ids = append(ids, user.ID)
	}
	return ids
}

func (a Access) smallGroups() map[string][]Trait {
	small := map[string][]Trait{}
	for id, group := range a.Groups {
		if group.NotChecked == nil && len(group.Users) <= maxEmergencyAccounts {
			small[id] = Traits(User, group.ids()...)
		}
	}
	return small
}

// gaps gives a line to each policy, which says why it does not ask everyone for MFA.
func (a Access) gaps(policies []AccessPolicy, target policy.Target) string {
	var lines []string
	for _, p := range policies {
		gaps := p.gapsInReach(target)
		switch excluded, _ := a.excluded(p); {
		case gaps != nil:
		case p.Demand.blocks():
			gaps = append(gaps, "blocks everyone but those whom it excludes, and asks nothing of them")
		case len(excluded) == 1:
			gaps = append(gaps, "excludes 1 account")
		case len(excluded) > 1:
			gaps = append(gaps, fmt.Sprintf("excludes %d accounts", len(excluded)))
		}
		if !p.Demand.blocks() && !p.Demand.asksForMFA() {
			gaps = append(gaps, "asks for "+cmp.Or(p.Demand.withoutMFA, p.Demand.String())+", and not for MFA")
		}
		lines = append(lines, fmt.Sprintf("  %q %s.", p.Name, cmp.Or(strings.Join(gaps, ", and "), "excludes a group")))
	}
	return strings.Join(lines, "\n")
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
