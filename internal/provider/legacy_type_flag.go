package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
)

// A value that is partly unknown may turn out to equal the state's, in another spelling. Terraform insists
// that a plan shows the configuration's value or the state's, and the same one again at apply.
// Which is right is not known yet. So the value is planned as unknown, which only the protocol's legacy
// type flag allows. The framework has no way to set it. The flag must gain no further use.

type frameworkServer interface {
	tfprotov6.ProviderServer
	tfprotov6.ListResourceServer
}

type serverWithLegacyTypeFlag struct{ frameworkServer }

type legacyTypeFlagKey struct{}

func (s serverWithLegacyTypeFlag) PlanResourceChange(ctx context.Context, req *tfprotov6.PlanResourceChangeRequest) (*tfprotov6.PlanResourceChangeResponse, error) {
	var flag bool
	resp, err := s.frameworkServer.PlanResourceChange(context.WithValue(ctx, legacyTypeFlagKey{}, &flag), withBlankProposal(req))
	if resp != nil {
		resp.UnsafeToUseLegacyTypeSystem = flag //nolint:staticcheck // No other field lets a stated value be planned as unknown.
	}
	return resp, err
}

// setLegacyTypeFlag says that this one plan leaves unknown a value that the configuration states.
func setLegacyTypeFlag(ctx context.Context) {
	if flag, ok := ctx.Value(legacyTypeFlagKey{}).(*bool); ok {
		*flag = true
	}
}
