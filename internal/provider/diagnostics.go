package provider

import (
	"context"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tfmap"
)

// report turns findings into diagnostics, each at its attribute.
func (s *run) report(ctx context.Context, shape tfmap.Shape, c review.Change, findings []review.Finding) (diags diag.Diagnostics) {
	if len(findings) > 0 {
		c.Subject = s.named(ctx, c.Subject)
	}
	for _, f := range findings {
		summary := fmt.Sprintf("%s %s: %s", f.Prefix, c.RoleLabel(), f.Title)
		if c.Restoring {
			f.Detail += "\n\nThis comes of on_destroy = \"restore\". To leave the setting as it is, apply on_destroy = \"keep\" first."
		}
		if at := shape.PathOf(c.Rule, f.Key); f.IsError() {
			diags.AddAttributeError(at, summary, f.Detail)
		} else {
			diags.AddAttributeWarning(at, summary, f.Detail)
		}
	}
	return diags
}
