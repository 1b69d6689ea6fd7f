package graph

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

const (
	// MostInAFilter is Graph's limit on the values of one "in".
	MostInAFilter = 15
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

// lookup is a search of the users or the groups by one property.
type lookup struct {
	collection, query, permission string
	by                            Property
}

func userLookup(by Property) lookup {
	if by == BySignInName {
		return lookup{"users", "$select=id,displayName,userPrincipalName", PermissionReadUserNames, by}
	}
	return lookup{"users", userProperties, PermissionReadUsers, by}
}

func groupLookup(by Property) lookup {
	return lookup{"groups", "$select=id,displayName", PermissionReadGroups, by}
}

// Users leaves out what does not exist.
func (c *Client) Users(ctx context.Context, by Property, values []string) ([]reference.Principal, error) {
	return search(c, userLookup(by), values, MostInAFilter, func(call transport.Call) ([]reference.Principal, error) {
		return listAs(ctx, c, call, wirePrincipal.user)
	})
}

// Groups leaves out what does not exist.
func (c *Client) Groups(ctx context.Context, by Property, values []string) ([]reference.Principal, error) {
	return search(c, groupLookup(by), values, MostInAFilter, func(call transport.Call) ([]reference.Principal, error) {
		return listAs(ctx, c, call, wirePrincipal.group)
	})
}

// search uses filters, in which a name with # or a leading $ is only text.
//
// Graph may answer a filter on one id as it would a request for that object: with 404 where there is none.
// A 404 for several values does not say which is missing, so each is then asked for alone.
func search[T any](c *Client, l lookup, values []string, perRequest int, list func(transport.Call) ([]T, error)) ([]T, error) {
	all := []T{}
	for some := range slices.Chunk(values, perRequest) {
		found, err := list(transport.Call{URL: c.http.Address(transport.Filter(transport.In(string(l.by), some))+"&"+l.query, l.collection), Permission: l.permission})
		if IsNoSuchObject(err) && len(some) > 1 {
			found, err = search(c, l, some, 1, list)
		}
		if err != nil && !IsNoSuchObject(err) {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// IsNoSuchObject reports whether the directory itself says that a user or group does not exist. A proxy's 404 does not.
func IsNoSuchObject(err error) bool {
	return transport.Status(err) == http.StatusNotFound && transport.HasCode(err, "Request_ResourceNotFound")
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
