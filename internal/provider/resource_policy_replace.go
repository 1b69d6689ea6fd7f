package provider

import (
	"context"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/peers"
)

// Terraform plans a replacement in two calls. The first has the prior state, and the configuration
// after ignore_changes. The second has no state, and the configuration as it is written.
// Terraform shows the first one's warnings, and drops those of the second.

// warnOfReplacement is the first call for a resource that chooses another policy. Errors are left to the second.
func (p *planning) warnOfReplacement(ctx context.Context) {
	old, all := p.planDestroyOfPrior(ctx, newID()), p.diags
	p.diags = &diag.Diagnostics{}
	p.judgeNew(ctx, old, p.replacementChange())
	all.Append(p.diags.Warnings()...)
}

// replacementChange is what the first call can tell of the new resource. What ignore_changes hides counts as unknown.
func (p *planning) replacementChange() review.Change {
	change := p.changeOf(p.about, p.config, nil)
	asBefore := change.Want.Except(p.Fields.Change(p.config, p.prior, p.about.Rule).Want)
	_, hidden := p.ignoredOf(asBefore, p.about, p.config)
	change.Want, change.Unknown = change.Want.Except(hidden), slices.AppendSeq(change.Unknown, hidden.Keys())
	return change
}

// ifReplaced is the first call for -replace and replace_triggered_by. It warns of what
// both halves would do, beyond what the findings of the update say.
func (p *planning) ifReplaced(ctx context.Context, old plannedDestroy, peer peers.Peer, live policy.Snapshot, ofUpdate []review.Finding) (warnings []review.Finding) {
	judge := p.run.judge(ctx, peer.Place, live)
	peer.Change = p.replacementChange()
	found := p.run.peers.Preview(peer, judge)
	if old.Restores && !p.past.IsOfAnother(peer.Tenant) {
		created := peer.Change
		peer.Change = review.Change{Restores: true, Reason: created.Reason}
		peer.Change.Want = p.past.Original.Filter(func(k policy.Key) bool { return !created.Covers(k) })
		found = append(found, p.run.peers.Preview(peer, judge)...)
		// replace_triggered_by comes here at every plan, which is not to be told each time that there is nothing to do.
		if len(peer.Change.Want.Unmet(live.Rules)) > 0 || len(p.run.outside.Command().Replaces) > 0 {
			found = append(found, review.Restore(p.about, peer.Change.Want, live.Live))
		}
	}
	for _, f := range found {
		if f.Kind != review.NotChecked && !slices.ContainsFunc(ofUpdate, func(said review.Finding) bool { return said.Title == f.Title }) {
			f.Severity, f.Title = review.Warning, f.Title+review.IfReplaced
			warnings = append(warnings, f)
		}
	}
	return warnings
}

// Terraform refreshes a tainted resource, and then plans it as if it were new. Its destroy gets that
// plan's private state in place of its own. So its earlier values cannot be restored, but only listed.

func (c *call) noteInCaseTainted(about policy.Subject) {
	if restores(c.prior) && len(c.past.Original) > 0 {
		c.run.earlierValues.Store(about.ID(), c.past.Original)
	}
}

func (p *planning) planInCaseTainted(ctx context.Context) {
	if values, ok := p.run.earlierValues.Load(p.about.ID()); ok {
		p.savePlannedDestroy(ctx, plannedDestroy{ToList: values.(policy.Rules)})
	}
}

func (c *call) warnOfTainted(destroy plannedDestroy) {
	detail := "Terraform withholds the record of the earlier values when it replaces a tainted resource, so the settings stay as they are."
	if len(destroy.ToList) > 0 {
		detail += " The new resource cannot go back to these either:\n\n" + review.ListValues(destroy.ToList)
	}
	c.diags.AddWarning("Cannot restore "+destroy.Subject.Label(), detail)
}
