package planjson

import (
	"regexp"
	"slices"
	"strings"
)

// isPartial reports whether Terraform planned only some resources, as with -target.
func (doc document) isPartial() bool {
	switch {
	case doc.Errored:
		return false
	case doc.Complete != nil:
		return !*doc.Complete
	case len(doc.ResourceChanges) == 0:
		return false // So is a -refresh-only plan.
	}
	// OpenTofu does not say, but a whole plan has an entry for each resource.
	planned := map[string]bool{}
	for _, change := range doc.ResourceChanges {
		planned[change.Address] = true
	}
	for r := range doc.PriorState.Values.Root.all() {
		if r.Mode != "data" && !planned[r.Address] {
			return true
		}
	}
	return doc.Configuration.Root.hasBlockBeside(planned, "")
}

// plansNothing holds where the configuration has a resource and the plan has no entry at all, as with -refresh-only.
func (doc document) plansNothing() bool {
	return len(doc.ResourceChanges) == 0 && doc.Configuration.Root.hasBlockBeside(nil, "")
}

// OmitsResources holds where the plan may not show all that its configuration states.
func (p *Plan) OmitsResources() bool { return p.Partial || p.plansNothing || len(p.Unplanned) > 0 }

// hasBlockBeside passes over what count or for_each may leave without an instance.
func (m module) hasBlockBeside(planned map[string]bool, prefix string) bool {
	for name, call := range m.Calls {
		if !call.repeats() && call.Module.hasBlockBeside(planned, prefix+"module."+name+".") {
			return true
		}
	}
	return slices.ContainsFunc(m.Resources, func(b block) bool { return b.Mode == "managed" && !b.repeats() && !planned[prefix+b.Address] })
}

// otherProvidersTypes manage the same policies. Those of anyRequestProviders do where their URL or type says so.
var (
	otherProvidersTypes = []string{"azurerm_role_management_policy", "azuread_group_role_management_policy"}
	anyRequestProviders = []string{"azapi", "msgraph"}
	policiesInURL       = regexp.MustCompile(`(?i)/roleManagementPolicies`)
)

// isNotCovered holds for another provider's resource that writes to a PIM policy, or may.
func (c resourceChange) isNotCovered() bool {
	if c.Mode == "data" || !c.writes() {
		return false
	}
	provider, _, _ := strings.Cut(c.Type, "_")
	return slices.Contains(otherProvidersTypes, c.Type) ||
		(slices.Contains(anyRequestProviders, provider) && (policiesInURL.Match(c.Change.After) || policiesInURL.Match(c.Change.Before)))
}
