package graph

import (
	"context"
	"slices"
	"strings"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

const (
	// mostInAFilter is Graph's limit on the values of one "in".
	mostInAFilter = 15
	// LongestFilterValue is its limit on the characters of each.
	LongestFilterValue = 120
)

// Property is what users or groups are looked up by.
type Property string

const (
	ByID          Property = "id"
	BySignInName  Property = "userPrincipalName"
	ByDisplayName Property = "displayName"
)

type wirePrincipal struct {
	Type              string `json:"@odata.type"`
	ID                string `json:"id"`
	DisplayName       string `json:"displayName"`
	UserPrincipalName string `json:"userPrincipalName"`
	AccountEnabled    *bool  `json:"accountEnabled"`
}

func (w wirePrincipal) ItemID() string { return w.ID }

func (w wirePrincipal) user() reference.Principal {
	return reference.Principal{ID: policy.Fold(w.ID), Name: w.DisplayName, SignInName: w.UserPrincipalName, Enabled: w.AccountEnabled}
}

func (w wirePrincipal) group() reference.Principal {
	return reference.Principal{ID: policy.Fold(w.ID), Name: w.DisplayName, IsGroup: true}
}

const userProperties = "$select=id,displayName,userPrincipalName,accountEnabled"

// lookups uses filters, in which a name with # or a leading $ is only text.
func (c *Client) lookups(collection, query, permission string, by Property, values []string) (calls []transport.Call) {
	for some := range slices.Chunk(values, mostInAFilter) {
		calls = append(calls, transport.Call{URL: c.http.Address(transport.Filter(transport.In(string(by), some))+"&"+query, collection), Permission: permission})
	}
	return calls
}

func (c *Client) userLookups(by Property, values []string) []transport.Call {
	if by == BySignInName {
		return c.lookups("users", "$select=id,displayName,userPrincipalName", PermissionReadUserNames, by, values)
	}
	return c.lookups("users", userProperties, PermissionReadUsers, by, values)
}

func (c *Client) groupLookups(by Property, values []string) []transport.Call {
	return c.lookups("groups", "$select=id,displayName", PermissionReadGroups, by, values)
}

// Users leaves out what does not exist.
func (c *Client) Users(ctx context.Context, by Property, values []string) ([]reference.Principal, error) {
	return c.principals(ctx, c.userLookups(by, values), wirePrincipal.user)
}

// Groups leaves out what does not exist.
func (c *Client) Groups(ctx context.Context, by Property, values []string) ([]reference.Principal, error) {
	return c.principals(ctx, c.groupLookups(by, values), wirePrincipal.group)
}

func (c *Client) principals(ctx context.Context, calls []transport.Call, decode func(wirePrincipal) reference.Principal) (all []reference.Principal, _ error) {
	for _, call := range calls {
		some, err := listAs(ctx, c, call, decode)
		if err != nil {
			return nil, err
		}
		all = append(all, some...)
	}
	return all, nil
}

func (c *Client) members(groupID string) transport.Call {
	return transport.Call{URL: c.http.Address(userProperties+"&$top=999", "groups", groupID, "transitiveMembers"), Permission: PermissionReadGroups}
}

// Members lists the users of a group, at any depth.
func (c *Client) Members(ctx context.Context, groupID string) (users []reference.Principal, _ error) {
	listed, err := transport.List[wirePrincipal](ctx, c.http, c.members(groupID))
	for _, member := range listed {
		if member.Type == "" || strings.HasSuffix(policy.Fold(member.Type), ".user") {
			users = append(users, member.user())
		}
	}
	return users, err
}

func (c *Client) pimGroups() transport.Call {
	return transport.Call{URL: c.http.Address("", "identityGovernance", "privilegedAccess", "group", "resources"), Permission: PermissionReadPIMGroups}
}

// PIMGroupIDs lists the groups that use PIM. Some may have been deleted.
func (c *Client) PIMGroupIDs(ctx context.Context) ([]string, error) {
	return listAs(ctx, c, c.pimGroups(), func(w wirePrincipal) string { return policy.Fold(w.ID) })
}

// Holding is a principal's hold on a directory role.
type Holding struct {
	ID          string `json:"id"`
	PrincipalID string `json:"principalId"`
	RoleID      string `json:"roleDefinitionId"`
}

func (h Holding) ItemID() string { return h.ID }

// The two lists of who holds a role.
const (
	activeHolders   = "roleAssignments"
	eligibleHolders = "roleEligibilitySchedules"
)

func (c *Client) holders(list string) transport.Call {
	return transport.Call{
		URL: c.http.Address("$select=id,principalId,roleDefinitionId,directoryScopeId", "roleManagement", "directory", list), Permission: PermissionReadRoles,
	}
}

// Holdings lists who holds which role, actively or eligibly.
func (c *Client) Holdings(ctx context.Context) ([]Holding, error) {
	active, err := transport.List[Holding](ctx, c.http, c.holders(activeHolders))
	if err != nil {
		return nil, err
	}
	eligible, err := transport.List[Holding](ctx, c.http, c.holders(eligibleHolders))
	return append(active, eligible...), err
}
