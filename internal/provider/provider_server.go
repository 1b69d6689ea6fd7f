package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
)

// NewServer returns the provider as Terraform speaks to it.
func NewServer(o Options) tfprotov6.ProviderServer {
	return server{providerserver.NewProtocol6(&pimProvider{options: o})().(frameworkServer)}
}

type frameworkServer interface {
	tfprotov6.ProviderServer
	tfprotov6.ListResourceServer
}

// server adds the one thing to a plan that the framework has no field for.
type server struct{ frameworkServer }

type withholdingKey struct{}

func (s server) PlanResourceChange(ctx context.Context, req *tfprotov6.PlanResourceChangeRequest) (*tfprotov6.PlanResourceChangeResponse, error) {
	var withholds bool
	resp, err := s.frameworkServer.PlanResourceChange(context.WithValue(ctx, withholdingKey{}, &withholds), req)
	if resp != nil {
		// Terraform otherwise insists on the configuration's value or the state's, and
		// then on the same one at apply. Which of them is right is not known yet.
		resp.UnsafeToUseLegacyTypeSystem = withholds //nolint:staticcheck // No other field lets a stated value be planned as unknown.
	}
	return resp, err
}

// noteWithholding says that this plan leaves unknown a value that the configuration states.
func noteWithholding(ctx context.Context) {
	if withholds, ok := ctx.Value(withholdingKey{}).(*bool); ok {
		*withholds = true
	}
}
