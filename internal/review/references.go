package review

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-pim/internal/policy"
)

// referenceFinding is as severe as the provider's references says.
func (t trial) referenceFinding(k policy.Key, title, detail string) Finding {
	f := Finding{Key: k, Kind: BadReference, Title: title, Detail: detail}
	if t.options.References == Error {
		f.Severity, f.Detail = Refusal, detail+"\n\nThe provider has references = \"error\"."
	}
	return f
}

func (t trial) notChecked(k policy.Key, err error) Finding {
	f := t.referenceFinding(k, k.Rule.Label(), policy.Sentence(err)+" Grant the application that, with admin consent, or set the provider's references = \"ignore\".")
	f.Kind = NotChecked
	return f
}

// withNames puts the approvers' names beside their ids.
func (t trial) withNames(f Finding) Finding {
	if t.options.Directory == nil || (f.Key != policy.ApproverList && f.Key != policy.EscalationList) {
		return f
	}
	var pairs []string
	for id, name := range t.options.Directory.Names(t.ctx, t.before.ApproversOf(f.Key).With(t.after.ApproversOf(f.Key).Known())) {
		pairs = append(pairs, strconv.Quote(id), fmt.Sprintf("%q (%q)", id, name))
	}
	named := strings.NewReplacer(pairs...).Replace
	f.Detail, f.Old, f.New, f.Why = named(f.Detail), named(f.Old), named(f.New), named(f.Why)
	return f
}

// GroupName returns the name of target's group for its findings, or "". Drift and the
// like can come of a plan with no change, which is not to cost a request more.
func (r *Reviewer) GroupName(ctx context.Context, target policy.Target, findings []Finding) string {
	ofAChange := slices.ContainsFunc(findings, func(f Finding) bool { return f.Kind != Drifted && f.Kind != NotChecked && f.Kind != NotJudged })
	if !ofAChange || r.options.Directory == nil || !target.IsGroup() || target.GroupID == policy.NotKnownYet {
		return ""
	}
	return r.options.Directory.Names(ctx, policy.Approvers{Groups: policy.TextSet{target.GroupID}})[target.GroupID]
}

// ownKey returns the first of keys that the change has a part in.
func (t trial) ownKey(keys ...policy.Key) (policy.Key, bool) {
	i := slices.IndexFunc(keys, t.changing.States)
	if i < 0 || t.options.Directory == nil {
		return policy.Key{}, false
	}
	return keys[i], true
}
