package arm

import (
	"context"
	"encoding/json"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// RawAssignments lists the assignment of every role at a scope, as ARM sent
// them. Like Policies, it drops any that is of another scope.
func (c *Client) RawAssignments(ctx context.Context, scope string) ([]json.RawMessage, error) {
	items, err := c.http.ListRaw(ctx, c.assignments(policy.Target{Scope: scope}))
	return slices.DeleteFunc(items, func(item json.RawMessage) bool {
		var a struct{ Properties struct{ Scope string } }
		return json.Unmarshal(item, &a) == nil && !sameScope(a.Properties.Scope, scope)
	}), err
}

// RawPolicies lists a scope's policies as ARM sent them, for a version whose assignments lack the rules.
func (c *Client) RawPolicies(ctx context.Context, scope string) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.policies(scope))
}

// RawRoleDefinitions is RoleDefinitions as ARM sent them.
func (c *Client) RawRoleDefinitions(ctx context.Context, scope string) ([]json.RawMessage, error) {
	return c.http.ListRaw(ctx, c.roleDefinitions(scope))
}
