package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
)

// WithoutLoggers is for a run whose log Terraform throws away. The framework copies a request's loggers for
// each attribute, and keeps them until the process ends. For 1,000 policies that is most of the provider's memory.
func WithoutLoggers(server tfprotov6.ProviderServer) tfprotov6.ProviderServer {
	return serverWithoutLoggers{server.(frameworkServer)}
}

type serverWithoutLoggers struct{ frameworkServer }

func withoutLoggers[Request, Response any](ctx context.Context, method func(context.Context, Request) (Response, error), req Request) (Response, error) {
	bare, cancel := context.WithCancel(context.Background())
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	return method(bare, req)
}

func (s serverWithoutLoggers) ValidateResourceConfig(ctx context.Context, req *tfprotov6.ValidateResourceConfigRequest) (*tfprotov6.ValidateResourceConfigResponse, error) {
	return withoutLoggers(ctx, s.frameworkServer.ValidateResourceConfig, req)
}

func (s serverWithoutLoggers) UpgradeResourceState(ctx context.Context, req *tfprotov6.UpgradeResourceStateRequest) (*tfprotov6.UpgradeResourceStateResponse, error) {
	return withoutLoggers(ctx, s.frameworkServer.UpgradeResourceState, req)
}

func (s serverWithoutLoggers) ReadResource(ctx context.Context, req *tfprotov6.ReadResourceRequest) (*tfprotov6.ReadResourceResponse, error) {
	return withoutLoggers(ctx, s.frameworkServer.ReadResource, req)
}

func (s serverWithoutLoggers) PlanResourceChange(ctx context.Context, req *tfprotov6.PlanResourceChangeRequest) (*tfprotov6.PlanResourceChangeResponse, error) {
	return withoutLoggers(ctx, s.frameworkServer.PlanResourceChange, req)
}

func (s serverWithoutLoggers) ApplyResourceChange(ctx context.Context, req *tfprotov6.ApplyResourceChangeRequest) (*tfprotov6.ApplyResourceChangeResponse, error) {
	return withoutLoggers(ctx, s.frameworkServer.ApplyResourceChange, req)
}
