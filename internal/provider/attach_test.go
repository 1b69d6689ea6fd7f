package provider_test

import (
	"context"
	"sync"

	"terraform-provider-pim/internal/provider"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
)

func (w *world) serve(address string, server func() tfprotov6.ProviderServer) {
	must(w.workspace.Attach(w.ctx, address, server))
	w.hasProvider = w.hasProvider || address == provider.Address
}

// afterEachApply calls act whenever a resource has been applied, at a moment when no other is being.
func (w *world) afterEachApply(act func()) {
	applying := &sync.RWMutex{}
	w.serve(provider.Address, func() tfprotov6.ProviderServer { return watchedServer{w.newProviderServer(), applying, act} })
}

type watchedServer struct {
	tfprotov6.ProviderServer
	applying *sync.RWMutex
	act      func()
}

func (s watchedServer) ApplyResourceChange(ctx context.Context, req *tfprotov6.ApplyResourceChangeRequest) (*tfprotov6.ApplyResourceChangeResponse, error) {
	s.applying.RLock()
	resp, err := s.ProviderServer.ApplyResourceChange(ctx, req)
	s.applying.RUnlock()
	if s.applying.TryLock() { // Waiting would hold up a resource that the others wait for.
		defer s.applying.Unlock()
		s.act()
	}
	return resp, err
}
