package baseline

import (
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// ApproversToChoose switches nothing on, and shows where a person's choice of approvers goes.
func ApproversToChoose() policy.Rules { return approverPlaceholders(2) }

func approverPlaceholders(count int) policy.Rules {
	placeholders := &policy.Approvers{Users: policy.TextSet{"<object id>", "<another object id>"}[:count]}
	return policy.Rules{policy.ActivationApproval: {Approval: policy.Approval{Approvers: placeholders}}}
}

// fixFor returns the settings that meet the requirement. With needsChoice they may loosen something, or hold a placeholder.
func (r Requirement) fixFor(rules policy.Rules) (fix policy.Rules, needsChoice bool) {
	k := r.key()
	if r.floor == nil {
		return r.fix, r.needsChoice
	}
	// A setting and its switch go together.
	wanted := r.floor.Filter(func(each policy.Key) bool {
		its, _ := each.Switch()
		mine, _ := k.Switch()
		return each == k || its == k || each == mine
	})
	raised := rules.Raised(r.floor, k)
	switch {
	case k == policy.ActivationMFA && rules.ContextOn():
		wanted[policy.ActivationContext] = policy.Rule{Context: policy.AuthenticationContext{Enabled: new(false)}}
	case k == policy.ActivationContextSwitch && r.floor.Claim() == "":
		return policy.Rules{k.Rule: {Context: policy.AuthenticationContext{Enabled: new(true), Claim: new("<id of an enforced context>")}}}, true
	case k == policy.ActivationContextSwitch && rules.MFAOn():
		wanted[policy.ActivationEnablement] = policy.Rule{Enablement: policy.Enablement{MFA: new(false)}}
	}
	return wanted.Merge(raised), raised == nil
}

// completeFixes makes each fix one that can be pasted: it undoes no other, and says what it leaves to a person.
func completeFixes(findings []Finding, rules policy.Rules) {
	for i := range findings {
		f := &findings[i]
		if f.Fix == nil {
			continue
		}
		switchesApprovalOn := policy.IsOn(f.Fix.Switch(policy.ApprovalSwitch))
		lacksApprovers := func() bool {
			return switchesApprovalOn && rules.States(policy.ApproverList) && rules.Merge(f.Fix).ApproversOf(policy.ApproverList).Count() == 0
		}
		for _, other := range findings {
			k := other.Keys[0]
			isRelated := f.Fix.States(k) || (k == policy.ApproverList && lacksApprovers())
			if isRelated && other.floor != nil && !other.IsAccepted() && !slices.Contains(guardKeys, k) && f.Fix.Below(other.floor, k) {
				f.Fix = f.Fix.Merge(f.Fix.Raised(other.floor, k))
			}
		}
		switch {
		case lacksApprovers():
			f.Text, f.Fix, f.NeedsChoice = f.Text+" It has no approver.", f.Fix.Merge(ApproversToChoose()), true
		case f.NeedsChoice && f.floor != nil && (rules.Guarded() || !policy.IsGuard(f.Keys[0])):
			f.Text += " The fix replaces what the policy has now, so its plan may show a weakening."
		}
	}
}
