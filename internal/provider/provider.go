// Package provider is the Terraform side of the provider: schemas, plan logic
// and diagnostics.
package provider

import (
	"context"
	"time"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/list"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/clock"
	"terraform-provider-pim/internal/tfcommand"
	"terraform-provider-pim/internal/tfmap"
)

// Address is the provider's source address. It names no public registry, where
// a namespace that is not ours could serve someone else's binary.
const Address = "terraform.local/entra/pim"

// Options is what the provider takes from its surroundings. Zero values are
// the real ones.
type Options struct {
	Version string
	// Unlogged is set where Terraform throws the provider's log away.
	Unlogged bool
	auth.Options
	Clock clock.Clock
	// PeerPatience is how long a resource waits for another while nothing else
	// is going on in the provider.
	PeerPatience time.Duration
	// Dir is where Terraform runs, and Command what it was asked to do.
	Dir     string
	Command func() tfcommand.Command
}

type pimProvider struct{ options Options }

var (
	_ provider.ProviderWithFunctions     = (*pimProvider)(nil)
	_ provider.ProviderWithListResources = (*pimProvider)(nil)
)

func (p *pimProvider) Metadata(_ context.Context, _ provider.MetadataRequest, resp *provider.MetadataResponse) {
	resp.TypeName, resp.Version = "pim", p.options.Version
}

func (p *pimProvider) Resources(context.Context) []func() resource.Resource {
	resources := []func() resource.Resource{
		func() resource.Resource { return &wholePolicyResource{policyResource{Shape: tfmap.WholePolicy}} },
	}
	for _, s := range tfmap.RuleShapes {
		resources = append(resources, func() resource.Resource { return &policyResource{Shape: s} })
	}
	return resources
}

func (p *pimProvider) DataSources(context.Context) []func() datasource.DataSource {
	sources := []func() datasource.DataSource{
		func() datasource.DataSource { return &policyDataSource{Shape: tfmap.WholePolicy} },
		func() datasource.DataSource { return &policiesDataSource{} },
		func() datasource.DataSource { return &baselineDataSource{} },
		func() datasource.DataSource { return &approversDataSource{} },
		func() datasource.DataSource { return &groupsDataSource{} },
	}
	for _, s := range tfmap.RuleShapes {
		sources = append(sources, func() datasource.DataSource { return &policyDataSource{Shape: s} })
	}
	return sources
}

func (p *pimProvider) ListResources(context.Context) []func() list.ListResource {
	return []func() list.ListResource{func() list.ListResource { return &policyList{} }}
}

func (p *pimProvider) Functions(context.Context) []func() function.Function {
	return []func() function.Function{
		func() function.Function { return durationSecondsFunction{} },
		func() function.Function { return mergeFunction{} },
		func() function.Function { return normalizeDurationFunction{} },
	}
}
