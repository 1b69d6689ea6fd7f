package provider

import (
	"slices"

	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/outline"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tfmap"
)

// changeOf reads what a resource states: all but what is omitted, null or ignored.
func (r *policyResource) changeOf(about policy.Subject, v tfmap.Versions) review.Change {
	blocks := r.blocksOf(about, v.Written)
	managed := r.Fields.Managed(v, about.Rule, blocks.Ignores)
	c := review.Change{Subject: about, Intent: managed.Intent, Action: review.Stating}
	c.MayBeIgnored, c.Unordered, c.MayHavePeers = managed.MayBeIgnored, blocks.Unordered(), r.run.outline.MayShare(about.Target)
	if slices.Contains(c.Unknown, policy.ApproverList) || slices.Contains(c.Unknown, policy.EscalationList) {
		r.run.noteUnknownObject()
	}
	if blocks.Found() {
		c.LikelyIgnored = c.MayBeIgnored
	}
	c.ReasonUnknown = v.Effective.Unknown("weakening_reason")
	c.GiveReason(v.Effective.Text("weakening_reason"), v.Prior.Text("weakening_reason"))
	return c
}

func (r *policyResource) blocksOf(about policy.Subject, config tfmap.Attrs) outline.Blocks {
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
	return r.run.outline.Find(r.TypeName, about, arguments)
}

// Terraform gives a plan the configuration with the ignored attributes already
// set to the state's values. Just before, it has the provider validate the
// configuration as it was written, and the difference shows what is ignored.

func (r *policyResource) selectionKey(values tfmap.Attrs) string {
	key := r.TypeName
	for _, s := range r.Selectors {
		key += "/" + values.Text(s.Name)
	}
	return key
}

func (r *policyResource) noteWritten(config tfmap.Attrs) {
	if r.run != nil && r.run.outline.MayIgnoreSomething() {
		r.run.written.add(r.selectionKey(config), config)
	}
}

// takeWritten returns the validated configuration that is nearest to effective.
func (r *policyResource) takeWritten(effective, prior tfmap.Attrs) tfmap.Attrs {
	written, found := r.run.written.takeNearest(r.selectionKey(effective), func(written tfmap.Attrs) (int, bool) {
		return r.Fields.CouldBecome(tfmap.Versions{Written: written, Effective: effective, Prior: prior})
	})
	if !found {
		return effective
	}
	return written
}
