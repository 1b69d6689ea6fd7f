package provider

import (
	"context"
	"errors"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
	"terraform-provider-pim/internal/transport"
)

var (
	// errRefused stops a write whose review has added its own errors.
	errRefused = errors.New("the change was refused before it was sent")
	// errTakenOver stops a restore whose settings another resource now manages.
	errTakenOver = errors.New("taken over by another resource")
)

func (r *policyResource) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	c := r.plannedChange(tfmap.AttrsOf(req.Config.Raw), tfmap.AttrsOf(req.Plan.Raw), nil)
	outcome, ok := r.write(ctx, c, &resp.Diagnostics)
	if !ok {
		// Terraform would keep a failed resource as tainted and then withhold its
		// private state, so the earlier values can only be handed to the user.
		if len(outcome.Replaced) > 0 && restores(tfmap.AttrsOf(req.Plan.Raw)) {
			resp.Diagnostics.AddWarning("Note the earlier values of "+c.Label(),
				"The failed write may have reached Graph. If it did, on_destroy cannot go back to these:\n\n"+review.ListValues(outcome.Replaced))
		}
		return
	}
	resp.Diagnostics.Append(originalRecord.save(ctx, resp.Private, originalAfter(outcome, nil))...)
	resp.Diagnostics.Append(appliedRecord.save(ctx, resp.Private, c.Want)...)
	resp.State.Raw = r.stateAfter(req.Plan.Raw, c.Subject, outcome.Policy)
	setIdentity(r.Shape, resp.Identity, c.Subject)
}

func (r *policyResource) Update(ctx context.Context, req resource.UpdateRequest, resp *resource.UpdateResponse) {
	original, _ := originalRecord.load(ctx, req.Private, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	c := r.plannedChange(tfmap.AttrsOf(req.Config.Raw), tfmap.AttrsOf(req.Plan.Raw), tfmap.AttrsOf(req.State.Raw))
	outcome, ok := r.write(ctx, c, &resp.Diagnostics)
	// Even a failed write may have changed something.
	resp.Diagnostics.Append(originalRecord.save(ctx, resp.Private, originalAfter(outcome, original))...)
	resp.Diagnostics.Append(resp.Private.SetKey(ctx, claimKey, nil)...)
	if !ok {
		return
	}
	resp.Diagnostics.Append(appliedRecord.save(ctx, resp.Private, c.Want)...)
	resp.Diagnostics.Append(refreshedRecord.saveIfAny(ctx, resp.Private, nil)...)
	resp.State.Raw = r.stateAfter(req.Plan.Raw, c.Subject, outcome.Policy)
	setIdentity(r.Shape, resp.Identity, c.Subject)
}

func (r *policyResource) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	prior := tfmap.AttrsOf(req.State.Raw)
	if !restores(prior) {
		return
	}
	c, ok := r.restoration(ctx, r.Subject(prior), req.Private, &resp.Diagnostics)
	if !ok || !r.run.connected(&resp.Diagnostics) {
		return
	}
	if _, err := r.run.tenant.Existing(ctx, c.Target); goneError(err) != nil {
		resp.Diagnostics.AddWarning("Nothing to restore in "+c.Label(), tenant.Explain(err))
		return
	}
	r.write(ctx, c, &resp.Diagnostics)
}

// originalAfter adds to the values to restore. The oldest value of a setting wins.
func originalAfter(outcome tenant.Outcome, original policy.Rules) policy.Rules {
	cleared := outcome.Cleared.Filter(func(k policy.Key) bool {
		// A stage that went with approval was not there while it was first off.
		return !policy.IsOff(original.Switch(policy.Key{Rule: k.Rule, Setting: policy.ApprovalRequired}))
	})
	return cleared.Merge(outcome.Replaced).Merge(original)
}

// plannedChange takes from the configuration which settings are managed, and
// from the plan their values. The two differ under ignore_changes, which
// Terraform applies to the plan alone.
func (r *policyResource) plannedChange(config, plan, prior tfmap.Attrs) review.Change {
	about := r.Subject(plan)
	stated, before := r.Fields.Intent(config, about.Rule).Want, r.Fields.Held(prior, about.Rule)
	planned := r.Fields.Intent(plan, about.Rule).Want
	want := planned.Filter(func(k policy.Key) bool {
		ignored := !stated.Agrees(planned, k) && planned.Agrees(before, k)
		return stated.States(k) && !ignored
	})
	return review.Change{Subject: about, Want: want, Resolved: true}
}

func (r *policyResource) stateAfter(plan tftypes.Value, about policy.Subject, live policy.Live) tftypes.Value {
	planned := tfmap.AttrsOf(plan)
	state := tfmap.Merged(planned, r.Fields.Settle(planned, r.Fields.Render(live.Rules, about.Rule, nil)))
	if planned.Unknown("policy_id") {
		state["policy_id"] = tfmap.TextValue(live.ID)
	}
	return state.Object(plan.Type())
}

// write applies a change. It reviews it once more against the very policy
// that it is merged over, so nothing that the plan could not see goes unchecked.
func (r *policyResource) write(ctx context.Context, c review.Change, diags *diag.Diagnostics) (tenant.Outcome, bool) {
	s := r.run
	if !s.connected(diags) {
		return tenant.Outcome{}, false
	}
	s.applying.Store(true)
	defer s.review.Ledger.Enter()()

	managed := func(k policy.Key) bool {
		return c.Restoring && s.review.Ledger.Any(c.Target, func(other review.Claim) bool { return other.Kind != review.ClaimRestoring && other.Want.States(k) })
	}
	var reviewed diag.Diagnostics
	attempt := func() (tenant.Outcome, error) {
		// A successor, as in create_before_destroy, keeps what it has written.
		c.Want = c.Want.Filter(func(k policy.Key) bool { return !managed(k) })
		return s.tenant.Apply(ctx, tenant.Write{Target: c.Target, Want: c.Want, WholePolicy: !r.IsRule(), Approve: func(live policy.Live) error {
			if len(c.Want.Filter(managed)) > 0 {
				return errTakenOver
			}
			c.Live = live.Rules
			if reviewed = s.report(ctx, r.Shape, c, s.review.Write(c)); reviewed.HasError() {
				return errRefused
			}
			return nil
		}})
	}

	outcome, err := attempt()
	for errors.Is(err, errTakenOver) {
		outcome, err = attempt()
	}
	if err != nil && s.review.AwaitObstacle(ctx, c, errors.Is(err, errRefused), transport.HasCode(err, policy.CodeLocked)) {
		outcome, err = attempt()
	}
	diags.Append(s.unsaid(reviewed)...)
	if _, undone := errors.AsType[*tenant.SwapError](err); undone || (err != nil && !errors.Is(err, errRefused)) {
		verb := "update"
		if c.Restoring {
			verb = "restore"
		}
		diags.AddError(fmt.Sprintf("Cannot %s %s", verb, c.Label()), tenant.Explain(err)+c.RulesSent())
	}
	return outcome, err == nil
}
