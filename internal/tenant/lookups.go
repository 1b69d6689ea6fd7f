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

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// lookups is what the run has asked of the directory and of Conditional Access.
// Each thing is asked once. Tenant.lookingUp guards it.
type lookups struct {
	access *reference.Access
	// users and groups hold nil for an id that is not one.
	users, groups map[string]*reference.Principal
	members       map[string]memberList
	failures      map[lookupList]failedLookup
}

type lookupList int

const (
	accessList lookupList = iota
	userList
	groupList
	memberLists
)

type memberList struct {
	users   []reference.Principal
	refusal error
}

type failedLookup struct {
	err error
	at  time.Time
}

func newLookups() lookups {
	return lookups{
		users: map[string]*reference.Principal{}, groups: map[string]*reference.Principal{},
		members: map[string]memberList{}, failures: map[lookupList]failedLookup{},
	}
}

// lookUp runs use while no other lookup does, so that callers share what it reads.
// A check is not worth holding a plan up for, so faults are retried briefly.
func (t *Tenant) lookUp(ctx context.Context, use func(context.Context) error) error {
	unlock, err := t.lookingUp.lock(ctx, struct{}{})
	if err != nil {
		return notChecked("references", "", err)
	}
	defer unlock()
	return use(transport.Briefly(ctx))
}

// askAgainAfter keeps every resource of a plan from retrying through the same outage.
const askAgainAfter = time.Minute

// ask sends a request, unless the list has been forbidden or has just failed. Then it returns that error.
func (t *Tenant) ask(list lookupList, request func() error) error {
	last := t.looked.failures[list]
	if last.err != nil && (transport.Status(last.err) == http.StatusForbidden || t.clock.Now().Sub(last.at) < askAgainAfter) {
		return last.err
	}
	err := request()
	t.looked.failures[list] = failedLookup{err, t.clock.Now()}
	return err
}

// notChecked names the permission only where Graph refused for want of it.
func notChecked(what, permission string, err error) *reference.NotCheckedError {
	e := &reference.NotCheckedError{What: what, Cause: strings.TrimSuffix(err.Error(), ".")}
	answer, answered := errors.AsType[*transport.Error](err)
	if !answered {
		return e
	}
	e.Cause = fmt.Sprint("Graph answered ", answer.Status, " ", cmp.Or(answer.InnerCode, answer.Code, http.StatusText(answer.Status)))
	switch {
	case answer.NotRecorded:
		e.Permission = permission
		e.Cause = "the recording does not hold them: record again with that permission and, if only scopes were chosen, without --skip-directory-roles"
	case transport.HasCode(err, policy.CodeNoLicence):
		e.Advice = "Check the tenant's licence"
	case answer.Status == http.StatusForbidden:
		e.Permission = permission
	case answer.Status == http.StatusUnauthorized:
		e.Cause, e.Advice = e.Cause+", so it did not accept the token", "Sign in again or get a new access_token"
	case answer.Status == http.StatusTooManyRequests || answer.Status >= http.StatusInternalServerError:
		e.Advice = "Run again later"
	default:
		e.Advice = "Check graph_endpoint and api_version"
	}
	return e
}

func (t *Tenant) lookUpUsers(ctx context.Context, ids []string) error {
	if ids = unasked(ids, t.looked.users); len(ids) == 0 {
		return nil
	}
	err := t.ask(userList, func() error {
		found, err := t.client.Users(ctx, graph.ByID, ids)
		if err == nil {
			remember(t.looked.users, ids, found)
		}
		return err
	})
	if err != nil {
		return notChecked("approvers", graph.PermissionReadUsers, err)
	}
	return nil
}

// lookUpGroups fills its last request with groups whose names are likely to be wanted next.
func (t *Tenant) lookUpGroups(ctx context.Context, ids []string) error {
	if ids = unasked(ids, t.looked.groups); len(ids) == 0 {
		return nil
	}
	err := t.ask(groupList, func() error {
		found, err := t.client.Groups(ctx, graph.ByID, slices.Concat(ids, t.unnamed.takeAlongWith(ids)))
		if err == nil {
			remember(t.looked.groups, ids, found) // One that only went along may be too new to be found yet.
		}
		return err
	})
	if err != nil {
		return notChecked("approvers", graph.PermissionReadGroups, err)
	}
	return nil
}

func unasked(ids []string, known map[string]*reference.Principal) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		_, asked := known[id]
		return asked
	})
}

// remember keeps what was found, and that the rest of asked does not exist.
func remember(known map[string]*reference.Principal, asked []string, found []reference.Principal) {
	for _, id := range asked {
		known[id] = nil
	}
	for _, p := range found {
		known[p.ID] = &p
	}
}

// membersOf gives no members for a group that does not exist. One forbidden group says nothing of the next.
func (t *Tenant) membersOf(ctx context.Context, groupID string) ([]reference.Principal, error) {
	if members, asked := t.looked.members[groupID]; asked {
		return members.users, members.refusal
	}
	err := t.ask(memberLists, func() error {
		switch users, err := t.client.Members(ctx, groupID); {
		case err == nil || graph.IsNoSuchObject(err):
			t.looked.members[groupID] = memberList{users: users}
		case transport.Status(err) == http.StatusForbidden:
			t.looked.members[groupID] = memberList{refusal: err}
		default:
			return err
		}
		return nil
	})
	members := t.looked.members[groupID]
	return members.users, cmp.Or(err, members.refusal)
}

func membersNotChecked(what string, err error) *reference.NotCheckedError {
	if err == nil {
		return nil
	}
	return notChecked(what, graph.PermissionReadGroups+", and Member.Read.Hidden where membership is hidden", err)
}
