package record

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"slices"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// readReferences adds what the recorded rules point at, as far as the caller may read it.
func (r *reader) readReferences(ctx context.Context, s Selection) error {
	if !s.NeedsGraph() {
		r.omit("Going on without contexts and approvers, as Graph was not read. To record them, remove --skip-directory-roles.")
		return nil
	}
	approvers := approversOf(r.Recording)
	// Only what an earlier step has read tells which groups these are.
	groupsWithMembers := func() []string { return slices.Concat(approvers, excludedGroups(r.ConditionalAccessPolicies)) }

	for _, step := range []struct {
		what string
		read func() error
	}{
		{"the authentication contexts", func() (err error) {
			r.Contexts, err = r.graph.RawContexts(ctx)
			return err
		}},
		{"the Conditional Access policies", func() (err error) {
			r.ConditionalAccessPolicies, err = r.graph.RawAccessPolicies(ctx)
			return err
		}},
		{thePIMGroups, func() (err error) {
			if r.PIMGroups == nil {
				r.PIMGroups, err = r.graph.RawPIMGroups(ctx)
			}
			return err
		}},
		{"the holders of directory roles", func() error { return r.readHolders(ctx, s) }},
		{"the names and members of groups", func() error {
			return r.lookUpGroups(ctx, slices.Concat(groupsWithMembers(), idsOf(r.PIMGroups), slices.Collect(maps.Keys(r.Groups))))
		}},
		{"the users who approve", func() error { return r.lookUpUsers(ctx, approvers) }},
	} {
		r.say("Reading %s", step.what)
		if err := r.tolerate(step.what, step.read()); err != nil {
			return err
		}
	}
	return r.readMembers(ctx, groupsWithMembers())
}

// readHolders needs the definitions too, which tell a custom role's template id from the id that it is held by.
func (r *reader) readHolders(ctx context.Context, s Selection) (err error) {
	r.RoleAssignments, r.EligibilitySchedules, err = r.graph.RawHoldings(ctx)
	if err == nil && s.SkipDirectoryRoles {
		r.RoleDefinitions, err = r.graph.RawRoleDefinitions(ctx)
	}
	return err
}

func (r *reader) lookUpUsers(ctx context.Context, ids []string) (err error) {
	if len(ids) == 0 {
		return nil
	}
	if r.Users, err = r.graph.RawUsers(ctx, ids); err == nil {
		r.LookedUp = policy.NewIDSet(append(r.LookedUp, ids...)...)
	}
	return err
}

// readMembers passes over the ids that the directory has no group for.
func (r *reader) readMembers(ctx context.Context, ids []string) error {
	groups := idsOf(r.DirectoryGroups)
	ids = slices.DeleteFunc(policy.NewIDSet(ids...), func(id string) bool { return !slices.Contains(groups, id) })
	r.Members = map[string][]json.RawMessage{}
	for i, id := range ids {
		r.say("Reading the members of group %d of %d: %s", i+1, len(ids), id)
		members, err := r.graph.RawMembers(ctx, id)
		// A group that was deleted a moment ago has no members, to a plan as well.
		if err == nil || transport.Status(err) == http.StatusNotFound {
			r.Members[id] = members
		} else if err := r.tolerate("the members of some groups", err); err != nil {
			return err
		}
	}
	return nil
}

// approversOf does not tell users from groups, as a rule can be wrong about which is which.
func approversOf(r fixture.Recording) []string {
	lists := slices.AppendSeq([][]json.RawMessage{r.Directory}, maps.Values(r.Groups))
	for _, scope := range r.Scopes {
		lists = append(lists, scope.Assignments, scope.Policies)
	}
	var ids []string
	for _, item := range slices.Concat(lists...) {
		for _, rule := range (rulejson.Dialect{}).Decode(policy.Live{}, summarise(item).rules()).Rules {
			for _, listed := range []*policy.Approvers{rule.Approval.Approvers, rule.Approval.EscalationApprovers} {
				if listed != nil {
					ids = append(append(ids, listed.Users...), listed.Groups...)
				}
			}
		}
	}
	return policy.NewIDSet(ids...)
}

// excludedGroups looks only at the policies that target a context, as no other bears on an activation.
func excludedGroups(accessPolicies []json.RawMessage) (ids []string) {
	for _, item := range accessPolicies {
		var p struct {
			Conditions struct {
				Applications struct{ IncludeAuthenticationContextClassReferences []string }
				Users        struct{ ExcludeGroups []string }
			}
		}
		if json.Unmarshal(item, &p) != nil || len(p.Conditions.Applications.IncludeAuthenticationContextClassReferences) == 0 {
			continue
		}
		for _, text := range p.Conditions.Users.ExcludeGroups {
			if id, err := policy.ParseID(text); err == nil {
				ids = append(ids, id)
			}
		}
	}
	return ids
}
