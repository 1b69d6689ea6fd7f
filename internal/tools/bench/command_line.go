package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tools/tfrun"
)

const recordedPolicies = 1000

func measureCommandLine(b bench) error {
	dir, err := os.MkdirTemp(b.root, "cli")
	if err != nil {
		return err
	}
	tfpim, err := tfrun.Build(b.ctx, "./internal/cmd/tfpim", dir)
	if err != nil {
		return err
	}
	recording := filepath.Join(dir, "recording")
	if err := recordLargeTenant(b.ctx, recording); err != nil {
		return err
	}

	fmt.Printf("\ntfpim on a recording of 1,000 policies: the median time and the highest memory of %d runs. The goal is under 5 s and 200 MB.\n\n"+
		"| Command | Time | CPU | Memory |\n|---|---|---|---|\n", repeats)
	if err := os.WriteFile(filepath.Join(dir, "standard.yaml"), []byte(largeStandard()), 0o600); err != nil {
		return err
	}
	commands := []struct {
		line        string
		walls, cpus []time.Duration
		highest     usage
	}{{line: "adopt"}, {line: "report --format html"}, {line: "report --format html --standard standard.yaml"}}
	for run := range repeats { // In turns, so that a busy spell of the machine slows all alike.
		for i := range commands {
			command, out := &commands[i], filepath.Join(dir, fmt.Sprint("out", i, "-", run))
			c, err := b.runMetered(tfpim, append(strings.Fields(command.line), "--tenant", recording, "--discover-groups", "--out", out))
			if err != nil {
				return err
			}
			command.walls, command.cpus = append(command.walls, c.wall), append(command.cpus, c.cpu)
			command.highest.peakBytes = max(command.highest.peakBytes, c.peakBytes)
		}
	}
	for _, c := range commands {
		fmt.Printf("| `tfpim %s` | %s | %s | %d MB |\n", c.line, seconds(median(c.walls)), seconds(median(c.cpus)), c.highest.megabytes())
	}
	return nil
}

// largeStandard has 50 controls that each cover every policy, and 200 exceptions. A third of the policies fail the first control.
func largeStandard() string {
	floors := []string{
		"expiration: { maximum_duration: PT8H }", "enablement: { require_justification: true }",
		"notifications: { admin: { level: All } }", "notifications: { requestor: { default_recipients: true } }",
	}
	text := "controls:\n  - { id: mfa, at_least: { activation: { enablement: { require_mfa: true } } } }\n"
	for n := range 49 {
		text += fmt.Sprintf("  - { id: c%d, at_least: { activation: { %s } } }\n", n, floors[n%len(floors)])
	}
	text += "exceptions:\n"
	for n := range 200 {
		text += fmt.Sprintf("  - { control: mfa, role: member, group_id: %s, reason: Bench, owner: ada@example.com }\n", groupID(n))
	}
	return text
}

// runMetered goes through the meter because Linux counts a parent's peak memory as its child's too.
func (b bench) runMetered(tfpim string, args []string) (c cost, err error) {
	usageFile := tfpim + ".usage"
	cmd := exec.CommandContext(b.ctx, b.meter, args...)
	cmd.Dir = filepath.Dir(tfpim)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), tfrun.IsUserSetting), meteredProviderVariable+"="+tfpim, usageFileVariable+"="+usageFile)
	started := time.Now()
	output, err := cmd.CombinedOutput()
	if c.wall = time.Since(started); err != nil {
		return c, fmt.Errorf("tfpim %s: %w\n%s", args[0], err, output)
	}
	c.usage, err = takeUsage(usageFile)
	return c, err
}

// recordLargeTenant fills the embedded tenant up with groups, and edits every policy so that few are alike.
func recordLargeTenant(ctx context.Context, dir string) error {
	server := fixture.New(fixture.Embedded(), fixture.Options{})
	refs := slices.DeleteFunc(server.Refs(), func(ref fixture.Ref) bool { return ref.GroupID != "" })
	if len(refs)%2 == 1 {
		server.AddCustomRole("Bench Operator", groupID(recordedPolicies))
		refs = append(refs, fixture.Role(groupID(recordedPolicies)))
	}
	recording := fixture.Recording{APIVersion: "v1.0", Groups: map[string][]json.RawMessage{}}
	for n := 0; len(refs) < recordedPolicies; n++ {
		id := groupID(n)
		server.AddGroup(id)
		refs, recording.Groups[id] = append(refs, fixture.Member(id), fixture.Owner(id)), nil
		recording.DirectoryGroups = append(recording.DirectoryGroups, fmt.Appendf(nil, `{"id": %q, "displayName": "Team %d"}`, id, n))
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, ref := range refs {
		editAtRandom(server, ref, random)
	}

	// The server is the transport, so every request is answered in this process.
	clients, err := connect.Open(auth.Settings{GraphEndpoint: "http://127.0.0.1", AccessToken: fixture.AccessToken},
		auth.Options{Transport: server, Getenv: func(string) string { return "" }}, graph.V1, transport.Options{})
	if err != nil {
		return err
	}
	if recording.Directory, err = clients.Graph.RawAssignments(ctx, policy.Target{}); err != nil {
		return err
	}
	for id := range recording.Groups {
		if recording.Groups[id], err = clients.Graph.RawAssignments(ctx, policy.Target{GroupID: id}); err != nil {
			return err
		}
	}
	return fixture.WriteRecording(dir, recording)
}

func editAtRandom(server *fixture.Server, ref fixture.Ref, random *rand.Rand) {
	set := func(rule, property string, value any) {
		server.Edit(ref, rule, "Ada Example", func(r fixture.Rule) { r[property] = value })
	}
	set("Expiration_EndUser_Assignment", "maximumDuration", fmt.Sprintf("PT%dH", 1<<random.IntN(4)))
	set("Enablement_EndUser_Assignment", "enabledRules", []string{"Justification", "MultiFactorAuthentication", "Ticketing"}[:1+random.IntN(3)])
	set("Expiration_Admin_Eligibility", "isExpirationRequired", random.IntN(2) == 0)
	set("Notification_Admin_EndUser_Assignment", "notificationRecipients", []string{fmt.Sprintf("team%d@example.com", random.IntN(50))})
}
