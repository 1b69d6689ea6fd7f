package record

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// assignments holds the directory's assignments by role. A role whose rules
// are still to be read has nil.
type assignments map[string]json.RawMessage

func (a assignments) unread() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(a)), func(id string) bool { return a[id] != nil })
}

func (r *reader) directory(ctx context.Context, known roles, skip []string) ([]json.RawMessage, error) {
	skipped := make([]role, len(skip))
	for i, typed := range skip {
		var err error
		if skipped[i], err = known.find(typed); err != nil {
			return nil, fmt.Errorf("--skip-role: %w", err)
		}
	}
	found, err := r.listDirectory(ctx, known)
	if err != nil {
		return nil, explain("the directory roles", err)
	}
	if len(found) == 0 {
		return nil, failure("the directory roles", "Graph lists no policy for any of them. Run again later, or add --skip-directory-roles", nil)
	}
	for _, role := range skipped {
		if !slices.ContainsFunc(found.roleIDs(), role.hasID) {
			return nil, fmt.Errorf("--skip-role: Graph lists no policy for %s. Check the role, or remove the flag", role)
		}
	}
	for _, role := range skipped {
		r.say("Leaving out %s", role)
		r.SkippedRoles = append(r.SkippedRoles, role.TemplateID)
		maps.DeleteFunc(found, func(id string, _ json.RawMessage) bool { return role.hasID(id) })
	}

	failed, err := r.readOneByOne(ctx, known, found)
	switch {
	case err != nil:
		return nil, err
	case len(failed) > 0:
		return nil, brokenRoles(known, failed)
	}
	return slices.Collect(maps.Values(found)), nil
}

func (a assignments) roleIDs() []string { return slices.Collect(maps.Keys(a)) }

func (r *reader) listDirectory(ctx context.Context, known roles) (assignments, error) {
	r.say("Reading the policies of all directory roles")
	found := assignments{}
	items, err := r.graph.RawAssignments(ctx, policy.Target{})
	if !transport.KeptFailing(err) && !tenant.MayBeOfOnePolicy(err) {
		for _, item := range items {
			s := summarise(item)
			if len(s.Policy.Rules) == 0 {
				item = nil
			}
			found[s.RoleDefinitionID] = item
		}
		return found, err
	}

	r.say("Reading role by role, because the list of all roles fails: %v", err)
	policies, err := r.graph.DirectoryPolicyIDs(ctx)
	for _, p := range policies {
		found[p.Target.RoleID] = nil
	}
	if tenant.BlamesAPolicy(err) && len(r.RoleDefinitions) > 0 { // The definitions tell which roles there are too.
		for _, role := range known[:len(r.RoleDefinitions)] { // The provider's own table follows them.
			found[role.TemplateID] = nil
		}
		return found, nil
	}
	return found, err
}

// readOneByOne fills in the unread roles, and returns why some stay unread.
func (r *reader) readOneByOne(ctx context.Context, known roles, found assignments) (failed map[string]error, _ error) {
	failed = map[string]error{}
	unread := found.unread()
	for i, id := range unread {
		r.say("Reading role %d of %d: %s", i+1, len(unread), known.byID(id))
		items, err := r.graph.RawAssignments(ctx, policy.Target{RoleID: id})
		found[id] = policyOf(id, items)
		switch {
		case transport.IsDamaged(err), tenant.BlamesAPolicy(err):
			failed[id] = err
		case err != nil:
			return nil, explain(known.byID(id).String(), err)
		case found[id] == nil:
			failed[id] = policy.ErrNoRules
		}
	}
	return failed, nil
}

func brokenRoles(known roles, failed map[string]error) error {
	var lines, flags []string
	for _, id := range slices.Sorted(maps.Keys(failed)) {
		lines = append(lines, fmt.Sprintf("  %s: %v", known.byID(id), failed[id]))
		flags = append(flags, "--skip-role "+id)
	}
	const advice = "Run again later. If it keeps happening, the policy is damaged on Microsoft's side: quote the request id to their support."
	return fmt.Errorf("cannot read the rules of:\n%s\n%s\nTo record all the rest, add %s", strings.Join(lines, "\n"), advice, strings.Join(flags, " "))
}
