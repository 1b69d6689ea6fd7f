package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
)

// needsTenant holds where a new resource states a rule that no state in the plan shows.
func (c *policyCase) needsTenant() bool {
	return !c.unresolved && slices.ContainsFunc(c.stating, func(r planjson.Resource) bool {
		return r.New.Created && slices.ContainsFunc(r.New.Want.IDs(), func(id policy.RuleID) bool {
			_, held := c.held[id]
			return !held
		})
	})
}

// readTenant gives each case that needs it its live rules, or the reason that it has none.
func readTenant(ctx context.Context, cases []*policyCase, o Options) {
	var needy []*policyCase
	var targets []policy.Target
	for _, c := range cases {
		switch {
		case !c.needsTenant():
			if o.Recording != nil && c.isOfRecording(ctx, o.Recording) {
				c.directory = o.Recording
			}
		case c.provider.ChoosesTenant && c.provider.Tenant == "" && !c.about.Target.IsOfOneTenant():
			c.unread = fmt.Sprintf("The plan does not show which tenant the provider configuration %q is for. "+
				"Write its tenant_id as a GUID, or in the root module as a variable that holds one.", cmp.Or(c.provider.Alias, "pim"))
		default:
			needy, targets = append(needy, c), append(targets, c.about.Target)
		}
	}
	if needy == nil {
		return
	}
	t := o.Recording
	if t == nil {
		var err error
		if t, err = o.Open(); err != nil {
			for _, c := range needy {
				c.unread = explain(err)
			}
			return
		}
	}
	for i, read := range t.ReadAll(ctx, targets, false) {
		needy[i].take(ctx, t, read)
	}
}

// isOfRecording reports whether a recording is of the policy's tenant.
func (c *policyCase) isOfRecording(ctx context.Context, t *tenant.Tenant) bool {
	if c.about.Target.IsOfOneTenant() && t.ReadNamed(ctx, c.about.Target, false).Err == nil {
		return true
	}
	if c.provider.Tenant == "" {
		return !c.provider.ChoosesTenant
	}
	roles, _ := t.DirectoryRoles(ctx) // Only their policy ids name the tenant.
	return slices.ContainsFunc(roles, func(role policy.Target) bool {
		return policy.TenantOfPolicy(t.ReadNamed(ctx, role, false).ID) == c.provider.Tenant
	})
}

func (c *policyCase) take(ctx context.Context, t *tenant.Tenant, read tenant.Named) {
	if read.Err != nil {
		c.unread = whyUnread(read.Err)
		return
	}
	if id := t.ID(ctx, read.Target, read.ID); c.provider.Tenant != "" && id != "" && id != c.provider.Tenant {
		c.unread = "The plan is for another tenant than the one that tfpim read. Check ARM_TENANT_ID, or --tenant."
		return
	}
	if c.live, c.directory = read.Rules, t; read.RoleName != "" {
		c.about.Role = read.RoleName
	}
}

func whyUnread(err error) string {
	if _, ok := errors.AsType[*transport.SignInError](err); ok {
		return explain(err) + " Set the provider's ARM_ and PIM_ variables, or give --tenant a recording."
	}
	return explain(err)
}

// unasked stands for a tenant that is not read, so that the review says which checks it would have made.
type unasked struct{}

var errUnasked = errors.New("the tenant was not read")

func (unasked) Enforcement(context.Context, string, policy.Target) (reference.Enforcement, error) {
	return reference.Enforcement{}, errUnasked
}

func (unasked) Approvers(context.Context, policy.Approvers) ([]reference.Approver, error) {
	return nil, errUnasked
}

func (unasked) Names(context.Context, policy.Approvers) map[string]string { return nil }
