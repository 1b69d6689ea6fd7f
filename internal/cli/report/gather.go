package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tenant/audit"
)

// Gather holds surveyed policies to the baselines, and looks up the names in them.
func Gather(ctx context.Context, t *tenant.Tenant, surveyed []tenant.Named, baselines []baseline.Baseline, skipDirectoryRoles bool) Report {
	g := gathering{tenant: t, skipDirectoryRoles: skipDirectoryRoles, index: map[policy.Target]int{}}
	for _, p := range surveyed {
		g.add(p)
	}
	for _, b := range baselines {
		g.judge(ctx, b)
	}
	g.name(ctx)
	slices.SortFunc(g.Policies, inReadingOrder)
	return g.Report
}

type gathering struct {
	Report
	tenant *tenant.Tenant
	index  map[policy.Target]int

	skipDirectoryRoles bool
}

// add returns the report's own entry, until the next call.
func (g *gathering) add(p tenant.Named) *Policy {
	if _, has := g.index[p.Target]; !has {
		g.index[p.Target] = len(g.Policies)
		g.Policies = append(g.Policies, Policy{Named: p, Weak: weakSettings(p.Rules)})
	}
	return &g.Policies[g.index[p.Target]]
}

func (g *gathering) judge(ctx context.Context, b baseline.Baseline) {
	g.Baselines = append(g.Baselines, b.Name)
	// The survey has already spent its patience on what is broken.
	covered, groups, err := audit.Read(transport.Briefly(ctx), g.tenant, b, audit.Scope{Groups: g.groupsFor(ctx, b), SkipDirectoryRoles: g.skipDirectoryRoles})
	if err != nil {
		g.Gaps = append(g.Gaps, fmt.Sprintf("%s was not checked. %s", b.Name, Explain(err)))
		return
	}
	for _, p := range covered {
		g.add(p).Judged = true // A role that the baseline names and the tenant does not list is added as unreadable.
	}
	all, unlabelled := make([]tenant.Named, len(g.Policies)), 0
	for i, p := range g.Policies {
		all[i], g.Policies[i].Judged = p.Named, p.Judged || b.AuditOnly
		unlabelled += oneIf(p.Target.IsDirectory() && p.Privileged == nil)
	}
	if b.JudgesPrivileged() && unlabelled > 0 {
		g.Notes = append(g.Notes, fmt.Sprintf("%s leaves out %s of which Microsoft's privileged label is not known. PIM_API_VERSION=beta reads the label.",
			b.Name, count(unlabelled, "role", "roles")))
	}
	for _, f := range audit.Judge(ctx, g.tenant, b, all, groups) {
		finding := Finding{Baseline: b.Name, Control: f.Control, RuleID: f.Rule.String(), Message: strings.TrimSpace(f.Message), keys: f.Keys}
		if f.RoleID != f.Policy.RoleID {
			finding.HeldRole = f.RoleName
		}
		p := &g.Policies[g.index[f.Policy]]
		p.Findings = append(p.Findings, finding)
	}
}

// groupsFor lists the report's groups, with their roles where the baseline goes by those.
func (g *gathering) groupsFor(ctx context.Context, b baseline.Baseline) (groups []tenant.PIMGroup) {
	for _, id := range g.groupIDs() {
		groups = append(groups, tenant.PIMGroup{ID: id})
	}
	if !b.CoversGroups || len(groups) == 0 {
		return groups
	}
	groups, err := g.tenant.WithRoles(ctx, groups)
	if err != nil {
		g.Gaps = append(g.Gaps, fmt.Sprintf("The groups were not held to %s, because the roles that they hold cannot be read. %s", b.Name, Explain(err)))
		return nil
	}
	return groups
}

func (g *gathering) groupIDs() policy.TextSet {
	var ids []string
	for _, p := range g.Policies {
		if p.Target.IsGroup() {
			ids = append(ids, p.Target.GroupID)
		}
	}
	return policy.NewIDSet(ids...)
}

func (g *gathering) name(ctx context.Context) {
	users, groups := []string{}, []string(g.groupIDs())
	for _, p := range g.Policies {
		approvers := p.Rules.ApproversOf(policy.ApproverList).With(p.Rules.ApproversOf(policy.EscalationList))
		users, groups = append(users, approvers.Users...), append(groups, approvers.Groups...)
	}
	g.Names = g.tenant.Names(ctx, policy.Approvers{Users: policy.NewIDSet(users...), Groups: policy.NewIDSet(groups...)})
	for i, p := range g.Policies {
		g.Policies[i].GroupName = g.Names[p.Target.GroupID]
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
func Explain(err error) string { return strings.Join(strings.Fields(tenant.Explain(err)), " ") }
