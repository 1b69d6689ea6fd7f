package provider

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
)

// run is what the resources of one plan, or of one apply, share.
type run struct {
	// tenant is nil during a plan in which unknownArguments is not empty.
	tenant           *tenant.Tenant
	unknownArguments []string

	review review.Reviewer
	// applying is set once Terraform has asked for a change. Terraform does not
	// tell a provider whether it is planning or applying.
	applying atomic.Bool
	said     sync.Map // of warnings, by summary and detail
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

// unsaid drops the warnings that this run has given already: an apply checks
// a change when Terraform plans it again, and once more before the write.
func (s *run) unsaid(diags diag.Diagnostics) (fresh diag.Diagnostics) {
	for _, d := range diags {
		if _, said := s.said.LoadOrStore(d.Summary()+d.Detail(), true); !said || d.Severity() == diag.SeverityError {
			fresh = append(fresh, d)
		}
	}
	return fresh
}

// named looks up the name of a custom role that was given by its id, so that
// a reviewer can tell which role is meant. The id serves where that fails.
func (s *run) named(ctx context.Context, about policy.Subject) policy.Subject {
	if s.tenant != nil && about.Target.RoleID != "" && about.RoleName() == "" {
		about.Role, _ = s.tenant.RoleName(ctx, about.Target)
	}
	return about
}
