package tfrun

import (
	"context"
	"sync"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
)

// quickTerraform spares a short run of Terraform its garbage collection and its idle threads.
// A provider that Terraform starts would inherit it, so only a workspace with an attached provider gets it.
var quickTerraform = []string{"GOGC=off", "GOMEMLIMIT=512MiB", "GOMAXPROCS=1"}

// Quick makes an attached provider cheaper to call. It logs nothing, and builds its schema once for all
// instances. Every server that is passed in must therefore be the same provider.
func Quick(server tfprotov6.ProviderServer) tfprotov6.ProviderServer {
	return quickServer{server.(listingServer)}
}

type listingServer interface {
	tfprotov6.ProviderServer
	tfprotov6.ListResourceServer
}

type quickServer struct{ listingServer }

var sharedSchema struct {
	sync.Once
	response *tfprotov6.GetProviderSchemaResponse
	err      error
}

func (s quickServer) GetProviderSchema(_ context.Context, req *tfprotov6.GetProviderSchemaRequest) (*tfprotov6.GetProviderSchemaResponse, error) {
	sharedSchema.Do(func() {
		sharedSchema.response, sharedSchema.err = s.listingServer.GetProviderSchema(context.Background(), req)
	})
	return sharedSchema.response, sharedSchema.err
}

// withoutLoggers drops a request's loggers, which the framework would copy for each attribute.
func withoutLoggers[Request, Response any](ctx context.Context, method func(context.Context, Request) (Response, error), req Request) (Response, error) {
	bare, cancel := context.WithCancel(context.Background())
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	return method(bare, req)
}

func (s quickServer) ValidateProviderConfig(ctx context.Context, req *tfprotov6.ValidateProviderConfigRequest) (*tfprotov6.ValidateProviderConfigResponse, error) {
	return withoutLoggers(ctx, s.listingServer.ValidateProviderConfig, req)
}

func (s quickServer) ValidateResourceConfig(ctx context.Context, req *tfprotov6.ValidateResourceConfigRequest) (*tfprotov6.ValidateResourceConfigResponse, error) {
	return withoutLoggers(ctx, s.listingServer.ValidateResourceConfig, req)
}

func (s quickServer) UpgradeResourceState(ctx context.Context, req *tfprotov6.UpgradeResourceStateRequest) (*tfprotov6.UpgradeResourceStateResponse, error) {
	return withoutLoggers(ctx, s.listingServer.UpgradeResourceState, req)
}

func (s quickServer) ReadResource(ctx context.Context, req *tfprotov6.ReadResourceRequest) (*tfprotov6.ReadResourceResponse, error) {
	return withoutLoggers(ctx, s.listingServer.ReadResource, req)
}

func (s quickServer) PlanResourceChange(ctx context.Context, req *tfprotov6.PlanResourceChangeRequest) (*tfprotov6.PlanResourceChangeResponse, error) {
	return withoutLoggers(ctx, s.listingServer.PlanResourceChange, req)
}

func (s quickServer) ApplyResourceChange(ctx context.Context, req *tfprotov6.ApplyResourceChangeRequest) (*tfprotov6.ApplyResourceChangeResponse, error) {
	return withoutLoggers(ctx, s.listingServer.ApplyResourceChange, req)
}

func (s quickServer) ImportResourceState(ctx context.Context, req *tfprotov6.ImportResourceStateRequest) (*tfprotov6.ImportResourceStateResponse, error) {
	return withoutLoggers(ctx, s.listingServer.ImportResourceState, req)
}

func (s quickServer) ReadDataSource(ctx context.Context, req *tfprotov6.ReadDataSourceRequest) (*tfprotov6.ReadDataSourceResponse, error) {
	return withoutLoggers(ctx, s.listingServer.ReadDataSource, req)
}
