package provider

import (
	"context"
	"errors"
	"fmt"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/tenant"
)

func (c *call) noteDrift(ctx context.Context, about policy.Subject, live policy.Live) {
	tenantID := c.run.tenantID(ctx, about.Target, live.ID)
	if c.past.IsOfAnother(tenantID) {
		return // How one tenant differs from another is no drift.
	}
	c.past.MoveTo(tenantID)
	c.past.NoteRefresh(c.Fields.Held(c.prior, about.Rule), live.Rules)
	// A plan knows better what the resource manages, where one is sure to follow.
	if command := c.run.outside.Command(); command.RefreshOnly || (!command.Known() && c.past.Applied != nil) {
		place := c.run.placeOf(ctx, about, live.ID)
		c.run.peers.NoteApplied(place, c.past.Applied)
		drifted := c.past.DriftOfApplied()
		if c.past.IsLastAuthor(live) || c.past.Author == "" {
			drifted = c.run.peers.Unexplained(ctx, place, drifted, live.Rules)
		}
		c.warnOfDrift(ctx, about, drifted, live)
	}
}

func (c *call) warnOfDrift(ctx context.Context, about policy.Subject, earlier policy.Rules, live policy.Live) {
	c.say(ctx, about, review.Drift(earlier, live, c.past.IsLastAuthor(live)))
}

// mayDrop lets a resource whose group or role is gone leave the state, unless values to restore would go with it on a guess.
func (c *call) mayDrop(ctx context.Context, about policy.Subject, gone *tenant.MissingError) bool {
	detail := tenant.Explain(gone)
	if restores(c.prior) && c.past.HoldsValues() {
		if gone.Existence != tenant.Deleted || c.past.IsOfAnother(c.run.tenantID(ctx, about.Target, "")) {
			c.diags.AddWarning("Cannot refresh "+about.Label(), detail+
				"\n\nIt stays in the state as it was, because that holds the values to restore. If it is gone for good, remove it with terraform state rm.")
			return false
		}
		detail += "\n\nShould it come back, these were the values to restore:\n\n" + review.ListValues(c.past.Original)
	}
	c.diags.AddWarning(fmt.Sprintf("Dropping %s from the state", about.Label()), detail)
	return true
}

func goneError(err error) *tenant.MissingError {
	if missing, ok := errors.AsType[*tenant.MissingError](err); ok && missing.Gone() {
		return missing
	}
	return nil
}

// requireRule passes for the zero id, which stands for a whole policy.
func requireRule(live policy.Rules, id policy.RuleID) error {
	if _, ok := live[id]; !ok && id != (policy.RuleID{}) {
		return &tenant.MissingRuleError{Rule: id}
	}
	return nil
}
