// Package provider is the Terraform side of the provider: schemas, plan logic
// and diagnostics.
package provider

import (
	"context"
	"os"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/list"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"

	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/provider/peers"
	"terraform-provider-pim/internal/support/clock"
)

// Address is the provider's source address. It names no public registry, where
// a namespace that is not ours could serve someone else's binary.
const Address = "terraform.local/entra/pim"

// Options is what the provider takes from its surroundings. Zero values are
// the real ones.
type Options struct {
	Version string
	auth.Options
	Clock        clock.Clock
	PeerTimeouts peers.Timeouts
	// Outside looks beside the protocol, once in each provider process.
	Outside func() outside.View
}

func (o Options) getenv(name string) string {
	if o.Getenv == nil {
		return os.Getenv(name)
	}
	return o.Getenv(name)
}

func (o Options) lookOutside() outside.View {
	if o.Outside != nil {
		return o.Outside()
	}
	return outside.Look(outside.Options{Command: outside.ParentCommand(o.getenv), DataDir: o.getenv("TF_DATA_DIR")})
}

// NewServer returns the provider as Terraform speaks to it.
func NewServer(o Options) tfprotov6.ProviderServer {
	return serverWithLegacyTypeFlag{providerserver.NewProtocol6(&pimProvider{o, sync.OnceValue(o.lookOutside)})().(frameworkServer)}
}

type pimProvider struct {
	options Options
	outside func() outside.View
}

var (
	_ provider.ProviderWithFunctions     = (*pimProvider)(nil)
	_ provider.ProviderWithListResources = (*pimProvider)(nil)
)

func (p *pimProvider) Metadata(_ context.Context, _ provider.MetadataRequest, resp *provider.MetadataResponse) {
	resp.TypeName, resp.Version = "pim", p.options.Version
}

func (p *pimProvider) Resources(context.Context) []func() resource.Resource {
	resources := []func() resource.Resource{
		func() resource.Resource {
			return &wholePolicyResource{policyResource{Shape: attribute.WholePolicy, outside: p.outside}}
		},
	}
	for _, s := range attribute.Shapes[1:] {
		resources = append(resources, func() resource.Resource { return &policyResource{Shape: s, outside: p.outside} })
	}
	return resources
}

func (p *pimProvider) DataSources(context.Context) []func() datasource.DataSource {
	sources := []func() datasource.DataSource{
		func() datasource.DataSource { return &policiesDataSource{} },
		func() datasource.DataSource { return &baselineDataSource{} },
		func() datasource.DataSource { return &approversDataSource{} },
		func() datasource.DataSource { return &groupsDataSource{} },
	}
	for _, s := range attribute.Shapes {
		sources = append(sources, func() datasource.DataSource { return &policyDataSource{Shape: s} })
	}
	return sources
}

func (p *pimProvider) ListResources(context.Context) []func() list.ListResource {
	return []func() list.ListResource{func() list.ListResource { return &policyList{} }}
}

func (p *pimProvider) Functions(context.Context) []func() function.Function {
	return []func() function.Function{
		func() function.Function { return atLeastFunction{} },
		func() function.Function { return durationSecondsFunction{} },
		func() function.Function { return mergeFunction{} },
		func() function.Function { return normalizeDurationFunction{} },
	}
}
