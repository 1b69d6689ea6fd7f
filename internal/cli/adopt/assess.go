package adopt

import (
	"context"
	"fmt"
	"slices"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tenant/audit"
)

// Assessment is what was found out about the policies, beside their settings. The zero value says nothing.
type Assessment struct {
	// standardPath leads from the module to the standard's file. It is "" without a standard.
	standardPath string
	verdicts     map[policy.Target]verdict
	// gaps says which policies the standard may cover, and was not applied to.
	gaps []string
}

// verdict is about one policy as the module states it.
type verdict struct {
	isTightened bool
	// findings are those of the standard that remain, accepted ones included.
	findings []baseline.Finding
	// caveats are findings about the context, the approvers and the extensions that the policy points at.
	caveats []baseline.Finding
	// broken are the guards that are switched on, and known not to work.
	broken guards
}

// assess returns the policies tightened to the standard, with any others that its controls name.
func assess(ctx context.Context, t *tenant.Tenant, s baseline.Standard, scope audit.Scope) ([]tenant.Named, Assessment, error) {
	live, err := audit.Run(ctx, t, s, scope)
	if err != nil {
		return nil, Assessment{}, err
	}
	var policies []tenant.Named
	isTightened, isWithheld := map[policy.Target]bool{}, map[policy.Target]bool{}
	for _, p := range live.Policies {
		if p.Err == nil {
			changes, _ := s.Tighten(p.Subject, p.Rules, p.Facts)
			if isWithheld[p.Target] = locksOut(ctx, t, p.Named, changes); isWithheld[p.Target] {
				changes = changes.Filter(func(k policy.Key) bool { return !slices.Contains(whoApproves, k) })
			}
			p.Rules, isTightened[p.Target] = p.Rules.Merge(changes), len(changes) > 0
		}
		policies = append(policies, p.Named)
	}

	// The standard may have brought in a context or approvers, so the result is audited afresh.
	effective, _ := baseline.Find(baseline.Effective)
	planned, err := audit.Run(ctx, t, s.With(effective), audit.Scope{Surveyed: policies, SkipDirectoryRoles: true})
	if err != nil {
		return nil, Assessment{}, err
	}
	a := Assessment{verdicts: map[policy.Target]verdict{}, gaps: gapsOf(s, live)}
	for _, p := range planned.Policies {
		v := verdict{isTightened: isTightened[p.Target]}
		for _, f := range p.Findings {
			if f.Baseline == baseline.Effective {
				v.caveats, v.broken = append(v.caveats, f), v.broken|brokenBy(ctx, t, f, p.Named)
			}
			if slices.ContainsFunc(s.Baselines, func(b baseline.Baseline) bool { return b.Name == f.Baseline }) {
				v.findings = append(v.findings, withApproversToChoose(f, isWithheld[p.Target]))
			}
		}
		a.verdicts[p.Target] = v
	}
	return policies, a, nil
}

var whoApproves = []policy.Key{policy.ApprovalSwitch, policy.ApproverList, policy.EscalationSwitch, policy.EscalationList}

// locksOut reports whether changes would leave every activation to approvers who are deleted or disabled.
func locksOut(ctx context.Context, directory reference.Directory, p tenant.Named, changes policy.Rules) bool {
	p.Rules = p.Rules.Merge(changes)
	return slices.ContainsFunc(whoApproves, changes.States) && policy.IsOn(p.Rules.Switch(policy.ApprovalSwitch)) && nobodyCanApprove(ctx, directory, p)
}

// brokenBy returns the guard that a finding shows not to work. Approval works while one person can approve.
func brokenBy(ctx context.Context, directory reference.Directory, f baseline.Finding, p tenant.Named) guards {
	switch {
	case f.Result != baseline.Failed:
	case f.Control == baseline.ContextEnforced:
		return byContext
	case f.Control == baseline.ApproversAble && nobodyCanApprove(ctx, directory, p):
		return byApproval
	}
	return 0
}

func nobodyCanApprove(ctx context.Context, directory reference.Directory, p tenant.Named) bool {
	switch {
	case p.Rules[policy.ActivationApproval].Approval.OtherApprovers > 0:
		return false
	case p.Rules.InUse().Count() == 0:
		return !p.Target.FallsBackToAdministrators()
	}
	approvers, err := directory.Approvers(ctx, p.Rules.InUse())
	return err == nil && len(reference.People(approvers)) == 0
}

// withApproversToChoose keeps a fix from switching approval on where none of the approvers can approve.
func withApproversToChoose(f baseline.Finding, isWithheld bool) baseline.Finding {
	if isWithheld && slices.ContainsFunc(whoApproves, f.Fix.States) {
		f.Text += " None of the approvers that it would have can approve, so nobody could activate."
		f.Fix = f.Fix.Merge(baseline.ApproversToChoose())
	}
	return f
}

func gapsOf(s baseline.Standard, live audit.Audit) (gaps []string) {
	if live.HeldRolesErr != nil {
		gaps = append(gaps, "The roles that groups hold cannot be read, so no group was tightened for holding one. "+command.Explain(live.HeldRolesErr))
	}
	if note := live.IdleNote(); note != "" {
		gaps = append(gaps, note)
	}
	unlabelled := 0
	for _, p := range live.Policies {
		if p.Err == nil && p.Target.IsDirectory() && p.Privileged == nil {
			unlabelled++
		}
	}
	if unlabelled > 0 && slices.ContainsFunc(s.Baselines, baseline.Baseline.GoesByLabel) {
		gaps = append(gaps, fmt.Sprintf("Microsoft's privileged label is not known for %d of the roles, so they were not tightened as privileged. "+
			"PIM_API_VERSION=beta reads the label.", unlabelled))
	}
	return gaps
}
