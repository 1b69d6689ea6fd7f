package planjson

import "cmp"

// Some of what a plan says of one resource stands only in its others.

// shareTenants gives a resource the tenant that another of its provider configuration shows.
func (p *Plan) shareTenants(hasAliases bool) {
	shown, former := map[string]string{}, ""
	for _, r := range p.Resources {
		switch {
		case r.Tenant == "":
		case r.New != nil:
			shown[r.Alias] = r.Tenant
		case !hasAliases: // The plan does not show the configuration of one that goes.
			former = r.Tenant
		}
	}
	for i, r := range p.Resources {
		if p.Resources[i].Tenant = cmp.Or(r.Tenant, shown[r.Alias]); p.Resources[i].Tenant == "" && !r.ChoosesTenant {
			p.Resources[i].Tenant = former
		}
	}
}

// dropUnrefreshed keeps an old state from passing for the live policy. Terraform shows a resource that
// goes as it was before the refresh, and -refresh=false or a provider whose arguments are unknown refreshes nothing.
func (p *Plan) dropUnrefreshed() {
	readTheTenant := map[string]bool{}
	for _, r := range p.Resources {
		if r.New != nil && !r.New.pending && len(r.New.Want)+len(r.New.Unknown) > 0 {
			readTheTenant[r.Alias] = true
		}
	}
	for _, r := range p.Resources {
		if r.Old != nil && (r.New == nil || !readTheTenant[r.Alias]) {
			r.Old.Held = nil
		}
	}
}
