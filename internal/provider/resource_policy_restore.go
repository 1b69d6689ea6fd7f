package provider

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/provider/peers"
	"terraform-provider-pim/internal/tenant"
)

func restores(state attribute.Attrs) bool {
	return policy.SameText(state.Text("on_destroy"), onDestroyRestore)
}

// planDestroyOfPrior describes the resource of the prior state, for its destroy or for the second call of its replacement.
func (p *planning) planDestroyOfPrior(ctx context.Context, id string) plannedDestroy {
	old := plannedDestroy{ID: id, Subject: p.Subject(p.prior), Restores: restores(p.prior)}
	p.savePlannedDestroy(ctx, old)
	p.saveJSON(ctx, "tenant", p.past.Tenant) // The first release recorded none, and the second call has no state to tell it.
	return old
}

func (p *planning) judgeDestroy(ctx context.Context) {
	old := p.planDestroyOfPrior(ctx, newID())
	if p.run.peers.Applying() {
		p.planDeposed(ctx, old)
	} else {
		p.judgeDestroyOf(ctx, old)
	}
}

// planDeposed is for the old half of create_before_destroy. Terraform plans it afresh during the apply,
// without the first plan's private state. That plan judged the restore of the refreshed state. It passed
// a weakening because a successor states the setting or, where there can be none, by the new half's reason.
func (p *planning) planDeposed(ctx context.Context, old plannedDestroy) {
	refreshed := p.Fields.Held(p.prior, old.Subject.Rule)
	due := p.past.Original.Unmet(refreshed)
	old.NotShown = p.past.Original.Except(due)
	old.MayHaveSuccessor = slices.ContainsFunc(due.IDs(), func(rule policy.RuleID) bool {
		return p.run.outside.Source().MaySucceed(old.Subject.Target, rule, p.TypeName)
	})
	if !old.MayHaveSuccessor && p.run.createdWithReason.Load() {
		old.Excused = refreshed
	}
	p.savePlannedDestroy(ctx, old)
}

// judgeDestroyOf judges a destroy, or the old half of a replacement. The planned private state gets what a restore is to skip.
func (p *planning) judgeDestroyOf(ctx context.Context, old plannedDestroy) {
	defer func() { p.savePlannedDestroy(ctx, old) }()
	if !old.Restores {
		p.warnOfKeeping(old.Subject)
		return
	}
	if p.run.tenant == nil { // The provider has warned that the apply does the checking.
		return
	}
	if !p.past.HoldsValues() {
		p.say(ctx, old.Subject, []review.Finding{review.Restore(old.Subject, nil, policy.Live{ID: p.prior.Text("policy_id")})})
		return
	}
	live, ok := p.readForRestore(ctx, old.Subject)
	if !ok {
		return
	}
	peer := p.restoreOf(ctx, old, live)
	succeeded, found := p.run.peers.PlanRestore(ctx, peer, live.Rules, p.run.judge(ctx, peer.Place, live))
	shown := peer.Change.Want.Except(succeeded).Unmet(live.Rules)
	old.Succeeded, old.NotShown = old.Succeeded.Merge(succeeded), peer.Change.Want.Except(shown).Except(succeeded)
	p.say(ctx, old.Subject, append([]review.Finding{review.Restore(old.Subject, shown, live.Live)}, found...))
}

// warnOfKeeping warns once for the run. Terraform does not fold the warnings of resources that have left the configuration.
func (p *planning) warnOfKeeping(about policy.Subject) {
	if p.warningsAreDropped {
		return
	}
	p.run.keeps.Do(func() {
		p.diags.AddWarning("Destroying leaves "+about.Label()+" as it is", "Terraform will forget the resource, and "+about.Target.Service()+" is not touched. "+
			`The same holds for every other PIM resource that this plan destroys without on_destroy = "restore". To have changes undone instead, apply that first.`)
	})
}

// restoreOf makes an ordinary change of the values from before Terraform.
func (c *call) restoreOf(ctx context.Context, old plannedDestroy, live policy.Snapshot) peers.Peer {
	change := review.Change{Restores: true, Draft: old.MayHaveSuccessor, Reason: old.Reason, Excused: old.Excused}
	change.Want = c.past.Original.Except(old.Succeeded).Except(old.NotShown)
	peer := c.peerOf(ctx, old.Subject, live.ID, change)
	peer.ID, peer.Type, peer.Original = cmp.Or(old.ID, peer.ID)+" restore", "", c.past.Original
	return peer
}

// handOver offers a resource's earlier values to whichever manages its settings next.
func (c *call) handOver(ctx context.Context, about policy.Subject) {
	if len(c.past.Original) > 0 && c.run.tenant != nil {
		peer := c.peerOf(ctx, about, c.run.knownPolicyID(about.Target), review.Change{})
		peer.Stage = peers.Applied
		c.run.peers.Announce(peer)
	}
}

func (c *call) restore(ctx context.Context, destroy plannedDestroy) {
	about := destroy.Subject
	c.handOver(ctx, about) // Before any request, since a successor may be applied at the same time.
	live, ok := c.readForRestore(ctx, about)
	if !ok {
		return
	}
	peer := c.restoreOf(ctx, destroy, live)
	w := c.write(ctx, peer)
	if c.failed() {
		return
	}
	left := c.past.Original.Except(w.verdict.Own).Except(destroy.NotShown).Unmet(live.Found)
	c.say(ctx, about, review.NotRestored(left, c.run.peers.NotInherited(peer, left)))
}

// readForRestore reads the policy, and turns the history to its tenant. It says why a restore is not possible.
func (c *call) readForRestore(ctx context.Context, about policy.Subject) (policy.Snapshot, bool) {
	c.run.tenant.Reach(about.Target)
	live, err := c.run.tenant.Existing(ctx, about.Target)
	if !c.enterTenant(about, c.run.tenantID(ctx, about.Target, live.ID)) {
		return live, false
	}
	label, values := about.Label(), review.ListValues(c.past.Original)
	switch gone := goneError(err); {
	case gone != nil && gone.Existence == tenant.Deleted:
		c.diags.AddWarning("Nothing to restore in "+label, tenant.Explain(err)+"\n\nThe earlier values were:\n\n"+values)
	case gone != nil:
		c.diags.AddError("Cannot restore "+label, tenant.Explain(err)+"\n\nRun again, or if it is gone for good, "+
			"remove the resource with terraform state rm. The earlier values are:\n\n"+values)
	case err != nil:
		c.diags.AddError("Cannot read "+label, tenant.Explain(err))
	}
	return live, err == nil
}

func (c *call) enterTenant(about policy.Subject, tenantID string) bool {
	if past := c.past; past.IsOfAnother(tenantID) && len(past.Original) > 0 && len(past.Elsewhere[tenantID]) == 0 {
		c.diags.AddError("Cannot restore "+about.Label()+" in another tenant", fmt.Sprintf("Its earlier values are those of tenant %s, and the provider "+
			"is now signed in to tenant %s. Point the provider back to restore them. To leave both tenants as they are, apply on_destroy = \"keep\" "+
			"first, or use terraform state rm. The values are:\n\n%s", past.Tenant, tenantID, review.ListValues(past.Original)))
		return false
	}
	c.past.MoveTo(tenantID)
	for _, other := range slices.Sorted(maps.Keys(c.past.Elsewhere)) {
		c.diags.AddWarning(fmt.Sprintf("Cannot restore %s in tenant %s", about.Label(), other), "The resource changed that tenant too, before the provider "+
			"was pointed at this one. Put these back by hand:\n\n"+review.ListValues(c.past.Elsewhere[other]))
	}
	return true
}
