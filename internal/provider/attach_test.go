package provider_test

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"os"
	"sync"

	"terraform-provider-pim/internal/provider"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6/tf6server"
)

type reattach struct {
	Protocol        string
	ProtocolVersion int
	Pid             int
	Test            bool
	Addr            struct{ Network, String string }
}

// serve runs a provider in this process, for Terraform to attach to. Each
// connection gets an instance of its own, as each would get a process, so that
// aliases, plan and apply share no memory.
func (w *world) serve(address string, server func() tfprotov6.ProviderServer) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(err)
	context.AfterFunc(w.ctx, func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go serveOne(w.ctx, conn, address, server)
		}
	}()

	attached := reattach{Protocol: "grpc", ProtocolVersion: 6, Pid: os.Getpid(), Test: true}
	attached.Addr.Network, attached.Addr.String = "tcp", listener.Addr().String()
	w.attached[address] = attached
	encoded, err := json.Marshal(w.attached)
	must(err)
	w.workspace.Env = []string{"TF_REATTACH_PROVIDERS=" + string(encoded)}
}

func serveOne(ctx context.Context, conn net.Conn, address string, server func() tfprotov6.ProviderServer) {
	defer conn.Close()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	configs := make(chan *plugin.ReattachConfig, 1)
	go func() {
		must(tf6server.Serve(address, server, tf6server.WithDebug(ctx, configs, nil),
			tf6server.WithGoPluginLogger(hclog.NewNullLogger()), tf6server.WithoutLogStderrOverride(), tf6server.WithLogEnvVarName("PIM")))
	}()
	var config *plugin.ReattachConfig
	select {
	case config = <-configs:
	case <-ctx.Done():
		return
	}
	inner, err := net.Dial(config.Addr.Network(), config.Addr.String())
	if err != nil {
		return // The test has ended.
	}
	defer inner.Close()
	go func() { _, _ = io.Copy(conn, inner) }()
	_, _ = io.Copy(inner, conn)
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
