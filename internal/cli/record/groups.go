package record

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

const thePIMGroups = "the groups that use PIM"

// groupFault is why a group has no policies to record, and what to do if it was named.
type groupFault struct{ cause, cure string }

// readGroups reports every named group that is at fault, so that one run finds them all.
func (r *reader) readGroups(ctx context.Context, s Selection) error {
	ids := s.GroupIDs
	if s.DiscoverGroups {
		found, err := r.discoverGroups(ctx)
		if err != nil {
			return explain(thePIMGroups, err)
		}
		ids = slices.Concat(ids, found.Without(ids))
	}
	r.Groups = map[string][]json.RawMessage{}
	var faults []error
	for i, id := range ids {
		r.say("Reading group %d of %d: %s", i+1, len(ids), id)
		items, err := r.graph.RawAssignments(ctx, policy.Target{GroupID: id})
		member, owner := policyOf(policy.Member, items), policyOf(policy.Owner, items)
		var fault groupFault
		switch {
		case transport.HasCode(err, policy.CodeUnsupportedGroup):
			fault = groupFault{"it cannot use PIM, as dynamic groups and groups synced from on-premises cannot", "Leave it out of --group"}
		case transport.Status(err) == http.StatusNotFound, err == nil && len(items) == 0:
			fault = groupFault{"PIM knows no such group", "Check that this is a group's object id in this tenant; if the group is new, run again in a few minutes"}
		case err != nil:
			return errors.Join(append(faults, explain("group "+id, err))...)
		case member == nil || owner == nil:
			fault = groupFault{"PIM does not list both its member and its owner policy with their rules", "A new group can take minutes to settle: run again, or leave it out of --group"}
		default:
			r.Groups[id] = []json.RawMessage{member, owner}
			continue
		}
		if slices.Contains(s.GroupIDs, id) {
			faults = append(faults, failure("group "+id, fault.cause+". "+fault.cure, err))
		} else { // No flag could leave out a group that nobody named.
			r.omit("Going on without group %s: %s.", id, fault.cause)
		}
	}
	if len(faults) == 0 && len(r.Groups)+len(s.Scopes) == 0 && s.SkipDirectoryRoles {
		return errors.New("--discover-groups found no group with policies, so --skip-directory-roles leaves nothing to record. Add --group, or remove it")
	}
	return errors.Join(faults...)
}

// discoverGroups asks the directory too, since PIM goes on listing a deleted group.
func (r *reader) discoverGroups(ctx context.Context) (_ policy.TextSet, err error) {
	r.say("Reading %s", thePIMGroups)
	if r.PIMGroups, err = r.graph.RawPIMGroups(ctx); err != nil {
		return nil, err
	}
	if err := r.lookUpGroups(ctx, idsOf(r.PIMGroups)); err != nil {
		return nil, err
	}
	return policy.NewIDSet(idsOf(r.DirectoryGroups)...), nil
}

// lookUpGroups adds those that exist to the recording, and asks for no id twice.
func (r *reader) lookUpGroups(ctx context.Context, ids []string) error {
	ids = slices.DeleteFunc(policy.NewIDSet(ids...), func(id string) bool { return slices.Contains(r.LookedUp, id) })
	if len(ids) == 0 {
		return nil
	}
	found, err := r.graph.RawGroups(ctx, ids)
	if err == nil {
		r.DirectoryGroups, r.LookedUp = append(found, r.DirectoryGroups...), append(r.LookedUp, ids...)
	}
	return err
}
