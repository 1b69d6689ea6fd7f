package audit

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
)

// The controls of the baseline "effective". What cannot be checked is a finding, never a pass.
const (
	contextEnforced = "context-enforced"
	approversAble   = "approvers-able"
	noAutoApproval  = "no-auto-approval"
)

func effective(ctx context.Context, directory reference.Directory, p tenant.Named) (found []Finding) {
	add := func(control string, k policy.Key, problems []string) {
		if len(problems) > 0 {
			found = append(found, Finding{
				Control: control, Policy: p.Target, RoleID: p.Target.RoleID, RoleName: cmp.Or(p.RoleName, p.Target.RoleID),
				Rule: k.Rule, Keys: []policy.Key{k}, Message: strings.Join(problems, " "),
			})
		}
	}
	if p.Rules.ContextOn() {
		add(contextEnforced, policy.ContextClaim, contextProblems(ctx, directory, p))
	}
	if policy.IsOn(p.Rules.Switch(policy.ApprovalSwitch)) {
		add(approversAble, policy.ApproverList, approverProblems(ctx, directory, p.Rules))
	}
	for _, id := range policy.KindExtension.RuleIDs() {
		if extension := p.Rules[id].Extension; policy.IsOn(extension.Enabled) {
			add(noAutoApproval, policy.Key{Rule: id, Setting: policy.ExtensionEnabled}, []string{
				fmt.Sprintf("The custom extension %s is linked, and may approve requests by itself. What it answers is not checked.", *extension.ID),
			})
		}
	}
	return found
}

func contextProblems(ctx context.Context, directory reference.Directory, p tenant.Named) []string {
	switch e, err := directory.Enforcement(ctx, p.Rules.Claim(), p.Target); {
	case err != nil:
		return []string{policy.Sentence(err)}
	case e.NotChecked != nil:
		return []string{policy.Sentence(e.NotChecked)}
	case e.Problem != "":
		return []string{fmt.Sprintf("The context %s %s.", e.Label, e.Problem), strings.Join(strings.Fields(e.Why), " ")}
	}
	return nil
}

func approverProblems(ctx context.Context, directory reference.Directory, rules policy.Rules) (problems []string) {
	if rules.InUse().Count() == 0 && rules[policy.ActivationApproval].Approval.OtherApprovers == 0 {
		return []string{"Approval is required and no approver is named."}
	}
	approvers, err := directory.Approvers(ctx, rules.InUse())
	for _, a := range approvers {
		if fault := a.Fault(); fault != reference.Able {
			problems = append(problems, fmt.Sprintf("The approver %s %s.", a.Label(), fault))
		}
	}
	switch people := reference.People(approvers); {
	case err != nil:
		problems = append(problems, policy.Sentence(err))
	case rules[policy.ActivationApproval].Approval.OtherApprovers > 0:
		problems = append(problems, "Approvers in a later stage, or of another kind, are not checked.")
	case len(people) == 1:
		problems = append(problems, fmt.Sprintf("Only %s can approve, and nobody approves their own request.", people[0].Label()))
	}
	return problems
}

// lookUpApprovers asks for all at once, which takes far fewer requests than policy by policy.
func lookUpApprovers(ctx context.Context, directory reference.Directory, policies []tenant.Named) {
	var all policy.Approvers
	for _, p := range policies {
		all = all.With(p.Rules.InUse())
	}
	directory.Names(ctx, all)
}
