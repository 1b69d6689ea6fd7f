package provider

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
)

// say adds findings. It leaves out the warnings that this run has given already:
// an apply checks a change when Terraform plans it again, and once more before the write.
func (c *call) say(ctx context.Context, about policy.Subject, findings []review.Finding) {
	c.diags.Append(c.diagnose(ctx, about, slices.DeleteFunc(slices.Clone(findings), func(f review.Finding) bool {
		if f.IsError() || c.warningsAreDropped {
			return !f.IsError()
		}
		if f.Kind == review.Restored && !c.run.peers.Applying() {
			return false // tfpim review needs one for each resource, even where two are alike.
		}
		_, said := c.run.said.LoadOrStore(about.ID()+f.Summary(about)+f.Detail, true)
		return said && about.Target.IsKnown() // Policies that are not known yet look alike.
	}))...)
}

// diagnose turns findings into diagnostics, each at its attribute.
func (c *call) diagnose(ctx context.Context, about policy.Subject, findings []review.Finding) (diags diag.Diagnostics) {
	if len(findings) > 0 {
		about = c.run.named(ctx, about)
		about.GroupName = c.run.groupName(ctx, about.Target, findings)
	}
	for _, f := range findings {
		switch at := c.PathOf(about.Rule, f.Key); {
		case f.IsError():
			diags.AddAttributeError(at, f.Summary(about), f.Detail)
		case f.Kind == review.NotChecked:
			c.run.warnOfNotChecked(ctx, f, &diags)
		case c.run.countWarning(f.Kind) > maxUnfolded:
			summary, detail := review.Folded(f, about)
			diags.AddAttributeWarning(at, summary, detail)
		default:
			diags.AddAttributeWarning(at, f.Summary(about), f.Detail)
		}
	}
	return diags
}

// maxUnfolded is how many warnings of one kind get a summary of their own.
const maxUnfolded = 25

func (s *run) countWarning(kind review.Kind) int64 {
	count, _ := s.warnings.LoadOrStore(kind, new(atomic.Int64))
	return count.(*atomic.Int64).Add(1)
}

// groupName returns the name of target's group for its findings, or "". Drift and the
// like can come of a plan with no change, which is not to cost a request more.
func (s *run) groupName(ctx context.Context, target policy.Target, findings []review.Finding) string {
	ofAChange := slices.ContainsFunc(findings, func(f review.Finding) bool {
		return !slices.Contains([]review.Kind{review.Drifted, review.NotChecked, review.NotJudged}, f.Kind)
	})
	if !ofAChange || !s.checksReferences() || !target.IsGroup() || target.GroupID == policy.NotKnownYet {
		return ""
	}
	return s.tenant.Names(ctx, policy.Approvers{Groups: policy.TextSet{target.GroupID}})[target.GroupID]
}

// warnOfNotChecked gives one warning a run for missing permissions, which so names every one that another check may lack.
// Each other cause has one warning of its own.
func (s *run) warnOfNotChecked(ctx context.Context, f review.Finding, diags *diag.Diagnostics) {
	cause, detail := f.Detail, f.Detail+"\n\nThis is said once a run."
	if f.LacksPermission {
		cause = "a permission"
		detail += fmt.Sprintf(" Contexts take %s and %s, and approvers %s and %s.",
			graph.PermissionReadContexts, graph.PermissionReadAccess, graph.PermissionReadUsers, graph.PermissionReadGroups)
	}
	if _, said := s.notChecked.LoadOrStore(cause, true); !said && s.outside.Files().IsFirst(ctx, "not checked: "+cause) {
		diags.AddWarning("What the rules point at is not checked", detail)
	}
}
