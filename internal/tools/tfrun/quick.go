package tfrun

import (
	"context"
	"sync"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"

	"terraform-provider-pim/internal/provider"
)

// quickTerraform spares a short run of Terraform its garbage collection and its idle threads.
// A provider that Terraform starts would inherit it, so only a workspace with an attached provider gets it.
var quickTerraform = []string{"GOGC=off", "GOMEMLIMIT=512MiB", "GOMAXPROCS=1"}

// Quick makes an attached provider cheaper to call. It logs nothing, and builds its schema once for all
// instances. Every server that is passed in must therefore be the same provider.
func Quick(server tfprotov6.ProviderServer) tfprotov6.ProviderServer {
	return quickServer{provider.WithoutLoggers(server).(listingServer)}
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
