package provider_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"flag"
	"fmt"
	"net/http"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/provider"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/provider/peers"
	"terraform-provider-pim/internal/support/clock"
	"terraform-provider-pim/internal/tools/tfrun"
)

func TestMain(m *testing.M) {
	cli, err := tfrun.Find()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	for name, value := range map[string]string{
		"CHECKPOINT_DISABLE": "1", "TF_CLI_CONFIG_FILE": os.DevNull, "TF_LOG_SDK": "off", "TF_LOG_PROVIDER_PIM": "off",
		// The testing library runs the same CLI, and serves the provider under its own address.
		"TF_ACC_TERRAFORM_PATH": cli, "TF_ACC_PROVIDER_HOST": "terraform.local", "TF_ACC_PROVIDER_NAMESPACE": "entra",
		"GOGC": "400", // Terraform spends much of a short run collecting garbage.
	} {
		must(os.Setenv(name, value))
	}
	debug.SetGCPercent(400)
	// Property tests run real Terraform, so they are few and seeded. Flags override both.
	must(flag.Set("rapid.seed", "1"))
	must(flag.Set("rapid.checks", "4"))
	os.Exit(m.Run())
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// world is a fixture tenant, the provider, and real Terraform between them.
type world struct {
	t      testingT
	server *fixture.Server
	clock  *clock.Fake
	// env is the provider's environment. options is read whenever Terraform starts the provider.
	env     map[string]string
	options provider.Options
	// arguments go into the provider block.
	arguments string
	// checksReferences is set by the tests of what rules point at. The others make up their approvers.
	checksReferences bool
	workspace        *tfrun.Workspace
	hasProvider      bool
	// command is what Terraform is running, which the provider cannot see from inside the tests.
	command atomic.Pointer[outside.Command]
	ctx     context.Context
}

// testingT lets a property test stand in for the test.
type testingT interface {
	Helper()
	Cleanup(func())
	Errorf(string, ...any)
	Fatalf(string, ...any)
}

// wholeTenant also marks the test as parallel.
func wholeTenant(t *testing.T) *world {
	t.Parallel()
	return worldOf(t, fixture.Embedded())
}

// newWorld is wholeTenant with few roles.
func newWorld(t *testing.T) *world { return wholeTenant(t).withFewRoles() }

// crowdedWorld is newWorld with someRoles too, for a test that gives each of many cases a role.
func crowdedWorld(t *testing.T) *world { return wholeTenant(t).withFewRoles(someRoles...) }

// smallWorld also has few Azure roles, for a test that lists all of a scope's policies.
func smallWorld(t *testing.T) *world {
	t.Parallel()
	return worldOf(t, fixture.Small())
}

// withFewRoles leaves out the policies that no test names, since listing them is much of a command's time.
func (w *world) withFewRoles(more ...string) *world {
	kept := []fixture.Ref{fixture.Role(fixture.CustomRoleID), w.role("Global Reader")}
	for _, name := range append(strings.Split("Global,Privileged Role,User,SharePoint,Exchange,Hybrid Identity,Application,Cloud Application,Teams", ","), more...) {
		kept = append(kept, w.role(name+" Administrator"))
	}
	for _, ref := range w.server.Refs() {
		if ref.GroupID == "" && !slices.Contains(kept, ref) {
			w.server.RemovePolicy(ref)
		}
	}
	return w
}

func recordedWorld(t *testing.T) *world {
	dir := os.Getenv("PIM_TEST_RECORDINGS")
	if dir == "" {
		t.Skip("PIM_TEST_RECORDINGS does not name the folder of responses recorded from a real tenant")
	}
	t.Parallel()
	tenant, err := fixture.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return worldOf(t, tenant)
}

func worldOf(t testingT, tenant *fixture.Tenant) *world {
	w := &world{t: t, clock: clock.NewFake(time.Now().Truncate(time.Second))}
	w.server = fixture.New(tenant, fixture.Options{Now: w.clock.Now})
	listener := w.server.Start()
	t.Cleanup(listener.Close)
	w.env = map[string]string{
		"PIM_GRAPH_ENDPOINT": listener.URL, "PIM_ACCESS_TOKEN": fixture.AccessToken,
		"PIM_ARM_ENDPOINT": listener.URL, "PIM_ARM_ACCESS_TOKEN": fixture.ARMAccessToken,
	}
	w.options = provider.Options{Version: "test", Clock: w.clock, PeerTimeouts: longPeerTimeouts}
	w.options.Getenv = func(name string) string { return w.env[name] }

	root, err := os.MkdirTemp("", "pim-test")
	must(err)
	w.workspace, err = tfrun.New(root)
	must(err)
	w.command.Store(&outside.Command{})
	w.options.Outside = func() outside.View {
		return outside.Look(outside.Options{Command: *w.command.Load(), Dir: w.workspace.Dir, TempDir: root, DataDir: w.env["TF_DATA_DIR"]})
	}
	ctx, cancel := context.WithCancel(context.Background())
	w.ctx = ctx
	t.Cleanup(func() {
		cancel()
		_ = os.RemoveAll(root)
	})
	return w
}

// longPeerTimeouts outlast a slow machine. No test waits them out.
var longPeerTimeouts = peers.Timeouts{Plan: time.Minute, Weakening: time.Millisecond, Apply: time.Minute}

// withShortPeerTimeouts is for tests in which a resource waits for a peer that never comes.
func (w *world) withShortPeerTimeouts() *world {
	w.options.PeerTimeouts = peers.Timeouts{Brief: time.Nanosecond, Plan: time.Nanosecond, Weakening: time.Nanosecond, Apply: time.Nanosecond}
	return w
}

// blind keeps the source, the command line and the shared files from the provider.
func (w *world) blind() *world {
	w.options.Outside = func() outside.View { return outside.Nothing }
	return w
}

func (w *world) newProviderServer() tfprotov6.ProviderServer {
	return tfrun.Quick(provider.NewServer(w.options))
}

// write replaces the configuration.
func (w *world) write(config string) {
	must(w.workspace.Write("main.tf", tfrun.Requirement+"provider \"pim\" {\n"+w.providerArguments()+"\n}\n"+config))
}

func (w *world) providerArguments() string {
	if w.checksReferences {
		return w.arguments
	}
	return w.arguments + "\nreferences = \"ignore\""
}

// prepare starts a command a minute after the last, with an empty request log.
func (w *world) prepare(args ...string) {
	if !w.hasProvider {
		w.serve(provider.Address, w.newProviderServer)
	}
	w.command.Store(new(outside.ParseCommand(rand.Text(), append([]string{w.workspace.CLI}, args...), w.options.Getenv)))
	w.clock.Advance(time.Minute)
	w.server.ResetRequests()
}

// run runs one Terraform command, and checks on the way that only an apply
// sends anything but GET, and that it adds only PATCH.
func (w *world) run(args ...string) result {
	w.t.Helper()
	w.prepare(args...)
	slept := w.clock.Slept()
	var output bytes.Buffer
	cmd := w.workspace.Command(w.ctx, args...)
	cmd.Stdout, cmd.Stderr = &output, &output
	err := cmd.Run()
	r := parseResult(w.t, output.String(), err == nil)
	r.requests, r.waited = w.server.Requests(), w.clock.Slept()-slept
	for _, request := range r.requests {
		if request.Method != http.MethodGet && (args[0] != "apply" || request.Method != http.MethodPatch) {
			w.t.Errorf("terraform %s sent %s %s", args[0], request.Method, request.Path)
		}
	}
	if stray := w.server.Misdirected(); len(stray) > 0 {
		w.t.Errorf("a token reached the other service, at %s", stray[0].Path)
	}
	if strings.Contains(r.text, "bug in the provider") {
		w.t.Fatalf("Terraform found fault with the provider:\n%s", r.text)
	}
	return r
}

func (w *world) plan(config string, args ...string) result {
	w.t.Helper()
	w.write(config)
	return w.run(append([]string{"plan", "-json"}, args...)...)
}

func (w *world) apply(config string, args ...string) result {
	w.t.Helper()
	w.write(config)
	return w.run(append([]string{"apply", "-json", "-auto-approve"}, args...)...)
}

func (w *world) applySaved(file string) result {
	w.t.Helper()
	return w.run("apply", "-json", file)
}

// converge applies a configuration and checks that one apply was enough.
func (w *world) converge(config string) result {
	w.t.Helper()
	applied := w.apply(config).passes()
	w.plan(config).isEmpty()
	return applied
}

// role names a directory role's policy.
func (w *world) role(name string) fixture.Ref { return fixture.Role(w.server.RoleID(name)) }

// edit lays JSON over a rule, as an administrator in the portal.
func (w *world) edit(ref fixture.Ref, ruleID, change string) {
	w.server.Edit(ref, ruleID, portalUser, func(rule fixture.Rule) { overlay(rule, decode(change)) })
}

// holds checks that the server stores at least what the JSON says.
func (w *world) holds(ref fixture.Ref, ruleID, want string) {
	w.t.Helper()
	if rule := w.server.Rule(ref, ruleID); !contains(map[string]any(rule), decode(want)) {
		w.t.Errorf("%s of %s\n holds %s\n want  %s", ruleID, ref, encode(rule), want)
	}
}

// state returns each resource's attributes by address.
func (w *world) state() map[string]any {
	w.t.Helper()
	var shown struct {
		Values struct {
			RootModule struct {
				Resources []struct {
					Address string
					Values  any
				}
			} `json:"root_module"`
		}
	}
	must(json.Unmarshal([]byte(w.run("show", "-json").passes().raw), &shown))
	state := map[string]any{}
	for _, resource := range shown.Values.RootModule.Resources {
		state[resource.Address] = resource.Values
	}
	return state
}

func (w *world) stateHolds(address, want string) {
	w.t.Helper()
	if got := w.state()[address]; !contains(got, decode(want)) {
		w.t.Errorf("the state of %s\n holds %s\n want  %s", address, encode(got), want)
	}
}
