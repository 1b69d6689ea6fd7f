package provider

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

func restores(state tfmap.Attrs) bool {
	return policy.SameText(state.Text("on_destroy"), onDestroyRestore)
}

func (p *planning) planDestroy(ctx context.Context, prior tfmap.Attrs) {
	old := p.predecessorOf(prior, p.past)
	old.NewReason = p.run.reasons.ofSuccessor(p.TypeName, old)
	saveJSON(ctx, p.private, predecessorKey, old, p.diags)
	old.ID = p.id
	p.reviewDeparture(ctx, old)
}

// reviewDeparture reviews a destroy, or the old half of a replacement.
func (p *planning) reviewDeparture(ctx context.Context, old predecessor) {
	if !old.Restores {
		p.diags.AddWarning("Destroying leaves "+old.subject().Label()+" as it is",
			"Terraform will forget the resource, and "+old.Target.Service()+` is not touched. To have its changes undone instead, apply on_destroy = "restore" first.`)
	}
	if old.Reason != "" {
		leaving := review.Change{Subject: old.subject(), Reason: old.Reason}
		p.run.locate(ctx, &leaving, "")
		leaving.Tenant = cmp.Or(old.past.Tenant, leaving.Tenant)
		p.say(ctx, leaving.Subject, p.run.review.Leave(leaving), p.diags)
	}
	if c, live, ok := p.depart(ctx, old, p.diags); ok {
		p.say(ctx, c.Subject, p.run.review.Plan(ctx, c, live), p.diags)
	}
}

func (r *policyResource) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	defer r.run.review.Enter()()
	prior := tfmap.AttrsOf(req.State.Raw)
	old := r.predecessorOf(prior, loadHistory(ctx, req.Private, prior, &resp.Diagnostics))
	loadJSON(ctx, req.Private, predecessorKey, &old, &resp.Diagnostics)
	old.Restores = restores(prior)
	resp.Diagnostics.Append(resp.Private.SetKey(ctx, predecessorKey, nil)...)
	if resp.Diagnostics.HasError() || (old.Restores && !r.run.connected(&resp.Diagnostics)) {
		return
	}
	r.run.reasons.noteDestroyed(old)
	old.ID = rand.Text()

	c, live, due := r.depart(ctx, old, &resp.Diagnostics)
	left := old.past.Original.Filter(old.Kept.States)
	if due {
		r.run.review.Announce(c)
		written, _ := r.write(ctx, c, &resp.Diagnostics)
		left = left.Merge(c.Want.Except(written.own))
	}
	if live.Rules != nil && !resp.Diagnostics.HasError() {
		r.say(ctx, c.Subject, r.run.review.NotRestored(c, left.Unmet(live.Found)), &resp.Diagnostics)
	}
}

// depart offers a resource's earlier values to its successors, and returns the
// restore that is due, if any. What cannot be restored is said.
func (r *policyResource) depart(ctx context.Context, old predecessor, diags *diag.Diagnostics) (c review.Change, live policy.Snapshot, due bool) {
	about := old.subject()
	if old.Restores && old.past.Original == nil {
		diags.AddWarning("Cannot restore "+about.Label(),
			"Terraform withholds the record of the earlier values when it replaces a tainted resource, so the settings stay as they are.")
	}
	if !old.past.HoldsValues() {
		return c, live, false
	}
	if r.run.tenant == nil {
		return c, live, false // The provider has warned that the apply does the checking.
	}
	if !old.Restores {
		r.offer(review.HandingOver, old, cmp.Or(old.past.Tenant, r.run.tenantID(ctx, old.Target, "")))
		return c, live, false
	}

	r.run.tenant.Reach(about.Target)
	live, err := r.run.tenant.Existing(ctx, about.Target)
	tenantID := r.run.tenantID(ctx, old.Target, live.ID)
	if !r.enterTenant(&old, tenantID, diags) || !canRestore(old, err, diags) {
		return c, policy.Snapshot{}, false
	}
	r.offer(review.HandingOver, old, tenantID)
	c = r.restoration(old, tenantID)
	if old.Tainted && len(c.Want.Unmet(live.Rules)) > 0 {
		diags.AddWarning("Cannot restore "+about.Label(), "Terraform shows no plan for destroying a tainted resource, so these earlier values "+
			"have not been reviewed and are not put back:\n\n"+review.ListValues(c.Want.Unmet(live.Rules)))
	}
	return c, live, len(c.Want) > 0 && !old.Tainted
}

func (r *policyResource) offer(how review.Action, old predecessor, tenantID string) {
	c := review.Change{Subject: old.subject(), Action: how, Resource: old.ID}
	if c.Want = old.past.Original; len(c.Want) > 0 {
		c.Tenant, c.Endpoint = tenantID, r.run.endpoint(c.Target)
		r.run.review.Offer(c)
	}
}

// restoration leaves out what the successor would only write again, so that the policy is not loosened in between.
func (r *policyResource) restoration(old predecessor, tenantID string) review.Change {
	c := review.Change{Subject: old.subject(), Action: review.Restoring, Resource: old.ID, Reason: old.NewReason}
	c.Want, c.Successor = old.past.Original.Except(old.Kept), old.successor
	c.Tenant, c.Endpoint = tenantID, r.run.endpoint(c.Target)
	c.Unordered, c.MayHavePeers = true, !r.run.command.Destroy && r.run.outline.MayManage(old.Target)
	return c
}

// enterTenant turns to the values that were recorded in this tenant.
func (r *policyResource) enterTenant(old *predecessor, tenantID string, diags *diag.Diagnostics) bool {
	label := old.subject().Label()
	if past := old.past; past.IsOfAnother(tenantID) && len(past.Original) > 0 && len(past.Elsewhere[tenantID]) == 0 {
		diags.AddError("Cannot restore "+label+" in another tenant", fmt.Sprintf("Its earlier values are those of tenant %s, and the provider "+
			"is now signed in to tenant %s. Point the provider back to restore them. To leave both tenants as they are, apply on_destroy = \"keep\" "+
			"first, or use terraform state rm. The values are:\n\n%s", past.Tenant, tenantID, review.ListValues(past.Original)))
		return false
	}
	old.past.MoveTo(tenantID)
	for _, other := range slices.Sorted(maps.Keys(old.past.Elsewhere)) {
		diags.AddWarning(fmt.Sprintf("Cannot restore %s in tenant %s", label, other), "The resource changed that tenant too, before the provider was pointed at "+
			"this one. Put these back by hand:\n\n"+review.ListValues(old.past.Elsewhere[other]))
	}
	return true
}

// canRestore takes the error of reading the policy.
func canRestore(old predecessor, err error, diags *diag.Diagnostics) bool {
	label, values := old.subject().Label(), review.ListValues(old.past.Original)
	switch gone := goneError(err); {
	case gone != nil && gone.Existence == tenant.Deleted:
		diags.AddWarning("Nothing to restore in "+label, tenant.Explain(err)+"\n\nThe earlier values were:\n\n"+values)
	case gone != nil:
		diags.AddError("Cannot restore "+label, tenant.Explain(err)+"\n\nRun again, or if it is gone for good, "+
			"remove the resource with terraform state rm. The earlier values are:\n\n"+values)
	case err != nil:
		diags.AddError("Cannot read "+label, tenant.Explain(err))
	}
	return err == nil
}
