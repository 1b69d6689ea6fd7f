package provider

import (
	"context"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
)

// diagnose turns findings into diagnostics, each at its attribute.
func (r *policyResource) diagnose(ctx context.Context, about policy.Subject, findings []review.Finding) (diags diag.Diagnostics) {
	if len(findings) > 0 {
		about = r.run.named(ctx, about)
		about.GroupName = r.run.review.GroupName(ctx, about.Target, findings)
	}
	for _, f := range findings {
		switch at := r.PathOf(about.Rule, f.Key); {
		case f.IsError():
			diags.AddAttributeError(at, f.Summary(about), f.Detail)
		case f.Kind == review.NotChecked:
			r.run.warnOfNotChecked(ctx, f, &diags)
		default:
			diags.AddAttributeWarning(at, f.Summary(about), f.Detail)
		}
	}
	return diags
}

// warnOfNotChecked gives one warning for the run, and so names every permission that another check may lack.
func (s *run) warnOfNotChecked(ctx context.Context, f review.Finding, diags *diag.Diagnostics) {
	s.notChecked.Do(func() {
		if isFirstToSay(ctx, s.notes, "not checked") {
			diags.AddWarning("What the rules point at is not checked", fmt.Sprintf("%s\n\nThis is said once a run. Contexts take %s and %s, and approvers %s and %s.",
				f.Detail, graph.PermissionReadContexts, graph.PermissionReadAccess, graph.PermissionReadUsers, graph.PermissionReadGroups))
		}
	})
}

// say adds findings, and remembers them for sayOnce.
func (r *policyResource) say(ctx context.Context, about policy.Subject, findings []review.Finding, diags *diag.Diagnostics) {
	all := r.diagnose(ctx, about, findings)
	r.run.unsaid(all)
	diags.Append(all...)
}

// sayOnce leaves out the warnings that this run has given already: an apply
// checks a change when Terraform plans it again, and once more before the write.
func (r *policyResource) sayOnce(ctx context.Context, about policy.Subject, findings []review.Finding, diags *diag.Diagnostics) {
	diags.Append(r.run.unsaid(r.diagnose(ctx, about, findings))...)
}

func (s *run) unsaid(diags diag.Diagnostics) (fresh diag.Diagnostics) {
	for _, d := range diags {
		if _, said := s.said.LoadOrStore(d.Summary()+d.Detail(), true); !said || d.Severity() == diag.SeverityError {
			fresh = append(fresh, d)
		}
	}
	return fresh
}
