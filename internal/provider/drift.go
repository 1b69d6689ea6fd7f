package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tfmap"
)

// noteDrift records what a refresh found changed, for the plan. A refresh does
// not see the configuration, and with -refresh-only no plan follows, so it
// reports by itself the settings that have left the value last applied.
func (r *policyResource) noteDrift(ctx context.Context, about policy.Subject, prior tfmap.Attrs, live policy.Live, private privateState, diags *diag.Diagnostics) {
	held := r.Fields.Held(prior, about.Rule)
	moved := held.Unmet(live.Rules).Filter(func(k policy.Key) bool {
		return k.Setting != policy.ClaimValue || (held.ContextOn() && live.Rules.ContextOn())
	})
	diags.Append(refreshedRecord.saveIfAny(ctx, private, moved)...)
	if len(moved) > 0 {
		applied, _ := appliedRecord.load(ctx, private, diags)
		r.warnOfDrift(ctx, about, moved.Filter(func(k policy.Key) bool { return moved.Agrees(applied, k) }), live, diags)
	}
}

// reportDrift says who changed the policy, where the plan undoes an outside change.
func (r *policyResource) reportDrift(ctx context.Context, c review.Change, live policy.Live, private privateState, diags *diag.Diagnostics) {
	applied, _ := appliedRecord.load(ctx, private, diags)
	refreshed, _ := refreshedRecord.load(ctx, private, diags)
	// Either this refresh saw the setting move, or an earlier one did and the
	// configuration still says what was last applied.
	earlier := applied.Filter(func(k policy.Key) bool { return applied.Agrees(c.Want, k) }).Merge(refreshed)
	r.warnOfDrift(ctx, c.Subject, earlier.Unmet(live.Rules).Filter(c.Want.Unmet(live.Rules).States), live, diags)
}

// warnOfDrift gives one warning for each rule that was changed outside Terraform.
func (r *policyResource) warnOfDrift(ctx context.Context, about policy.Subject, earlier policy.Rules, live policy.Live, diags *diag.Diagnostics) {
	diags.Append(r.run.unsaid(r.run.report(ctx, r.Shape, review.Change{Subject: about}, review.Drift(earlier, live)))...)
}
