package planjson

import "cmp"

// Some of what a plan says of one resource stands only in its others.

// Connection is the same for resources that are sure to be read through one provider.
func (r Resource) Connection() string {
	if r.HasInstances {
		return r.Alias + " " + cmp.Or(r.Tenant, r.Address)
	}
	return r.Alias
}

// shareTenants gives a resource the tenant that another of its provider configuration shows.
// One that goes shows none: its state is not refreshed, and the plan may lack its configuration.
func (p *Plan) shareTenants() {
	shown := map[string]string{}
	for _, r := range p.Resources {
		if r.Tenant != "" && r.New != nil {
			shown[r.Connection()] = r.Tenant
		}
	}
	for i, r := range p.Resources {
		if r.New != nil {
			p.Resources[i].Tenant = cmp.Or(r.Tenant, shown[r.Connection()])
		}
	}
}

// dropUnrefreshed keeps an old state from passing for the live policy. Terraform shows a resource that
// goes as it was before the refresh, and -refresh=false or a provider whose arguments are unknown refreshes nothing.
func (p *Plan) dropUnrefreshed() {
	readTheTenant := map[string]bool{}
	for _, r := range p.Resources {
		if r.New != nil && !r.New.pending && len(r.New.Want)+len(r.New.Unknown) > 0 {
			readTheTenant[r.Connection()] = true
		}
	}
	for _, r := range p.Resources {
		if r.Old != nil && (r.New == nil || !readTheTenant[r.Connection()]) {
			r.Old.Held = nil
		}
	}
}
