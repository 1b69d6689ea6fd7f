package provider_test

import (
	"crypto/rand"
	"maps"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"

	"terraform-provider-pim/internal/provider"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/tools/tfrun"
)

// scenario is one folder and its state on a stage. Unlike a world it knows no fixture, so it also runs against a real tenant.
// It takes two runs of Terraform for a step, where terraform-plugin-testing takes about ten.
type scenario struct {
	t         *testing.T
	workspace *tfrun.Workspace
	getenv    func(string) string
	command   atomic.Pointer[outside.Command]
}

func (s stage) newScenario(t *testing.T) *scenario {
	workspace, err := tfrun.New(t.TempDir())
	must(err)
	sc, options := &scenario{t: t, workspace: workspace, getenv: s.options.Getenv}, s.options
	options.Outside = func() outside.View {
		return outside.Look(outside.Options{Command: *sc.command.Load(), Dir: workspace.Dir, TempDir: filepath.Dir(workspace.Dir)})
	}
	must(workspace.Attach(t.Context(), provider.Address, func() tfprotov6.ProviderServer { return tfrun.Quick(provider.NewServer(options)) }))
	return sc
}

func (sc *scenario) run(args ...string) result {
	sc.t.Helper()
	cmd := sc.workspace.Command(sc.t.Context(), append(args, "-json")...)
	sc.command.Store(new(outside.ParseCommand(rand.Text(), cmd.Args, sc.getenv)))
	output, err := cmd.CombinedOutput()
	return parseResult(sc.t, string(output), err == nil).passes()
}

func (sc *scenario) plan(config string, args ...string) result {
	sc.t.Helper()
	must(sc.workspace.Write("main.tf", tfrun.Requirement+config))
	return sc.run(append([]string{"plan"}, args...)...)
}

// converge applies a configuration and checks that one apply was enough.
func (sc *scenario) converge(config string) result {
	sc.t.Helper()
	must(sc.workspace.Write("main.tf", tfrun.Requirement+config))
	applied := sc.run("apply", "-auto-approve")
	sc.plan(config).isEmpty()
	return applied
}

func (sc *scenario) destroy() {
	sc.t.Helper()
	sc.run("destroy", "-auto-approve")
}

// plansAll checks that the plan has one action for the addresses that are the map's keys, and nothing else.
func (r result) plansAll(addresses map[string]string, action string) {
	r.t.Helper()
	r.passes()
	if !maps.EqualFunc(r.changes, addresses, func(planned, _ string) bool { return planned == action }) {
		r.t.Fatalf("planned %v, want %s of each of %d resources", r.changes, action, len(addresses))
	}
}
