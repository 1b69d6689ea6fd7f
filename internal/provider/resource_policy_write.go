package provider

import (
	"context"
	"errors"
	"strings"

	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/provider/history"
	"terraform-provider-pim/internal/provider/peers"
	"terraform-provider-pim/internal/tenant"
)

// apply writes a create or an update, and adds it to the resource's history.
func (c *call) apply(ctx context.Context, about policy.Subject, change review.Change) (policy.Live, bool) {
	if !c.run.connected(c.diags) {
		return policy.Live{}, false
	}
	peer := c.peerOf(ctx, about, c.run.knownPolicyID(about.Target), change)
	w := c.write(ctx, peer)
	if w.Before.Rules == nil {
		return policy.Live{}, false
	}
	stated := change.Unchanged.Merge(w.verdict.Own)
	record := history.Write{
		Stated: stated, Sent: w.Replaced, Disturbed: w.Disturbed, Author: w.After.ModifiedBy,
		Found:     w.Before.Found.Merge(change.Unchanged), // What has drifted since the plan is for the next refresh to note.
		Inherited: c.run.peers.Inherit(peer, stated),
	}
	if !c.failed() || len(w.Replaced) > 0 {
		c.past.MoveTo(c.run.tenantID(ctx, about.Target, w.Before.ID))
	}
	if c.failed() {
		c.past.NoteAttempt(record)
	} else {
		c.past.NoteWrite(record)
	}
	return w.After, !c.failed()
}

func (r *policyResource) stateAfter(plan tftypes.Value, about policy.Subject, live policy.Live) tftypes.Value {
	planned := attribute.AttrsOf(plan)
	state := attribute.Merged(planned, r.Fields.Settle(planned, r.Fields.Render(live.Rules, about.Rule, nil)))
	state[attribute.Pending] = attribute.Null(tftypes.Bool)
	if planned.Unknown("policy_id") {
		state["policy_id"] = attribute.TextValue(live.ID)
	}
	return state.Object(plan.Type())
}

// These stop a write from inside its decision.
var (
	errRefused  = errors.New("the change was refused before it was sent")
	errWait     = errors.New("another resource may have a part in the change")
	errOutdated = errors.New("the approvers who were to stay have changed")
)

// writing is one change on its way to the service.
type writing struct {
	run     *run
	peer    peers.Peer
	meeting *peers.Write
	// verdict is on the latest read.
	verdict peers.Verdict
	tenant.Outcome
}

// write locks the policy, reads it fresh, judges the change again, sends it and reads it back.
func (c *call) write(ctx context.Context, peer peers.Peer) *writing {
	w := &writing{run: c.run, peer: peer, meeting: c.run.peers.BeginWrite(peer)}
	err := w.send(ctx)
	if transport.HasCode(err, policy.CodeLocked) && w.meeting.WaitForSetting(ctx, policy.ApproverMailList) {
		err = w.send(ctx)
	}
	w.meeting.End(err == nil)

	c.say(ctx, peer.Subject, w.verdict.Findings)
	// Unlinking an extension is what clears its id.
	unasked := w.Disturbed.Filter(func(k policy.Key) bool { return k.Setting != policy.ExtensionID || w.After.Rules.Counts(k) })
	c.say(ctx, peer.Subject, review.SideEffects(unasked, w.After.Rules, w.LostApprovers))
	if _, undone := errors.AsType[*tenant.SwapError](err); undone || (err != nil && !errors.Is(err, errRefused)) {
		c.diags.AddError(w.failure(), policy.ShortenAddresses(tenant.Explain(err))+w.rulesSent())
	}
	return w
}

// send starts again after waiting for a partner, since the policy is not locked meanwhile.
func (w *writing) send(ctx context.Context) error {
	for {
		outcome, err := w.run.tenant.Apply(ctx, tenant.Write{Target: w.peer.Target, WholePolicy: !w.peer.IsRule(), Decide: w.decider(ctx)})
		outcome.Replaced = outcome.Replaced.Merge(w.Replaced)
		w.Outcome = outcome
		switch {
		case errors.Is(err, errWait):
			w.meeting.Wait(ctx)
		case !errors.Is(err, errOutdated):
			return err
		}
	}
}

// decider judges the change over each read that one write is merged over.
func (w *writing) decider(ctx context.Context) func(policy.Snapshot) (policy.Rules, error) {
	var begun policy.Rules
	return func(live policy.Snapshot) (policy.Rules, error) {
		if judge := w.run.judge(ctx, w.peer.Place, live); begun == nil {
			w.verdict = w.meeting.Decide(live.Rules, judge)
			begun = w.verdict.Want()
		} else {
			w.verdict = w.meeting.Confirm(live.Rules, judge)
		}
		switch want := w.verdict.Want(); {
		case w.verdict.Wait:
			return nil, errWait
		case review.HasError(w.verdict.Findings):
			return want, errRefused
		case len(begun.Unmet(want)) > 0:
			return nil, errOutdated
		default:
			return want, nil
		}
	}
}

func (w *writing) failure() string {
	if w.peer.Change.Restores {
		return "Cannot restore " + w.peer.Label()
	}
	return "Cannot update " + w.peer.Label()
}

// rulesSent names the rules of a write that has several, since PIM's refusals rarely do.
func (w *writing) rulesSent() string {
	var labels []string
	for _, id := range w.verdict.Want().Unmet(w.Before.Rules).IDs() {
		labels = append(labels, id.Label())
	}
	if labels == nil || (w.peer.IsRule() && len(w.verdict.Partners) == 0) {
		return ""
	}
	return "\n\nRules in this change: " + strings.Join(labels, ", ") + "."
}
