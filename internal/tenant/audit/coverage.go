package audit

import (
	"cmp"
	"context"
	"slices"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// coverage works out which policies a standard covers, with no request that it does not need.
type coverage struct {
	Scope
	tenant   *tenant.Tenant
	standard baseline.Standard

	// held has the roles of each group of which they are known, by the group's id.
	held         map[string][]string
	heldRolesErr error
}

func (c *coverage) anyBaseline(holds func(baseline.Baseline) bool) bool {
	return slices.ContainsFunc(c.standard.Baselines, holds)
}

func (c *coverage) subjectOf(target policy.Target, labelled *bool) baseline.Subject {
	return baseline.Subject{Target: target, Labelled: policy.IsOn(labelled), HeldRoleIDs: c.held[target.GroupID]}
}

func (c *coverage) covers(s baseline.Subject) bool {
	return c.anyBaseline(func(b baseline.Baseline) bool { return b.Applies(s) })
}

// mayCoverUnseen holds for a group's policy that a control may cover by a role which could not be read.
func (c *coverage) mayCoverUnseen(target policy.Target) bool {
	return c.heldRolesErr != nil && target.IsGroup() && c.anyBaseline(func(b baseline.Baseline) bool {
		return b.GoesByHeldRoles() && (!b.CoversGroups || target.RoleID == policy.Member)
	})
}

// read returns the surveyed policies, and then the others that a control covers.
func (c *coverage) read(ctx context.Context) ([]tenant.Named, error) {
	targets, err := c.candidates(ctx)
	if err != nil {
		return nil, err
	}
	surveyed := map[policy.Target]bool{}
	for _, p := range c.Surveyed {
		surveyed[p.Target], targets = true, append(targets, p.Target)
	}
	c.findHeldRoles(ctx, targets)

	targets = slices.DeleteFunc(targets, func(target policy.Target) bool {
		var labelled *bool
		if !surveyed[target] && target.IsDirectory() && c.anyBaseline(baseline.Baseline.GoesByLabel) {
			labelled = c.tenant.Privileged(ctx, target)
		}
		return surveyed[target] || (target.IsDirectory() && c.SkipDirectoryRoles) || !c.covers(c.subjectOf(target, labelled))
	})
	slices.SortFunc(targets, func(a, b policy.Target) int { return cmp.Compare(a.String(), b.String()) })
	return append(slices.Clone(c.Surveyed), c.tenant.ReadAll(ctx, slices.Compact(targets), c.Wait)...), nil
}

func (c *coverage) candidates(ctx context.Context) (targets []policy.Target, err error) {
	needsEveryRole := false
	for _, b := range c.standard.Baselines {
		named, isWhole := b.NamedPolicies()
		targets, needsEveryRole = append(targets, named...), needsEveryRole || !isWhole
		for _, roleID := range b.AzureRoleIDs() {
			for _, scope := range c.AzureScopes {
				targets = append(targets, policy.Target{Scope: scope, RoleID: roleID})
			}
		}
	}
	groups := c.Groups
	if c.DiscoverGroups && c.anyBaseline(baseline.Baseline.MayCoverGroups) {
		discovered, err := c.tenant.PIMGroups(ctx)
		if err != nil {
			return nil, err
		}
		groups = slices.Concat(groups, discovered)
	}
	for _, group := range groups {
		targets = append(targets, policy.Target{GroupID: group.ID, RoleID: policy.Member}, policy.Target{GroupID: group.ID, RoleID: policy.Owner})
	}
	var roles []policy.Target
	if needsEveryRole && !c.SkipDirectoryRoles {
		roles, err = c.tenant.DirectoryRoles(ctx)
	}
	return append(targets, roles...), err
}

func (c *coverage) findHeldRoles(ctx context.Context, targets []policy.Target) {
	c.held = map[string][]string{}
	add := func(groups []tenant.PIMGroup) {
		for _, group := range groups {
			c.held[group.ID] = policy.NewTextSet(slices.Concat(c.held[group.ID], group.RoleIDs)...)
		}
	}
	add(c.Groups)
	var toLookUp []tenant.PIMGroup
	for _, target := range targets {
		if _, isGiven := c.held[target.GroupID]; target.IsGroup() && (!isGiven || c.DiscoverGroups) {
			toLookUp = append(toLookUp, tenant.PIMGroup{ID: target.GroupID})
		}
	}
	if c.anyBaseline(baseline.Baseline.GoesByHeldRoles) {
		toLookUp, c.heldRolesErr = c.tenant.WithRoles(ctx, toLookUp)
		add(toLookUp)
	}
}
