package provider

import (
	"context"
	"errors"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tenant"
)

const (
	directoryRolesDescription = "Whether to include every directory role. Defaults to `true`."
	groupIDsDescription       = "Object ids of groups whose member and owner policies to include."
	discoverGroupsDescription = "Whether to include every group that uses PIM, as `pim_groups` finds them. Defaults to `false`."
	scopesDescription         = "Ids of Azure scopes whose policies to include."
	scopeRolesDescription     = "The Azure roles to include at each of `scopes`, by name or id. With none, those whose policy has been edited."
)

// survey reads the policies that the arguments of pim_role_policies, or of the list resource, choose.
func (s *run) survey(ctx context.Context, config attribute.Attrs, diags *diag.Diagnostics) []tenant.Named {
	if !s.connected(diags) {
		return nil
	}
	defer s.peers.Busy()()
	policies, err := s.tenant.Survey(ctx, tenant.Selection{
		DirectoryRoles: !policy.IsOff(config.Flag("directory_roles")), GroupIDs: attribute.Texts(config["group_ids"]), DiscoverGroups: policy.IsOn(config.Flag("discover_groups")),
		Scopes: attribute.Texts(config["scopes"]), ScopeRoles: attribute.Texts(config["scope_roles"]), Wait: s.peers.Applying(),
	})
	reportListError(err, diags)
	return readable(policies, diags)
}

func reportListError(err error, diags *diag.Diagnostics) {
	if failed, ok := errors.AsType[*tenant.ListError](err); ok {
		diags.AddError("Cannot list "+failed.What, tenant.Explain(err))
	}
}

// readable reports each policy that could not be read by its role's name, and returns the rest.
func readable(policies []tenant.Named, diags *diag.Diagnostics) (read []tenant.Named) {
	// One failed list fails all of its roles in the same words; once is enough.
	reported := map[error]bool{}
	for _, p := range policies {
		switch {
		case p.Err == nil:
			read = append(read, p)
		case p.Skippable:
			diags.AddWarning("Leaving out "+p.Subject().Label()+", which cannot be read", tenant.Explain(p.Err))
		case !reported[p.Err]:
			reported[p.Err] = true
			diags.AddError("Cannot read "+p.Subject().Label(), tenant.Explain(p.Err))
		}
	}
	return read
}
