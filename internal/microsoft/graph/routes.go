package graph

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// The least permissions of the routes that are not about a policy.
const (
	PermissionReadRoles     = "RoleManagement.Read.Directory"
	PermissionReadPIMGroups = "PrivilegedAccess.Read.AzureADGroup"
	PermissionReadUsers     = "User.Read.All"
	PermissionReadUserNames = "User.ReadBasic.All"
	PermissionReadContexts  = "AuthenticationContext.Read.All"
	PermissionReadAccess    = "Policy.Read.All"
	PermissionReadGroups    = "GroupMember.Read.All"
)

func policyPermission(target policy.Target, access string) string {
	if target.IsGroup() {
		return "RoleManagementPolicy." + access + ".AzureADGroup"
	}
	return "RoleManagementPolicy." + access + ".Directory"
}

// assignments builds the request for the policies of a scope: the directory
// or one group, and one role of it where scope.RoleID is set. Only an
// assignment says whose policy a policy is.
func (c *Client) assignments(scope policy.Target, withRules bool) transport.Call {
	filter := "scopeId eq '/' and scopeType eq 'DirectoryRole'"
	if scope.IsGroup() {
		filter = "scopeId eq " + transport.Quote(scope.GroupID) + " and scopeType eq 'Group'"
	}
	if scope.RoleID != "" {
		filter += " and roleDefinitionId eq " + transport.Quote(scope.RoleID)
	}
	query := transport.Filter(filter)
	if withRules {
		query += "&$expand=policy($expand=rules)"
	}
	request := transport.Call{URL: c.http.Address(query, "policies", "roleManagementPolicyAssignments"), Permission: policyPermission(scope, "Read")}
	switch {
	case !withRules:
	case scope == policy.Target{}:
		request.Brief = true // One damaged role can fail this list for good. The roles are then read one by one.
	default:
		request.URLWithoutRules = c.assignments(policy.Target{GroupID: scope.GroupID}, false).URL
	}
	return request
}

func (c *Client) policies(ctx context.Context, scope policy.Target, request transport.Call) ([]policy.Live, error) {
	var readAt time.Time
	request.Answered = func(sentAt time.Time) { readAt = sentAt }
	assignments, err := transport.List[wireAssignment](ctx, c.http, request)
	if err != nil {
		return nil, err
	}
	policies := decodePolicies(scope, assignments)
	for i := range policies {
		policies[i].ReadAt = readAt
	}
	return policies, nil
}

// DirectoryPolicies reads every directory role's policy. It does not retry faults for long.
func (c *Client) DirectoryPolicies(ctx context.Context) ([]policy.Live, error) {
	return c.policies(ctx, policy.Target{}, c.assignments(policy.Target{}, true))
}

// DirectoryPolicyIDs reads which roles have a policy, without the rules.
func (c *Client) DirectoryPolicyIDs(ctx context.Context) ([]policy.Live, error) {
	return c.policies(ctx, policy.Target{}, c.assignments(policy.Target{}, false))
}

// RolePolicies reads the policy of one directory role: a list of one or none.
func (c *Client) RolePolicies(ctx context.Context, templateID string) ([]policy.Live, error) {
	scope := policy.Target{RoleID: templateID}
	return c.policies(ctx, scope, c.assignments(scope, true))
}

// GroupPolicies reads a group's member and owner policies, in either order.
func (c *Client) GroupPolicies(ctx context.Context, groupID string) ([]policy.Live, error) {
	scope := policy.Target{GroupID: groupID}
	return c.policies(ctx, scope, c.assignments(scope, true))
}

func (c *Client) ruleAddress(p policy.Live, id policy.RuleID) string {
	return c.http.Address("", "policies", "roleManagementPolicies", p.ID, "rules", id.String())
}

// PatchRule writes one whole rule: what base holds, with want's settings over it.
func (c *Client) PatchRule(ctx context.Context, base policy.Base, id policy.RuleID, want policy.Rules) error {
	return c.patch(ctx, base, func(p policy.Live) (string, rulejson.Object, error) {
		rules, err := c.version.encodeRules(p, []policy.RuleID{id}, want, true)
		if err != nil {
			return "", nil, err
		}
		return c.ruleAddress(p, id), rules[0], nil
	})
}

// PatchPolicy writes several whole rules, in the order given, as one change.
func (c *Client) PatchPolicy(ctx context.Context, base policy.Base, ids []policy.RuleID, want policy.Rules) error {
	return c.patch(ctx, base, func(p policy.Live) (string, rulejson.Object, error) {
		rules, err := c.version.encodeRules(p, ids, want, false)
		return c.http.Address("", "policies", "roleManagementPolicies", p.ID), rulejson.Object{"rules": rules}, err
	})
}

// patch takes nothing from the answer's body: only a later read shows what was stored.
func (c *Client) patch(ctx context.Context, base policy.Base, build func(policy.Live) (address string, body rulejson.Object, err error)) error {
	prepare := func(ctx context.Context, request *transport.Call) error {
		p, err := base.Fresh(ctx)
		if err != nil {
			return err
		}
		var body rulejson.Object
		if request.URL, body, err = build(p); err != nil {
			return err
		}
		request.Permission = policyPermission(p.Target, "ReadWrite")
		request.Body, err = json.Marshal(body)
		return err
	}
	return c.http.Send(ctx, transport.Call{Method: http.MethodPatch, Prepare: prepare, Expired: base.Expired, Decode: func(answer []byte) error {
		if len(answer) > 0 && !json.Valid(answer) {
			return errors.New("it is not JSON")
		}
		return nil
	}})
}

// RoleDefinition is a directory role as Graph defines it.
type RoleDefinition struct {
	ID          string `json:"id"`
	TemplateID  string `json:"templateId"`
	DisplayName string `json:"displayName"`
	// Privileged is nil except on beta.
	Privileged *bool `json:"isPrivileged"`
}

func (r RoleDefinition) ItemID() string { return r.ID }

func (c *Client) roleDefinitions() transport.Call {
	properties := "id,templateId,displayName,isBuiltIn"
	if c.version == Beta {
		properties += ",isPrivileged"
	}
	return transport.Call{
		URL:        c.http.Address("$select="+properties, "roleManagement", "directory", "roleDefinitions"),
		Permission: PermissionReadRoles,
	}
}

// RoleDefinitions lists every role, because Graph's filter on the name is
// case-sensitive.
func (c *Client) RoleDefinitions(ctx context.Context) ([]RoleDefinition, error) {
	return transport.List[RoleDefinition](ctx, c.http, c.roleDefinitions())
}

// Group is what the directory, as opposed to PIM, says of a group.
type Group struct {
	ID      string    `json:"id"`
	Created time.Time `json:"createdDateTime"` // zero where Graph does not say
}

func (c *Client) Group(ctx context.Context, id string) (group Group, err error) {
	err = c.http.Send(ctx, transport.Call{
		Method: http.MethodGet, URL: c.http.Address("$select=id,createdDateTime", "groups", id), Permission: PermissionReadGroups,
		Decode: func(body []byte) error {
			if err := json.Unmarshal(body, &group); err != nil || group.ID != "" {
				return err
			}
			return errors.New("it holds no group")
		},
	})
	return group, err
}
