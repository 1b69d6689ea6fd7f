package arm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

var dialect = rulejson.Dialect{
	TypeProperty: "ruleType", TypePrefix: "RoleManagementPolicy", OmitsEmptyLists: true,
	NewApprover: func(kind rulejson.ApproverKind, id string) rulejson.Object {
		return rulejson.Object{"id": id, "userType": kind, "isBackup": false}
	},
}

// The names below match ARM's but for letter case, which encoding/json ignores.
type wireAssignment struct {
	ID         string
	Properties struct {
		Scope, RoleDefinitionID, PolicyID string
		EffectiveRules                    []json.RawMessage
		PolicyAssignmentProperties        struct {
			RoleDefinition struct{ DisplayName string }
			Policy         lastChange
		}
	}
}

func (a wireAssignment) ItemID() string { return a.ID }

type wirePolicy struct {
	Name       string
	Properties struct {
		lastChange
		Rules []json.RawMessage
	}
}

func (p wirePolicy) ItemID() string { return p.Name }

type lastChange struct {
	LastModifiedDateTime string
	LastModifiedBy       struct{ DisplayName, Email, ID string }
}

func (c lastChange) on(p policy.Live) policy.Live {
	p.ModifiedAt, p.ModifiedBy = c.LastModifiedDateTime, cmp.Or(c.LastModifiedBy.DisplayName, c.LastModifiedBy.Email, c.LastModifiedBy.ID)
	return p
}

// Policy is a policy with the name that its assignment gives the role.
type Policy struct {
	policy.Live
	RoleName string
}

// assignments builds the request for a scope's policies, or one role's where
// RoleID is set. Only an assignment says whose policy a policy is.
func (c *Client) assignments(of policy.Target) transport.Call {
	query := "api-version=" + c.version
	if of.RoleID != "" {
		query += "&" + transport.Filter("roleDefinitionId eq "+transport.Quote(of.Scope+policy.RoleDefinitions+of.RoleID))
	}
	return transport.Call{URL: c.address(of.Scope, query, "roleManagementPolicyAssignments"), Permission: RoleToRead}
}

func (c *Client) policies(scope string, name ...string) transport.Call {
	return transport.Call{URL: c.address(scope, "api-version="+c.version, append([]string{"roleManagementPolicies"}, name...)...), Permission: RoleToRead}
}

// Policies reads one role's policy, or all of a scope's where RoleID is "".
// ARM may ignore the filter, and then all come back.
func (c *Client) Policies(ctx context.Context, of policy.Target) (policies []Policy, _ error) {
	var readAt time.Time
	request := c.assignments(of)
	request.Answered = func(sentAt time.Time) { readAt = sentAt }
	assignments, err := transport.List[wireAssignment](ctx, c.http, request)
	if err != nil {
		return nil, err
	}
	for _, a := range assignments {
		guid, isRole := policy.AzureRoleGUID(a.Properties.RoleDefinitionID)
		if !isRole || a.Properties.PolicyID == "" || !sameScope(a.Properties.Scope, of.Scope) {
			continue
		}
		about := a.Properties.PolicyAssignmentProperties
		live := about.Policy.on(policy.Live{ID: a.Properties.PolicyID, Target: policy.Target{Scope: of.Scope, RoleID: guid}, ReadAt: readAt})
		policies = append(policies, Policy{dialect.Decode(live, a.Properties.EffectiveRules), about.RoleDefinition.DisplayName})
	}
	if len(policies) > 0 && !slices.ContainsFunc(policies, func(p Policy) bool { return !errors.Is(p.Err, policy.ErrNoRules) }) {
		return c.withRules(ctx, of.Scope, policies)
	}
	return policies, nil
}

// sameScope allows for the prefix that old ids have.
func sameScope(returned, asked string) bool {
	returned = strings.TrimPrefix(strings.ToLower(returned), "/providers/microsoft.subscription")
	return returned == "" || policy.CanonicalScope(returned) == asked
}

// withRules is for a version whose assignments lack the rules.
func (c *Client) withRules(ctx context.Context, scope string, policies []Policy) (_ []Policy, err error) {
	listed := make([]wirePolicy, 1)
	if len(policies) > 1 {
		listed, err = transport.List[wirePolicy](ctx, c.http, c.policies(scope))
	} else {
		request := c.policies(scope, nameOf(policies[0].Live))
		request.Method, request.Decode = http.MethodGet, func(body []byte) error { return json.Unmarshal(body, &listed[0]) }
		err = c.http.Send(ctx, request)
	}
	byName := map[string]wirePolicy{}
	for _, p := range listed {
		byName[policy.Fold(p.Name)] = p
	}
	for i, p := range policies {
		whole := byName[policy.Fold(nameOf(p.Live))].Properties
		p.Err = nil
		policies[i].Live = dialect.Decode(whole.on(p.Live), whole.Rules)
	}
	return policies, err
}

// nameOf is good only for the read that it comes from: a write may rename the policy.
func nameOf(p policy.Live) string { return path.Base(p.ID) }

// Patch writes whole rules: those with the given ids, and with all, every other
// too. It returns the rules of the answer, which are nil where it has none.
func (c *Client) Patch(ctx context.Context, base policy.Base, ids []policy.RuleID, want policy.Rules, all bool) (answered policy.Rules, _ error) {
	prepare := func(ctx context.Context, request *transport.Call) error {
		p, err := base.Fresh(ctx)
		if err != nil {
			return err
		}
		rules, err := dialect.Encode(p, ids, want)
		if err != nil {
			return err
		}
		var list []any
		for _, rule := range rules {
			list = append(list, rule)
		}
		if all {
			list = append(list, otherRules(p, ids)...)
		}
		request.URL = c.policies(p.Target.Scope, nameOf(p)).URL
		request.Body, err = json.Marshal(rulejson.Object{"properties": rulejson.Object{"rules": list}})
		return err
	}
	err := c.http.Send(ctx, transport.Call{
		Method: http.MethodPatch, Permission: RoleToWrite, Prepare: prepare, Expired: base.Expired,
		Decode: func(body []byte) error {
			var p wirePolicy
			if len(body) == 0 {
				return nil
			}
			err := json.Unmarshal(body, &p)
			answered = dialect.Decode(policy.Live{}, p.Properties.Rules).Rules
			return err
		},
	})
	return answered, err
}

// otherRules gives the rest of a policy's rules as they were read.
func otherRules(p policy.Live, sent []policy.RuleID) (rules []any) {
	for _, id := range p.Rules.IDs() {
		if !slices.Contains(sent, id) {
			rules = append(rules, p.Raw[id])
		}
	}
	for _, raw := range p.OtherRules {
		rules = append(rules, raw)
	}
	return rules
}
