package tfrun

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"os"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6/tf6server"
)

// reattach is one entry of TF_REATTACH_PROVIDERS.
type reattach struct {
	Protocol        string
	ProtocolVersion int
	Pid             int
	Test            bool
	Addr            struct{ Network, String string }
}

// Attach serves a provider from this process until ctx ends, so that a test can give
// it a clock. Each connection gets an instance of its own, as each would get a process,
// so that aliases, plan and apply share no memory.
func (w *Workspace) Attach(ctx context.Context, address string, server func() tfprotov6.ProviderServer) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go serveOne(ctx, conn, address, server)
		}
	}()

	attached := reattach{Protocol: "grpc", ProtocolVersion: 6, Pid: os.Getpid(), Test: true}
	attached.Addr.Network, attached.Addr.String = "tcp", listener.Addr().String()
	w.attached[address] = attached
	return nil
}

func (w *Workspace) attachments() []string {
	if len(w.attached) == 0 {
		return nil
	}
	encoded, _ := json.Marshal(w.attached) // It holds only text, numbers and flags.
	return append([]string{"TF_REATTACH_PROVIDERS=" + string(encoded)}, quickTerraform...)
}

func serveOne(ctx context.Context, conn net.Conn, address string, server func() tfprotov6.ProviderServer) {
	defer conn.Close()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	configs := make(chan *plugin.ReattachConfig, 1)
	go func() {
		if err := tf6server.Serve(address, server, tf6server.WithDebug(ctx, configs, nil),
			tf6server.WithGoPluginLogger(hclog.NewNullLogger()), tf6server.WithoutLogStderrOverride(), tf6server.WithLogEnvVarName("PIM")); err != nil {
			panic(err)
		}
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
