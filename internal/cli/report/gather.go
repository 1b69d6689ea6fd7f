package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tenant/audit"
)

// Gather holds surveyed policies to a standard, and looks up the names in them.
func Gather(ctx context.Context, t *tenant.Tenant, standard baseline.Standard, scope audit.Scope) (r Report) {
	audited, err := audit.Run(ctx, t, standard, scope)
	if err != nil {
		r.Gaps = append(r.Gaps, "The baselines were not checked. "+Explain(err))
		for _, p := range scope.Surveyed {
			audited.Policies = append(audited.Policies, audit.Policy{Named: p, Result: baseline.NotChecked})
		}
	}
	for _, p := range audited.Policies { // A role that a control names and the tenant does not list is there as unreadable.
		r.Policies = append(r.Policies, Policy{Named: p.Named, Result: p.Result, Weak: weakSettings(p.Rules)})
	}
	r.lookUpNames(ctx, t)
	for i, p := range audited.Policies {
		r.Policies[i].addFindings(p.Findings)
	}
	for _, b := range standard.Baselines {
		r.noteLimitsOf(b, audited.HeldRolesErr)
	}
	r.addExceptions(audited.Exceptions)
	r.Notes = append(r.Notes, command.KeptParts(scope.Surveyed)...)
	if note := audited.IdleNote(); note != "" {
		r.Notes = append(r.Notes, note)
	}
	slices.SortFunc(r.Policies, inReadingOrder)
	return r
}

func (r *Report) noteLimitsOf(b baseline.Baseline, heldRolesErr error) {
	r.Baselines = append(r.Baselines, b.Name)
	if heldRolesErr != nil && b.GoesByHeldRoles() {
		r.Gaps = append(r.Gaps, fmt.Sprintf("The groups were not held to %s, because the roles that they hold cannot be read. %s", b.Name, Explain(heldRolesErr)))
	}
	unlabelled := 0
	for _, p := range r.Policies {
		unlabelled += oneIf(p.Target.IsDirectory() && p.Privileged == nil)
	}
	if b.GoesByLabel() && unlabelled > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("%s counts %s as not privileged, because Microsoft's label is not known. PIM_API_VERSION=beta reads the label.",
			b.Name, count(unlabelled, "role", "roles")))
	}
}

func (r *Report) lookUpNames(ctx context.Context, t *tenant.Tenant) {
	var users, groups []string
	for _, p := range r.Policies {
		approvers := p.Rules.ApproversOf(policy.ApproverList).With(p.Rules.ApproversOf(policy.EscalationList))
		if users, groups = append(users, approvers.Users...), append(groups, approvers.Groups...); p.Target.IsGroup() {
			groups = append(groups, p.Target.GroupID)
		}
	}
	r.Names = t.Names(ctx, policy.Approvers{Users: policy.NewIDSet(users...), Groups: policy.NewIDSet(groups...)})
	for i, p := range r.Policies {
		r.Policies[i].GroupName = r.Names[p.Target.GroupID]
	}
}

// inReadingOrder has Global Administrator first, so that it is never folded under another role.
func inReadingOrder(a, b Policy) int {
	isGlobal := func(p Policy) int { return oneIf(p.Target.BuiltInName() == "Global Administrator") }
	kinds := []string{"directory", "group", "azure"}
	return cmp.Or(
		isGlobal(b)-isGlobal(a),
		oneIf(b.IsPrivileged())-oneIf(a.IsPrivileged()),
		slices.Index(kinds, a.Kind())-slices.Index(kinds, b.Kind()),
		cmp.Compare(a.Target.Scope, b.Target.Scope),
		cmp.Compare(strings.ToLower(a.Title()), strings.ToLower(b.Title())),
		cmp.Compare(a.Target.String(), b.Target.String()),
	)
}

// Explain gives an error of the tenant its cause and cure, on one line.
func Explain(err error) string { return strings.Join(strings.Fields(command.Explain(err)), " ") }
