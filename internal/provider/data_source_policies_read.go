package provider

import (
	"cmp"
	"context"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"golang.org/x/sync/errgroup"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
)

// parallelReads matches the number of resources that Terraform reads at once.
const parallelReads = 10

// namedPolicy is a policy with its role's display name, or "" for none.
type namedPolicy struct {
	policy.Live
	roleName string
}

func (p namedPolicy) Subject() policy.Subject {
	return policy.Subject{Target: p.Target, Role: p.roleName}
}

func (s *run) readNamed(ctx context.Context, target policy.Target) (read namedPolicy, err error) {
	var live policy.Snapshot
	if read.roleName, err = s.tenant.RoleName(ctx, target); err == nil {
		live, err = s.tenant.Await(ctx, target, s.applying.Load())
	}
	read.Live = live.Live
	read.Target = target
	return read, err
}

// readAll reads many policies, in the order given. Each failure is reported
// by its role's name.
func (s *run) readAll(ctx context.Context, targets []policy.Target, diags *diag.Diagnostics) []namedPolicy {
	defer s.review.Enter()()
	policies, errs := make([]namedPolicy, len(targets)), make([]error, len(targets))
	var readers errgroup.Group
	readers.SetLimit(parallelReads)
	for i, target := range targets {
		readers.Go(func() error {
			policies[i], errs[i] = s.readNamed(ctx, target)
			return nil
		})
	}
	_ = readers.Wait() // The errors are in errs.

	// One failed list fails all of its roles in the same words; once is enough.
	reported := map[error]bool{}
	for i, err := range errs {
		if err != nil && !reported[err] {
			reported[err] = true
			diags.AddError("Cannot read "+policies[i].Subject().Label(), tenant.Explain(err))
		}
	}
	return policies
}

// survey reads the policies that the arguments directory_roles and group_ids choose.
func (s *run) survey(ctx context.Context, config tfmap.Attrs, diags *diag.Diagnostics) []namedPolicy {
	if !s.connected(diags) {
		return nil
	}
	var targets []policy.Target
	if !policy.IsOff(config.Flag("directory_roles")) {
		var err error
		if targets, err = s.tenant.DirectoryRoles(ctx); err != nil {
			diags.AddError("Cannot list the policies of the directory roles", tenant.Explain(err))
			return nil
		}
		slices.SortFunc(targets, func(a, b policy.Target) int { return cmp.Compare(a.RoleID, b.RoleID) })
	}
	for _, groupID := range policy.NewIDSet(tfmap.Texts(config["group_ids"])...) {
		targets = append(targets, policy.Target{GroupID: groupID, RoleID: policy.Member}, policy.Target{GroupID: groupID, RoleID: policy.Owner})
	}
	return s.readAll(ctx, targets, diags)
}

const (
	directoryRolesDescription = "Whether to include every directory role. Defaults to `true`."
	groupIDsDescription       = "Object ids of groups whose member and owner policies to include. Graph cannot list the groups that use PIM."
)
