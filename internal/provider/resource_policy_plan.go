package provider

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tenant"
)

// planning is one call to plan a resource.
type planning struct {
	*call
	config attribute.Attrs
	// about holds as much as is known of the policy. resolved is false while the rest waits for the apply.
	about    policy.Subject
	resolved bool
}

func (p *planning) plannedState(ctx context.Context, state tftypes.Value, replaced bool) tftypes.Value {
	kept := p.prior
	if replaced {
		kept = nil
	}
	settings := p.Fields.Plan(p.config, kept)
	if settings.Withholds {
		setLegacyTypeFlag(ctx)
	}
	changing := kept == nil || p.Fields.Differ(settings.Values, kept)
	planned := attribute.Merged(settings.Values, p.planSelection(p.config, kept, p.about, p.resolved, changing))
	value := planned.Object(state.Type())
	if p.run.plansUnrefreshed() && !value.Equal(state) {
		// The plan's JSON would not show that nothing was refreshed.
		planned[attribute.Pending] = attribute.Unknown(tftypes.Bool)
		value = planned.Object(state.Type())
	}
	return value
}

// withPolicyID plans the id of a new resource's policy where no write changes it.
// The id names the tenant, so tfpim review can tell which one the plan was made for.
func (p *planning) withPolicyID(plan tftypes.Value) tftypes.Value {
	if p.failed() || !p.resolved || p.run.tenant == nil || !p.about.Target.KeepsItsPolicyID() {
		return plan
	}
	id := p.run.knownPolicyID(p.about.Target)
	if id == "" {
		return plan
	}
	return attribute.Merged(attribute.AttrsOf(plan), attribute.Attrs{"policy_id": attribute.TextValue(id)}).Object(plan.Type())
}

func (p *planning) judgeUpdate(ctx context.Context, idle bool) {
	change := p.changeOf(p.about, p.config, p.prior)
	change.Idle = idle
	mayBeReplaced := p.blocksOf(p.about, p.config).MayBeReplaced()
	live, isRead := p.readForUpdate(ctx, change, mayBeReplaced)
	if p.failed() {
		return
	}
	peer := p.peerOf(ctx, p.about, live.ID, change)
	old := p.planDestroyOfPrior(ctx, peer.ID) // Only Terraform knows whether it will replace the resource.
	if isRead && !p.past.IsOfAnother(peer.Tenant) {
		peer.Change.Drifted = p.past.DriftOfStated(change.Stated(live.Rules), live.Live)
		p.warnOfDrift(ctx, p.about, peer.Change.Drifted, live.Live)
	}
	found := p.run.peers.Plan(ctx, peer, p.run.judge(ctx, peer.Place, live))
	if mayBeReplaced {
		found = append(found, p.ifReplaced(ctx, old, peer, live, found)...)
	}
	p.say(ctx, p.about, found)
}

// judgeCreate is for a new resource, and for the second call of a replacement.
func (p *planning) judgeCreate(ctx context.Context) {
	old := p.takePlannedDestroy(ctx)
	if p.warningsAreDropped = old.ID != ""; old.ID == "" {
		p.planInCaseTainted(ctx)
	}
	p.judgeNew(ctx, old, p.changeOf(p.about, p.config, nil))
}

// judgeNew judges a new resource, and the destroy of the one that it replaces, if any.
func (p *planning) judgeNew(ctx context.Context, old plannedDestroy, change review.Change) {
	live := p.readPolicy(ctx, change)
	if p.failed() {
		return
	}
	peer := p.peerOf(ctx, p.about, live.ID, change)
	peer.Unresolved = !p.resolved
	if old.ID != "" {
		peer.ID, old.Reason, old.Succeeded, old.NotShown = old.ID, change.Reason, nil, nil
		if p.resolved && p.about.Target == old.Subject.Target {
			restore := review.Change{Intent: policy.Intent{Want: p.past.Original}, Restores: true}
			old.Succeeded = restore.Succeeded([]review.Change{{Intent: policy.Intent{Want: change.Known()}}})
		}
		p.run.peers.Announce(peer)
		p.judgeDestroyOf(ctx, old)
	}
	p.say(ctx, p.about, p.run.peers.Plan(ctx, peer, p.run.judge(ctx, peer.Place, live)))
}

// readForUpdate falls back on the state, which a resource with no change is not worth a request to improve on.
func (p *planning) readForUpdate(ctx context.Context, change review.Change, mayBeReplaced bool) (live policy.Snapshot, isRead bool) {
	mayWriteUnrefreshed := mayBeReplaced && p.run.outside.Command().NoRefresh
	switch {
	case p.run.tenant == nil:
	case change.Idle && !mayWriteUnrefreshed:
		live, isRead = p.run.tenant.Known(p.about.Target)
	default:
		live = p.readPolicy(ctx, change)
		isRead = live.Rules != nil
	}
	if !isRead {
		held := p.Fields.Held(p.prior, p.about.Rule)
		live = policy.Snapshot{Live: policy.Live{ID: p.prior.Text("policy_id"), Rules: held}, Found: held}
	}
	return live, isRead
}

// readPolicy returns no rules where the policy cannot be read yet.
func (p *planning) readPolicy(ctx context.Context, change review.Change) policy.Snapshot {
	if slices.Contains(change.Unknown, policy.ApproverList) || slices.Contains(change.Unknown, policy.EscalationList) {
		p.run.noteUnknownObject()
	}
	if !p.resolved || p.run.tenant == nil {
		return policy.Snapshot{}
	}
	target := p.about.Target
	if target.IsGroup() && !p.blocksOf(p.about, p.config).MayFollowAnother() {
		p.run.tenant.ReachWithSibling(target)
	} else {
		p.run.tenant.Reach(target)
	}
	live, err := p.run.tenant.Policy(ctx, target)
	if missing, ok := errors.AsType[*tenant.MissingError](err); ok {
		if missing.MayBeCreated() {
			p.warnOfAbsence()
			return policy.Snapshot{}
		}
		if p.run.tenant.ComesLate(target) && p.run.mayHaveCreatedObjects() {
			return policy.Snapshot{} // The write waits for it, and judges the change.
		}
		live, err = p.run.tenant.Existing(ctx, target)
	}
	for _, id := range append(change.Want.WithoutVacuous(live.Rules).IDs(), p.about.Rule) {
		if err == nil {
			err = requireRule(live.Rules, id)
		}
	}
	if err != nil {
		p.diags.AddAttributeError(path.Root("role"), "Cannot read "+p.about.Label(), tenant.Explain(err))
	}
	return live
}

// warnOfAbsence gives no error, because this may be the plan that Terraform makes
// during the apply, seconds after it created the group or the scope.
func (p *planning) warnOfAbsence() {
	noun, argument := "group", "group_id"
	if p.about.Target.IsAzure() {
		noun, argument = "scope", "scope"
	}
	p.run.noteUnknownObject()
	p.diags.AddAttributeWarning(path.Root(argument), "PIM does not list "+p.about.Label()+" yet", fmt.Sprintf("The %s is new, or %s is wrong. "+
		"The apply waits for it, up to consistency_timeout, and compares the change with the live policy before it writes.", noun, argument))
}
