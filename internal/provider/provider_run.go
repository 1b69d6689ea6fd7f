package provider

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/board"
	"terraform-provider-pim/internal/outline"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfcommand"
	"terraform-provider-pim/internal/tfmap"
)

// run is the configured provider: what the resources of one plan, or of one apply, share.
type run struct {
	// tenant is nil during a plan in which unknownArguments is not empty.
	tenant           *tenant.Tenant
	unknownArguments []string

	review  *review.Reviewer
	command tfcommand.Command
	outline *outline.Outline
	notes   *board.Board

	// applying is set once Terraform has asked for a change. Terraform does not
	// tell a provider whether it is planning or applying.
	applying atomic.Bool
	// followsUnknowns is set in the apply of a plan that noted an unknown object.
	followsUnknowns         bool
	hasUnknowns, notChecked sync.Once
	said                    sync.Map // of warnings, by summary and detail

	written   waitingList[tfmap.Attrs]
	refreshed waitingList[predecessor]
	reasons   reasons
}

func runOf(providerData any) *run {
	s, _ := providerData.(*run)
	return s
}

func (s *run) whyUnconnected() string {
	return fmt.Sprintf("The provider's %s will not be known until apply.", strings.Join(s.unknownArguments, " and "))
}

// connected adds an error where Graph is needed and out of reach.
func (s *run) connected(diags *diag.Diagnostics) bool {
	if s.tenant == nil {
		diags.AddError("Cannot read the tenant yet", s.whyUnconnected()+
			" Have a data source wait with depends_on on what the provider's arguments come from, or apply that first with -target.")
	}
	return s.tenant != nil
}

// plansUnrefreshed holds where the states in a saved plan may not be what the policies hold.
func (s *run) plansUnrefreshed() bool {
	return s.tenant == nil || (s.command.NoRefresh && s.command.Saves != "")
}

const unknownsTopic = "unknown objects"

// noteUnknownObject tells the apply that it may be creating a role, a scope or an approver.
func (s *run) noteUnknownObject() {
	s.hasUnknowns.Do(func() { _ = board.Post(s.notes, unknownsTopic, true) }) // Without the note, what is late counts as missing.
}

// mayHaveCreatedObjects holds during an apply. What a plan cannot find may be a
// slip, but what has got past the plan is on its way.
func (s *run) mayHaveCreatedObjects() bool {
	return s.applying.Load() || s.command.Applies != "" || s.followsUnknowns
}

// tenantID returns "" where the tenant cannot be told. policyID may be "".
func (s *run) tenantID(ctx context.Context, target policy.Target, policyID string) string {
	if s.tenant == nil || target.RoleID == "" || target.GroupID == policy.NotKnownYet || target.Scope == policy.NotKnownYet {
		return ""
	}
	return s.tenant.ID(ctx, target, policyID)
}

// endpoint returns "" while the provider's arguments are not known.
func (s *run) endpoint(target policy.Target) string {
	if s.tenant == nil {
		return ""
	}
	return s.tenant.Endpoint(target)
}

// locate says which tenant and service a change is for.
func (s *run) locate(ctx context.Context, c *review.Change, policyID string) {
	c.Tenant, c.Endpoint = s.tenantID(ctx, c.Target, policyID), s.endpoint(c.Target)
	c.MayReferToNew = s.mayHaveCreatedObjects()
}

// named looks up the name of a custom role that was given by its id, so that
// a reviewer can tell which role is meant. The id serves where that fails.
func (s *run) named(ctx context.Context, about policy.Subject) policy.Subject {
	if s.tenant != nil && about.Target.RoleID != "" && about.RoleName() == "" && about.Target.Scope != policy.NotKnownYet {
		about.Role, _ = s.tenant.RoleName(ctx, about.Target)
	}
	return about
}
