// Package record reads a tenant, with GET alone, into a recording that the
// fixture can serve, and anonymises recordings for sharing.
package record

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

// Selection says what to record.
type Selection struct {
	// GroupIDs are spelled as Graph does, and have no repeats.
	GroupIDs           []string
	SkipDirectoryRoles bool
	// SkipRoles are names or template ids, as typed.
	SkipRoles []string
}

type reader struct {
	client   *graph.Client
	progress io.Writer
}

func (r reader) say(format string, args ...any) { fmt.Fprintf(r.progress, format+"\n", args...) }

// Read returns all that was selected, or an error with its cure. It never
// returns part of it, which would pass for the whole in a rehearsal.
func Read(ctx context.Context, client *graph.Client, s Selection, progress io.Writer) (fixture.Recording, error) {
	r := reader{client, progress}
	recording := fixture.Recording{APIVersion: string(client.Version())}
	var err error
	// Groups come first, as their ids are what is most often mistyped.
	if recording.Groups, err = r.groups(ctx, s.GroupIDs); err != nil {
		return fixture.Recording{}, err
	}
	if !s.SkipDirectoryRoles {
		if recording.RoleDefinitions, err = r.roleDefinitions(ctx); err != nil {
			return fixture.Recording{}, err
		}
		if recording.Directory, err = r.directory(ctx, rolesOf(recording.RoleDefinitions), s.SkipRoles); err != nil {
			return fixture.Recording{}, err
		}
	}
	sortLists(recording)
	return recording, nil
}

func (r reader) roleDefinitions(ctx context.Context) ([]json.RawMessage, error) {
	r.say("Reading the role definitions")
	definitions, err := r.client.RawRoleDefinitions(ctx)
	if transport.Status(err) == http.StatusForbidden {
		r.say("Going on without the role definitions, which need %s. In this recording, custom roles and "+
			"newer built-in roles are known by template id only.", graph.PermissionReadRoles)
		return nil, nil
	}
	if err != nil {
		return nil, explain("the role definitions", err)
	}
	return definitions, nil
}

// groups reports every group that is at fault, so that one run finds them all.
func (r reader) groups(ctx context.Context, ids []string) (map[string][]json.RawMessage, error) {
	groups := map[string][]json.RawMessage{}
	var faults []error
	for i, id := range ids {
		r.say("Reading group %d of %d: %s", i+1, len(ids), id)
		items, err := r.client.RawAssignments(ctx, policy.Target{GroupID: id})
		member, owner := policyOf(policy.Member, items), policyOf(policy.Owner, items)
		var fault string
		switch {
		case transport.HasCode(err, policy.CodeUnsupportedGroup):
			fault = "it cannot use PIM, as dynamic groups and groups synced from on-premises cannot. Leave it out of --group"
		case transport.Status(err) == http.StatusNotFound, err == nil && len(items) == 0:
			fault = "PIM knows no such group. Check that this is a group's object id in this tenant; if the group is new, run again in a few minutes"
		case err != nil:
			return nil, errors.Join(append(faults, explain("group "+id, err))...)
		case member == nil || owner == nil:
			fault = "PIM does not list both its member and its owner policy with their rules. A new group can take minutes to settle: run again, or leave it out of --group"
		default:
			groups[id] = []json.RawMessage{member, owner}
			continue
		}
		faults = append(faults, failure("group "+id, fault, err))
	}
	return groups, errors.Join(faults...)
}

// summary is what the recorder needs to know of an assignment or a definition.
type summary struct {
	ID               string `json:"id"`
	RoleDefinitionID string `json:"roleDefinitionId"`
	Policy           struct {
		Rules []struct{} `json:"rules"`
	} `json:"policy"`
}

func summarise(item json.RawMessage) (s summary) {
	// What does not decode counts as missing; saving checks the rest.
	_ = json.Unmarshal(item, &s)
	s.RoleDefinitionID = policy.Fold(s.RoleDefinitionID)
	return s
}

// policyOf returns a role's assignment, or nil unless it is there with its rules.
func policyOf(roleID string, items []json.RawMessage) json.RawMessage {
	for _, item := range items {
		if s := summarise(item); s.RoleDefinitionID == roleID && len(s.Policy.Rules) > 0 {
			return item
		}
	}
	return nil
}

// sortLists takes Graph's changing order out of a recording's diffs.
func sortLists(r fixture.Recording) {
	for _, items := range [][]json.RawMessage{r.RoleDefinitions, r.Directory} {
		keys := make(map[string]string, len(items))
		for _, item := range items {
			s := summarise(item)
			keys[string(item)] = cmp.Or(s.RoleDefinitionID, s.ID)
		}
		slices.SortFunc(items, func(a, b json.RawMessage) int { return cmp.Compare(keys[string(a)], keys[string(b)]) })
	}
}
