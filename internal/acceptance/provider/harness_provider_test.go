package provider_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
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
	w.watch(watcher{
		beforeApply: func(string) { applying.RLock() },
		afterApply: func() {
			if applying.RUnlock(); applying.TryLock() { // Waiting would hold up a resource that the others wait for.
				defer applying.Unlock()
				act()
			}
		},
	})
}

// slowUntilApplyOf writes terraform_data.slow. Its create lasts until Terraform has asked the provider
// to apply a resource of a type, or has been refused the plan of one. It then leaves the file "done".
func (w *world) slowUntilApplyOf(typeName string) string {
	signal := w.slowFile("signal")
	release := func(of string) {
		if of == typeName && w.command.Load().Verb == "apply" {
			must(os.WriteFile(signal, nil, 0o600))
		}
	}
	w.watch(watcher{beforeApply: release, planRefused: release})
	_ = os.Remove(signal)
	return block("resource", "terraform_data", "slow", fmt.Sprintf("provisioner \"local-exec\" {\ncommand = %q\n}",
		fmt.Sprintf("until [ -e '%s' ]; do sleep 0.05; done; touch '%s'", signal, w.slowFile("done"))))
}

func (w *world) slowFile(name string) string {
	return filepath.Join(filepath.Dir(w.workspace.Dir), name)
}

// watcher is told of Terraform's calls, with the resource's type. Any part may be nil.
type watcher struct {
	beforeApply, planRefused func(typeName string)
	afterApply               func()
}

func (w *world) watch(by watcher) {
	w.serve(provider.Address, func() tfprotov6.ProviderServer { return watchedServer{w.newProviderServer(), by} })
}

type watchedServer struct {
	tfprotov6.ProviderServer
	watcher
}

func (s watchedServer) PlanResourceChange(ctx context.Context, req *tfprotov6.PlanResourceChangeRequest) (*tfprotov6.PlanResourceChangeResponse, error) {
	resp, err := s.ProviderServer.PlanResourceChange(ctx, req)
	isError := func(d *tfprotov6.Diagnostic) bool { return d.Severity == tfprotov6.DiagnosticSeverityError }
	if s.planRefused != nil && err == nil && slices.ContainsFunc(resp.Diagnostics, isError) {
		s.planRefused(req.TypeName)
	}
	return resp, err
}

func (s watchedServer) ApplyResourceChange(ctx context.Context, req *tfprotov6.ApplyResourceChangeRequest) (*tfprotov6.ApplyResourceChangeResponse, error) {
	if s.beforeApply != nil {
		s.beforeApply(req.TypeName)
	}
	if s.afterApply != nil {
		defer s.afterApply()
	}
	return s.ProviderServer.ApplyResourceChange(ctx, req)
}
