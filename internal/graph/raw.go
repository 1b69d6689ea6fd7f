package graph

import (
	"context"
	"encoding/json"

	"terraform-provider-pim/internal/policy"
)

// RawAssignments lists a scope's assignments with their rules, as Graph sent
// them. The zero scope is every directory role. A role's rules can fail for
// good, so only for a group are faults retried for long.
func (c *Client) RawAssignments(ctx context.Context, scope policy.Target) ([]json.RawMessage, error) {
	request := c.assignments(scope, true)
	request.Brief = !scope.IsGroup()
	return c.http.ListRaw(ctx, request)
}

// RawRoleDefinitions is RoleDefinitions as Graph sent them.
func (c *Client) RawRoleDefinitions(ctx context.Context) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.roleDefinitions())
}
