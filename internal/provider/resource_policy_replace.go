package provider

import (
	"context"
	"sync"

	"terraform-provider-pim/internal/history"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tfmap"
)

// Terraform plans a replacement in two calls: the first as if for an update,
// the second as if for a new resource. It shows the first one's warnings, plans
// no destroy for the old half, and gives that the second one's private state.

// predecessorKey is in the private state of plans only.
const predecessorKey = "predecessor"

// predecessor is the resource that a plan may replace.
type predecessor struct {
	ID       string        `json:"id"`
	Target   policy.Target `json:"target"`
	Rule     policy.RuleID `json:"rule"`
	Role     string        `json:"role"`
	Restores bool          `json:"restores"`
	Reason   string        `json:"reason"`
	// Tainted is set where the plan was not shown the resource, and had only its refresh to go by.
	Tainted bool `json:"tainted"`
	// Kept is what the successor states of the same policy, and NewReason its weakening_reason, if unspent.
	Kept      policy.Rules `json:"kept"`
	NewReason string       `json:"new_reason"`

	past history.History
	// successor is known only to the plan.
	successor *review.Change
}

func (r *policyResource) predecessorOf(state tfmap.Attrs, past history.History) predecessor {
	about := r.Subject(state)
	return predecessor{
		Target: about.Target, Rule: about.Rule, Role: about.Role,
		Restores: restores(state), Reason: state.Text("weakening_reason"), past: past,
	}
}

func (old predecessor) subject() policy.Subject {
	return policy.Subject{Target: old.Target, Rule: old.Rule, Role: old.Role}
}

func (p *planning) leaveForSecondCall(ctx context.Context) predecessor {
	old := p.predecessorOf(p.values.Prior, p.past)
	old.ID = p.id
	saveJSON(ctx, p.private, predecessorKey, old, p.diags)
	saveJSON(ctx, p.private, "tenant", p.past.Tenant, p.diags)
	return old
}

// noteRefreshed is for a tainted resource, which Terraform refreshes and then plans as if it were new.
func (r *policyResource) noteRefreshed(state tfmap.Attrs, past history.History) {
	r.run.refreshed.add(r.Subject(state).ID(), r.predecessorOf(state, past))
}

func (r *policyResource) forgetRefreshed(state tfmap.Attrs) {
	r.run.refreshed.takeNearest(r.Subject(state).ID(), func(old predecessor) (int, bool) {
		return 0, old.Reason == state.Text("weakening_reason") && old.Restores == restores(state)
	})
}

func (p *planning) reviewCreate(ctx context.Context) {
	var old predecessor
	if loadJSON(ctx, p.private, predecessorKey, &old, p.diags) {
		old.past, p.id = p.past, old.ID
		p.reviewReplacement(ctx, old)
		return
	}
	c := p.creation()
	old, mayBeTainted := p.run.refreshed.only(p.about.ID())
	if mayBeTainted = mayBeTainted && p.resolved; mayBeTainted {
		old.Tainted, old.Kept = true, c.Known()
		c.GiveReason(c.Reason, old.Reason)
		saveHistory(ctx, p.private, old.past, p.diags)
		saveJSON(ctx, p.private, predecessorKey, old, p.diags)
	}
	p.run.reasons.spendIfReplaced(&c)
	if live := p.readPolicy(ctx, c); !p.diags.HasError() {
		p.run.locate(ctx, &c, live.ID)
		if old.ID = p.id; mayBeTainted && !old.past.IsOfAnother(c.Tenant) {
			p.offer(review.HandingOver, old, c.Tenant)
		}
		if mayBeTainted {
			p.say(ctx, p.about, p.run.review.SpentReasonOnReplacement(c, live), p.diags)
		}
		p.say(ctx, p.about, p.run.review.Plan(ctx, c, live), p.diags)
	}
}

// creation is the resource's change were it new, when ignore_changes does not hold.
func (p *planning) creation() review.Change {
	c := p.changeOf(p.about, tfmap.Versions{Written: p.values.Written, Effective: p.values.Written})
	c.Resource, c.Unresolved = p.id, !p.resolved
	return c
}

func (p *planning) reviewReplacement(ctx context.Context, old predecessor) {
	c := p.creation()
	c.GiveReason(c.Reason, old.Reason)
	live := p.readPolicy(ctx, c)
	if p.diags.HasError() {
		return
	}
	p.run.locate(ctx, &c, live.ID)
	p.run.review.Announce(c)

	old.succeededBy(c)
	saveJSON(ctx, p.private, predecessorKey, old, p.diags)
	p.reviewDeparture(ctx, old)
	found := append(p.run.review.Plan(ctx, c, live), p.run.review.SpentReasonOnReplacement(c, live)...)
	p.say(ctx, p.about, found, p.diags)
}

func (old *predecessor) succeededBy(c review.Change) {
	old.NewReason, old.successor = c.Reason, &c
	if !c.Unresolved && c.Target == old.Target {
		old.Kept = c.Known()
	}
}

// ifReplaced is for -replace and replace_triggered_by, which only the second call shows.
func (p *planning) ifReplaced(ctx context.Context, planned review.Change, live policy.Snapshot, found []review.Finding) []review.Finding {
	mayBeNamed := p.blocksOf(p.about, p.values.Written).MayBeReplaced()
	if !mayBeNamed && (p.run.command.Known() || !p.Fields.Differ(p.values.Written, p.values.Effective)) {
		return nil
	}
	c, old := p.creation(), p.predecessorOf(p.values.Prior, p.past)
	c.Tenant, c.Endpoint, old.ID = planned.Tenant, planned.Endpoint, p.id
	c.GiveReason(c.Reason, old.Reason)
	halves := []review.Change{c}
	if mayBeNamed && old.Restores && !old.past.IsOfAnother(c.Tenant) {
		old.succeededBy(c)
		halves = append(halves, p.restoration(old, c.Tenant))
	}
	return p.run.review.IfReplaced(ctx, halves, live, found)
}

// reasons carries a weakening_reason between the halves of a replacement during
// the apply, where Terraform shows each half nothing of the other.
type reasons struct {
	spent   sync.Map // by the reason's meaning
	created sync.Map // the latest reason, by resource type
}

func (rs *reasons) noteDestroyed(old predecessor) {
	if old.ID != "" || old.Tainted {
		rs.spent.Store(old.subject().ID()+policy.Fold(old.Reason), true)
	}
}

func (rs *reasons) spendIfReplaced(c *review.Change) {
	if _, spent := rs.spent.Load(c.ID() + policy.Fold(c.Reason)); spent {
		c.GiveReason(c.Reason, c.Reason)
	}
}

func (rs *reasons) noteCreated(typeName string, c review.Change) {
	if c.Reason != "" {
		rs.created.Store(typeName, c.Reason)
	}
}

// ofSuccessor is for create_before_destroy, whose old half is planned only during the apply.
func (rs *reasons) ofSuccessor(typeName string, old predecessor) string {
	stored, _ := rs.created.Load(typeName)
	if reason, _ := stored.(string); !policy.SameText(reason, old.Reason) {
		return reason
	}
	return ""
}
