package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
)

// readTenant gives each case what it needs of the tenant, or the reason that it cannot have it.
// A recording costs no request, so it is asked about the approvers of every change too.
func (r *Reviewer) readTenant(ctx context.Context, cases []*policyCase) {
	var reading []*policyCase
	var targets []policy.Target
	for _, c := range cases {
		switch {
		case !r.wantsTenant(c):
		case c.provider.Tenant == "" && !c.about.Target.IsOfOneTenant():
			c.unread = fmt.Sprintf("The plan does not show which tenant the provider configuration %q is for. %s", cmp.Or(c.provider.Alias, "pim"), howToShowTheTenant(c))
		default:
			reading, targets = append(reading, c), append(targets, c.about.Target)
		}
	}
	if reading == nil {
		return
	}
	t, err := r.open()
	if err != nil {
		for _, c := range reading {
			c.unread = explain(err)
		}
		return
	}
	var groups []string
	for i, read := range t.ReadAll(ctx, targets, false) {
		if r.take(ctx, t, reading[i], read); read.Target.IsGroup() && reading[i].directory != nil {
			groups = append(groups, read.Target.GroupID)
		}
	}
	if groups != nil {
		t.Names(ctx, policy.Approvers{Groups: policy.NewIDSet(groups...)}) // Asked together, they take few requests.
	}
	readHeldRoles(ctx, t, reading)
}

func (r *Reviewer) wantsTenant(c *policyCase) bool {
	return c.needs.tenant() || c.driftNeedsContexts() || (r.recording != nil && len(c.writers) > 0 && !c.unresolved)
}

func howToShowTheTenant(c *policyCase) string {
	if c.provider.HasInstances {
		return "It has for_each, and the plan does not say which instance a resource uses. Import the resource, or give it a provider block of its own."
	}
	return "Write its tenant_id as a GUID, or in the root module as a variable that holds one."
}

func (r *Reviewer) take(ctx context.Context, t *tenant.Tenant, c *policyCase, read tenant.Named) {
	// A recording that lacks the policy may still know its context and approvers.
	if read.Err != nil && (r.recording == nil || c.needs.policy) {
		c.unread = whyUnread(read.Err)
		return
	}
	id, isProof := t.ID(ctx, read.Target, read.ID), read.Err == nil && read.Target.IsOfOneTenant()
	if id == "" && !isProof {
		id = r.tenantID(ctx, t)
	}
	switch wanted := c.provider.Tenant; {
	case wanted != "" && id != "" && id != wanted:
		c.unread = whyAnotherTenant(wanted, id)
		return
	case !isProof && (wanted == "" || id == ""):
		c.unread = "Nothing shows that tfpim read the tenant of the plan. Sign in to it, or give --tenant a recording that has its directory roles."
		return
	}
	c.directory, c.source = t, r.source(id)
	if c.needs.policy || c.needs.heldRoles {
		c.live = read.Rules
	}
	if read.Err == nil {
		c.about.Role = cmp.Or(read.RoleName, c.about.Role)
	}
}

func whyAnotherTenant(planned, read string) string {
	return fmt.Sprintf("The plan is for another tenant (%s) than the one that tfpim read (%s). Check ARM_TENANT_ID, or --tenant.", planned, read)
}

// source describes what Open reads. id may be "".
func (r *Reviewer) source(id string) Source {
	if r.recording != nil {
		return *r.recording
	}
	return Source{Kind: LiveTenant, Name: id}
}

// tenantID is for a sign-in that does not name its tenant. The policy id of any directory role does. It returns "" where none can be read.
func (r *Reviewer) tenantID(ctx context.Context, t *tenant.Tenant) string {
	r.askedForID.Do(func() {
		roles, _ := t.DirectoryRoles(ctx)
		for _, role := range roles[:min(len(roles), maxRolesAskedForID)] {
			if r.id = policy.TenantOfPolicy(t.ReadNamed(ctx, role, false).ID); r.id != "" {
				return
			}
		}
	})
	return r.id
}

const maxRolesAskedForID = 3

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
