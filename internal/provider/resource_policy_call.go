package provider

import (
	"context"
	"crypto/rand"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/provider/history"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/provider/peers"
)

// call is one of Terraform's calls about one resource.
type call struct {
	*policyResource
	// prior is nil where there is no state, and in the second call for a replacement.
	prior   attribute.Attrs
	past    history.History
	private privateState
	diags   *diag.Diagnostics
	// warningsAreDropped is set in the second call for a replacement.
	warningsAreDropped bool
}

// newCall is for a resource that has no state yet.
func (r *policyResource) newCall(private privateState, diags *diag.Diagnostics) *call {
	return &call{policyResource: r, past: history.New(), private: private, diags: diags}
}

// begin reads a resource's state and history.
func (r *policyResource) begin(ctx context.Context, state tftypes.Value, private privateState, diags *diag.Diagnostics) *call {
	c := &call{policyResource: r, prior: attribute.AttrsOf(state), private: private, diags: diags}
	c.loadHistory(ctx)
	if err := r.run.peers.HoldReason(c.prior.Text("weakening_reason")); err != nil {
		diags.AddError("Cannot change a policy with a spent weakening_reason", policy.Sentence(err))
	}
	return c
}

func (c *call) failed() bool { return c.diags.HasError() }

// changeOf reads what a configuration changes. prior is nil for a new resource.
func (c *call) changeOf(about policy.Subject, config, prior attribute.Attrs) review.Change {
	change := review.Change{Intent: c.Fields.Change(config, prior, about.Rule)}
	if prior != nil {
		unchanged := c.Fields.Stated(config, about.Rule).Want.Filter(func(k policy.Key) bool { return !change.Covers(k) })
		ignored, mayBeIgnored := c.ignoredOf(unchanged, about, config)
		change.Unchanged, change.MayBeIgnored = unchanged.Except(ignored), mayBeIgnored
	}
	isNew := prior == nil || c.run.isBeingImported(about)
	change.Reason = review.ReasonOf(config.Text("weakening_reason"), isNew, prior.Text("weakening_reason"), c.run.peers.HeldReasons())
	change.Reason.Unknown = config.Unknown("weakening_reason")
	return change
}

// ignoredOf asks the source which settings are in ignore_changes. Terraform shows those as stated at their prior values.
func (c *call) ignoredOf(settings policy.Rules, about policy.Subject, config attribute.Attrs) (surely, maybe policy.Rules) {
	blocks := c.blocksOf(about, config)
	maybe = settings.Filter(func(k policy.Key) bool { return blocks.MayIgnore(c.StepsTo(k)) })
	return maybe.Filter(func(k policy.Key) bool { return blocks.Ignores(c.StepsTo(k)) }), maybe
}

// blocksOf finds the blocks of source that a resource may come from.
func (r *policyResource) blocksOf(about policy.Subject, config attribute.Attrs) outside.Blocks {
	arguments := map[string]string{}
	for name, value := range config {
		switch {
		case value.IsNull():
		case value.Type().Is(tftypes.String):
			arguments[name] = config.Text(name)
		default:
			arguments[name] = ""
		}
	}
	return r.outside().Source().Blocks(r.TypeName, about, arguments)
}

func newID() string { return rand.Text() }

// peerOf is how the policy's other resources see this one. policyID may be "".
func (c *call) peerOf(ctx context.Context, about policy.Subject, policyID string, change review.Change) peers.Peer {
	p := peers.Peer{ID: newID(), Type: c.TypeName, Change: change, Place: c.run.placeOf(ctx, about, policyID)}
	if c.prior != nil && !c.past.IsOfAnother(p.Tenant) && c.Subject(c.prior).Target == about.Target {
		p.Original = c.past.Original
	}
	return p
}
