package tenant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// FindUsers returns the object ids of sign-in names. With wait, it gives new users time to appear.
func (t *Tenant) FindUsers(ctx context.Context, signInNames []string, wait bool) ([]string, error) {
	return t.findByName(ctx, signInNames, wait, nameSearch{
		noun: "user", property: "sign-in name", by: graph.BySignInName, find: t.client.Users,
		nameOf: func(p reference.Principal) string { return p.SignInName },
		hint:   "Write the user principal name, which can differ from the e-mail address; a guest's has #EXT# in it",
	})
}

// FindGroups is FindUsers for the display names of groups.
func (t *Tenant) FindGroups(ctx context.Context, displayNames []string, wait bool) ([]string, error) {
	return t.findByName(ctx, displayNames, wait, nameSearch{
		noun: "group", property: "display name", by: graph.ByDisplayName, find: t.client.Groups,
		nameOf: func(p reference.Principal) string { return p.Name },
		hint:   "Write the whole name. For a group that this apply creates, use its object_id",
	})
}

type nameSearch struct {
	noun, property, hint string
	by                   graph.Property
	find                 func(context.Context, graph.Property, []string) ([]reference.Principal, error)
	nameOf               func(reference.Principal) string
}

// newPrincipalLag is well past the seconds that the directory takes to show something new.
const newPrincipalLag = time.Minute

func (t *Tenant) findByName(ctx context.Context, names []string, wait bool, s nameSearch) ([]string, error) {
	names = policy.NewTextSet(names...)
	for _, name := range names {
		if length := utf8.RuneCountInString(name); length == 0 || length > graph.LongestFilterValue {
			return nil, fmt.Errorf("%q cannot be looked up: Graph takes names of 1 to %d characters. Use the %s's object id", name, graph.LongestFilterValue, s.noun)
		}
	}
	limit := min(t.consistencyTimeout, newPrincipalLag)
	for p := t.newBackoff(); ; {
		found, err := s.find(ctx, s.by, names)
		if err != nil {
			return nil, err
		}
		ids, err := s.match(names, found)
		if len(found) >= len(names) || !wait || p.spent >= limit {
			return ids, err
		}
		if err := p.wait(ctx, limit, policy.Target{}, "the directory does not show a "+s.noun+" yet"); err != nil {
			return nil, err
		}
	}
}

func (s nameSearch) match(names []string, found []reference.Principal) (ids []string, _ error) {
	var problems []string
	for _, name := range names {
		var matches []string
		for _, p := range found {
			if policy.SameText(s.nameOf(p), name) {
				matches = append(matches, p.ID)
			}
		}
		switch ids = append(ids, matches...); {
		case len(matches) == 0:
			problems = append(problems, fmt.Sprintf("no %s has the %s %q. %s", s.noun, s.property, name, s.hint))
		case len(matches) > 1:
			problems = append(problems, fmt.Sprintf("several %ss have the %s %q: %s. Use the object id of the one that you mean", s.noun, s.property, name, policy.NewTextSet(matches...)))
		}
	}
	if problems != nil {
		return nil, errors.New(strings.Join(problems, ".\nAlso, "))
	}
	return ids, nil
}

// PIMGroup is a group that uses PIM.
type PIMGroup struct {
	ID, Name string
	// RoleIDs are the directory roles that it holds, actively or eligibly.
	RoleIDs []string
}

// PIMGroups lists the groups that use PIM and still exist, in order of id, without their roles.
func (t *Tenant) PIMGroups(ctx context.Context) (groups []PIMGroup, _ error) {
	ids, err := t.client.PIMGroupIDs(ctx)
	var found []reference.Principal
	if err == nil {
		if found, err = t.client.Groups(ctx, graph.ByID, ids); transport.Status(err) == http.StatusForbidden {
			return t.groupsWithPolicies(ctx, ids), nil
		}
	}
	if err != nil {
		return nil, &ListError{"the groups that use PIM", err}
	}
	_ = t.lookUp(ctx, func(context.Context) error { // This only spares asking for their names again.
		remember(t.looked.groups, nil, found)
		t.unnamed.remove(ids)
		return nil
	})
	for _, group := range found {
		groups = append(groups, PIMGroup{ID: group.ID, Name: group.Name})
	}
	slices.SortFunc(groups, func(a, b PIMGroup) int { return cmp.Compare(a.ID, b.ID) })
	return groups, nil
}

// groupsWithPolicies tells the deleted groups by their policies, for a caller who may not read groups.
func (t *Tenant) groupsWithPolicies(ctx context.Context, ids []string) (groups []PIMGroup) {
	members := slices.DeleteFunc(bothRoles(ids), func(target policy.Target) bool { return target.RoleID != policy.Member })
	for _, p := range readEach(members, nil, func(target policy.Target) Named {
		_, err := t.Existing(ctx, target)
		return Named{Live: policy.Live{Target: target, Err: err}}
	}) {
		if missing := asMissing(p.Err); missing == nil || !missing.Gone() {
			groups = append(groups, PIMGroup{ID: p.Target.GroupID})
		}
	}
	return groups
}

// WithRoles fills in the roles that groups hold.
func (t *Tenant) WithRoles(ctx context.Context, groups []PIMGroup) ([]PIMGroup, error) {
	if len(groups) == 0 {
		return groups, nil
	}
	holdings, err := t.client.Holdings(ctx)
	if err != nil {
		return nil, &ListError{"who holds the directory roles", err}
	}
	held := map[string][]string{}
	for _, h := range holdings {
		held[policy.Fold(h.PrincipalID)] = append(held[policy.Fold(h.PrincipalID)], policy.Fold(h.RoleID))
	}
	groups = slices.Clone(groups)
	for i, group := range groups {
		var roleIDs []string
		for _, id := range held[group.ID] {
			roleIDs = append(roleIDs, t.templateID(ctx, id))
		}
		groups[i].RoleIDs = policy.NewTextSet(roleIDs...)
	}
	return groups, nil
}
