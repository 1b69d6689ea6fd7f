package graph

import (
	"context"
	"encoding/json"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// RawAssignments lists a scope's assignments with their rules, as Graph sent
// them. The zero scope is every directory role.
func (c *Client) RawAssignments(ctx context.Context, scope policy.Target) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.assignments(scope, true))
}

// RawRoleDefinitions is RoleDefinitions as Graph sent them.
func (c *Client) RawRoleDefinitions(ctx context.Context) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.roleDefinitions())
}

// RawContexts is Contexts as Graph sent them.
func (c *Client) RawContexts(ctx context.Context) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.contexts())
}

// RawAccessPolicies is AccessPolicies as Graph sent them.
func (c *Client) RawAccessPolicies(ctx context.Context) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.accessPolicies())
}

// RawUsers is Users, by id, as Graph sent them.
func (c *Client) RawUsers(ctx context.Context, ids []string) ([]json.RawMessage, error) {
	return c.searchRaw(ctx, userLookup(ByID), ids)
}

// RawGroups is Groups, by id, as Graph sent them.
func (c *Client) RawGroups(ctx context.Context, ids []string) ([]json.RawMessage, error) {
	return c.searchRaw(ctx, groupLookup(ByID), ids)
}

func (c *Client) searchRaw(ctx context.Context, l lookup, ids []string) ([]json.RawMessage, error) {
	return search(c, l, ids, MostInAFilter, func(call transport.Call) ([]json.RawMessage, error) { return c.http.ListRaw(ctx, call) })
}

// RawMembers lists a group's members of every type, at any depth, as Graph sent them.
func (c *Client) RawMembers(ctx context.Context, groupID string) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.members(groupID))
}

// RawPIMGroups is the list behind PIMGroupIDs, as Graph sent it.
func (c *Client) RawPIMGroups(ctx context.Context) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.pimGroups())
}

// RawHoldings is the two lists behind Holdings, as Graph sent them: both or neither.
func (c *Client) RawHoldings(ctx context.Context) (active, eligible []json.RawMessage, err error) {
	if active, err = c.http.ListRaw(ctx, c.holders(activeHolders)); err != nil {
		return nil, nil, err
	}
	if eligible, err = c.http.ListRaw(ctx, c.holders(eligibleHolders)); err != nil {
		return nil, nil, err
	}
	return active, eligible, nil
}
