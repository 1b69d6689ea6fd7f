// Package commandline tests tfpim together with real Terraform.
package commandline

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"

	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/provider"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/tools/tfrun"
)

// shell runs tfpim and Terraform against one fixture.
type shell struct {
	*clitest.Shell
	// command is what a provider that Terraform starts would read of its parent.
	command atomic.Pointer[outside.Command]
}

func newShell(t *testing.T, tenant *fixture.Tenant) *shell {
	sh := &shell{Shell: clitest.NewShell(t, tenant)}
	sh.command.Store(&outside.Command{})
	return sh
}

func TestMain(m *testing.M) {
	// The provider runs in this process, where it would log every call.
	_, _ = os.Setenv("TF_LOG_SDK", "off"), os.Setenv("TF_LOG_PROVIDER_PIM", "off")
	debug.SetGCPercent(400)
	os.Exit(m.Run())
}

// newWorkspace gives Terraform a provider that signs in as the shell does.
func (sh *shell) newWorkspace() *tfrun.Workspace {
	workspace, err := tfrun.New(sh.T.TempDir())
	if err == nil {
		err = workspace.Attach(sh.T.Context(), provider.Address, func() tfprotov6.ProviderServer {
			return tfrun.Quick(provider.NewServer(provider.Options{
				Options: sh.SignIn, Clock: sh.Clock, Outside: func() outside.View {
					return outside.Look(outside.Options{Command: *sh.command.Load(), Dir: workspace.Dir, TempDir: filepath.Dir(workspace.Dir)})
				},
			}))
		})
	}
	if err != nil {
		sh.T.Fatal(err)
	}
	return workspace
}
