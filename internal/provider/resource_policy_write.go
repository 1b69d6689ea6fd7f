package provider

import (
	"context"
	"errors"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/transport"
)

// These stop a write from inside its decision.
var (
	errRefused    = errors.New("the change was refused before it was sent")
	errMayImprove = errors.New("another resource may have a part in the change")
	errOutdated   = errors.New("the part of a list that was to stay has changed")
)

// writing is one change on its way to the service. It is reviewed once more
// against each read that it is merged over, so nothing that the plan could not see goes unchecked.
type writing struct {
	run    *run
	change review.Change
	waited bool

	// verdict is the latest, on live. own is what the write that is under way began with.
	verdict review.Verdict
	live    policy.Snapshot
	own     policy.Rules
	tenant.Outcome
}

func (r *policyResource) write(ctx context.Context, c review.Change, diags *diag.Diagnostics) (*writing, bool) {
	w := &writing{run: r.run, change: c}
	if !r.run.connected(diags) {
		return w, false
	}
	r.run.applying.Store(true)

	err := w.try(ctx)
	if errors.Is(err, errMayImprove) {
		r.run.review.AwaitPartners(ctx, w.change, w.live)
		err = w.try(ctx)
	}
	if transport.HasCode(err, policy.CodeLocked) && r.run.review.AwaitUnlocking(ctx, w.change, w.live) {
		err = w.try(ctx)
	}
	for errors.Is(err, errOutdated) {
		err = w.try(ctx)
	}

	r.sayOnce(ctx, c.Subject, w.verdict.Findings, diags)
	// Unlinking an extension is what clears its id.
	unasked := w.Disturbed.Filter(func(k policy.Key) bool { return k.Setting != policy.ExtensionID || w.After.Rules.Counts(k) })
	r.say(ctx, c.Subject, review.SideEffects(unasked, w.After.Rules, w.LostApprovers), diags)
	if _, undone := errors.AsType[*tenant.SwapError](err); undone || (err != nil && !errors.Is(err, errRefused)) {
		diags.AddError(w.failure(), policy.ShortenAddresses(tenant.Explain(err))+w.rulesSent())
	}
	return w, err == nil
}

func (w *writing) try(ctx context.Context) error {
	w.own = nil
	decide := func(live policy.Snapshot) (policy.Rules, error) {
		w.run.locate(ctx, &w.change, live.ID)
		return w.decide(ctx, live)
	}
	outcome, err := w.run.tenant.Apply(ctx, tenant.Write{Target: w.change.Target, WholePolicy: !w.change.IsRule(), Decide: decide})
	outcome.Replaced = outcome.Replaced.Merge(w.Replaced)
	w.Outcome, w.waited = outcome, true
	return err
}

func (w *writing) decide(ctx context.Context, live policy.Snapshot) (policy.Rules, error) {
	w.verdict, w.live = w.run.review.Write(ctx, w.change, live), live
	begun := w.own != nil
	if !begun {
		w.own = w.verdict.Own
	}
	switch {
	case !begun && !w.waited && w.verdict.MayImprove():
		return nil, errMayImprove
	case review.HasError(w.verdict.Findings):
		return w.verdict.Want(), errRefused
	case len(w.own.Filter(w.verdict.Own.States).Unmet(w.verdict.Own)) > 0:
		return nil, errOutdated
	}
	return w.verdict.Want(), nil
}

func (w *writing) failure() string {
	if w.change.Action == review.Restoring {
		return "Cannot restore " + w.change.Label()
	}
	return "Cannot update " + w.change.Label()
}

// rulesSent names the rules of a write that has several, since PIM's refusals rarely do.
func (w *writing) rulesSent() string {
	var labels []string
	for _, id := range w.verdict.Want().Unmet(w.Before.Rules).IDs() {
		labels = append(labels, id.Label())
	}
	if labels == nil || (w.change.IsRule() && len(w.verdict.Lent) == 0) {
		return ""
	}
	return "\n\nRules in this change: " + strings.Join(labels, ", ") + "."
}
