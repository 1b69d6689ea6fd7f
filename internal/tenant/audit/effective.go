package audit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
)

// judgeEffective checks what the rules point at. What cannot be checked is a finding too, and never a pass.
func (p *Policy) judgeEffective(ctx context.Context, directory reference.Directory, s baseline.Standard) {
	check := func(control string, k policy.Key, problems, unchecked []string) {
		result := baseline.Passed
		if len(problems)+len(unchecked) > 0 {
			f := s.NewFinding(baseline.Effective, control, p.Target)
			f.Result, f.Keys, f.Text = baseline.Failed, []policy.Key{k}, strings.Join(slices.Concat(problems, unchecked), " ")
			if len(problems) == 0 {
				f.Result = baseline.NotChecked
			}
			result, p.Findings = f.Counts(), append(p.Findings, f)
		}
		p.Result = baseline.Worst(p.Result, result)
	}
	if p.Rules.ContextOn() {
		problems, unchecked := contextProblems(ctx, directory, p.Named)
		check(baseline.ContextEnforced, policy.ContextClaim, problems, unchecked)
	}
	if policy.IsOn(p.Rules.Switch(policy.ApprovalSwitch)) {
		problems, unchecked := approverProblems(ctx, directory, p.Rules)
		check(baseline.ApproversAble, policy.ApproverList, problems, unchecked)
	}
	for _, id := range policy.KindExtension.RuleIDs() {
		if extension := p.Rules[id].Extension; policy.IsOn(extension.Enabled) {
			check(baseline.NoAutoApproval, policy.Key{Rule: id, Setting: policy.ExtensionEnabled}, []string{
				fmt.Sprintf("The custom extension %s is linked, and may approve requests by itself. What it answers is not checked.", *extension.ID),
			}, nil)
		}
	}
}

func contextProblems(ctx context.Context, directory reference.Directory, p tenant.Named) (problems, unchecked []string) {
	switch e, err := directory.Enforcement(ctx, p.Rules.Claim(), p.Target); {
	case err != nil:
		return nil, []string{policy.Sentence(err)}
	case e.NotChecked != nil:
		return nil, []string{policy.Sentence(e.NotChecked)}
	case e.Problem != "":
		return []string{fmt.Sprintf("The context %s %s.", e.Label, e.Problem), strings.Join(strings.Fields(e.Why), " ")}, nil
	}
	return nil, nil
}

func approverProblems(ctx context.Context, directory reference.Directory, rules policy.Rules) (problems, unchecked []string) {
	if rules.InUse().Count() == 0 && rules[policy.ActivationApproval].Approval.OtherApprovers == 0 {
		return []string{"Approval is required and no approver is named."}, nil
	}
	approvers, err := directory.Approvers(ctx, rules.InUse())
	for _, a := range approvers {
		if fault := a.Fault(); fault != reference.Able {
			problems = append(problems, fmt.Sprintf("The approver %s %s.", a.Label(), fault))
		}
	}
	switch people := reference.People(approvers); {
	case err != nil:
		unchecked = []string{policy.Sentence(err)}
	case rules[policy.ActivationApproval].Approval.OtherApprovers > 0:
		unchecked = []string{"Approvers in a later stage, or of another kind, are not checked."}
	case len(people) == 1:
		problems = append(problems, fmt.Sprintf("Only %s can approve, and nobody approves their own request.", people[0].Label()))
	}
	return problems, unchecked
}

// lookUpApprovers asks for all at once, which takes far fewer requests than policy by policy.
func lookUpApprovers(ctx context.Context, directory reference.Directory, policies []tenant.Named) {
	var all policy.Approvers
	for _, p := range policies {
		all = all.With(p.Rules.InUse())
	}
	directory.Names(ctx, all)
}
