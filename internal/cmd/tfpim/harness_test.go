package main

import (
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/clock"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/provider"
	"terraform-provider-pim/internal/tfcommand"
	"terraform-provider-pim/internal/tfrun"
)

// shell runs tfpim in this process, signed in to a fixture on loopback.
type shell struct {
	t      *testing.T
	server *fixture.Server
	env    map[string]string
	// command is what a provider that Terraform starts would read of its parent.
	command atomic.Pointer[tfcommand.Command]
	surroundings
}

func newShell(t *testing.T, tenant *fixture.Tenant) *shell {
	fake := clock.NewFake(time.Date(2026, 12, 1, 12, 0, 0, 0, time.UTC))
	sh := &shell{t: t, server: fixture.New(tenant, fixture.Options{Now: fake.Now})}
	sh.command.Store(&tfcommand.Command{})
	listener := sh.server.Start()
	t.Cleanup(listener.Close)
	sh.env = map[string]string{
		"PIM_GRAPH_ENDPOINT": listener.URL, "PIM_ACCESS_TOKEN": fixture.AccessToken,
		"PIM_ARM_ENDPOINT": listener.URL, "PIM_ARM_ACCESS_TOKEN": fixture.ARMAccessToken,
	}
	sh.surroundings = surroundings{stdin: strings.NewReader(""), clock: fake, signIn: auth.Options{Getenv: func(name string) string { return sh.env[name] }}}
	return sh
}

// The provider runs in this process, where it would log every call.
var quietenProvider = sync.OnceFunc(func() {
	_, _ = os.Setenv("TF_LOG_SDK", "off"), os.Setenv("TF_LOG_PROVIDER_PIM", "off")
})

// newWorkspace gives Terraform a provider that signs in as the shell does.
func (sh *shell) newWorkspace() *tfrun.Workspace {
	quietenProvider()
	workspace, err := tfrun.New(sh.t.TempDir())
	if err == nil {
		workspace.Env = []string{"GOGC=400"}
		err = workspace.Attach(sh.t.Context(), provider.Address, func() tfprotov6.ProviderServer {
			return provider.NewServer(provider.Options{
				Options: sh.signIn, Clock: sh.clock, Dir: workspace.Dir, Unlogged: true, Command: func() tfcommand.Command { return *sh.command.Load() },
			})
		})
	}
	if err != nil {
		sh.t.Fatal(err)
	}
	return workspace
}

// outcome is what one command did.
type outcome struct {
	code           int
	stdout, stderr string
}

// tfpim also checks that the command only read.
func (sh *shell) tfpim(args ...string) outcome {
	sh.t.Helper()
	var stdout, stderr strings.Builder
	sh.stdout, sh.stderr = &stdout, &stderr
	sh.server.ResetRequests()
	code := run(sh.t.Context(), args, sh.surroundings)
	for _, request := range sh.server.Requests() {
		if request.Method != http.MethodGet {
			sh.t.Errorf("tfpim %s sent %s %s", args[0], request.Method, request.Path)
		}
	}
	return outcome{code, stdout.String(), stderr.String()}
}
