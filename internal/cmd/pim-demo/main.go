// pim-demo shows the provider at work: real Terraform against the fixture
// server, in a temporary folder. Run it from the root of the repository.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tfrun"
)

const (
	example        = "examples/demo/main.tf"
	activationRule = "Expiration_EndUser_Assignment"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "\nThe demo failed:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	root, err := os.MkdirTemp("", "pim-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(root)
	config, err := os.ReadFile(example)
	if err != nil {
		return err
	}
	workspace, err := tfrun.New(root)
	if err != nil {
		return err
	}
	fmt.Println("Building the provider...")
	binary, err := tfrun.Build(ctx, ".", root)
	if err != nil {
		return err
	}
	if err := errors.Join(workspace.Install(binary), workspace.Write("main.tf", string(config))); err != nil {
		return err
	}
	if output, err := workspace.Command(ctx, "init", "-no-color").CombinedOutput(); err != nil {
		return fmt.Errorf("terraform init: %w\n%s", err, output)
	}

	server := fixture.New(fixture.Embedded(), fixture.Options{})
	listener := server.Start()
	defer listener.Close()
	workspace.Env = []string{"PIM_GRAPH_ENDPOINT=" + listener.URL, "PIM_ACCESS_TOKEN=" + fixture.AccessToken}
	fmt.Printf("A made-up tenant is listening on %s. Terraform will run on %s.\n", listener.URL, example)

	d := demo{ctx: ctx, server: server, workspace: workspace}
	d.play()
	return d.err
}

// demo stops at the first step that does not do what it says.
type demo struct {
	ctx       context.Context
	server    *fixture.Server
	workspace *tfrun.Workspace
	steps     int
	err       error
}

func (d *demo) play() {
	const exchange, global, user = "Exchange Administrator", "Global Administrator", "User Administrator"

	d.step("Apply the rules")
	d.terraform("apply -auto-approve", "2 added")
	d.tenantHolds(exchange, "PT1H45M")
	d.tenantHolds(global, "PT1H")

	d.step("Plan again, with PT1H spelled pt60m: nothing changes")
	d.terraform("plan -var global_admin_activation=pt60m", "No changes.")

	d.step("Someone raises a limit in the portal: the plan shows the drift and says who, and the apply repairs it")
	d.server.Edit(d.role(exchange), activationRule, "Portal Admin", func(rule fixture.Rule) { rule["maximumDuration"] = "PT12H" })
	d.terraform("plan -out repair", `"PT12H" -> "PT1H45M"`, "Drift in", "Portal Admin")
	d.terraform("apply -compact-warnings repair", "1 changed")
	d.tenantHolds(exchange, "PT1H45M")

	d.step("A pull request gives Global Administrator eight hours: that is a weakening, and is refused")
	d.refused("apply -auto-approve -var global_admin_activation=PT8H", `Error: Weakening "Global Administrator"`, "from PT1H to PT8H")
	d.tenantHolds(global, "PT1H")

	d.step("The same with a weakening_reason goes through, and the plan quotes it")
	d.terraform("plan -out longer -var global_admin_activation=PT8H -var reason=CHG-1042", `Warning: Weakening "Global Administrator"`, "CHG-1042")
	d.terraform("apply -compact-warnings longer", "1 changed")
	d.tenantHolds(global, "PT8H")

	d.step("A pull request trades MFA for a context whose Conditional Access policy only reports: that asks for nothing, and is refused")
	d.refused("plan -var global_admin_context="+fixture.ReportOnlyContext, `Error: Weakening "Global Administrator"`, "is not enforced", `"MFA pilot" is report-only`)

	d.step("Go back to one hour, and import a rule that is already there")
	d.err = errors.Join(d.err, d.workspace.Write("import.tf", importedRule))
	d.terraform("apply -auto-approve", "1 imported, 0 added, 1 changed")
	d.tenantHolds(global, "PT1H")
	d.tenantHolds(user, "PT8H")

	if d.err == nil {
		fmt.Println("\nThat is the demo. It ran against the fixture server, not a real tenant, and leaves nothing behind.")
	}
}

const importedRule = `
import {
  to = pim_role_policy_rule_expiration.user
  id = "directory/User Administrator/Expiration_EndUser_Assignment"
}

resource "pim_role_policy_rule_expiration" "user" {
  role             = "User Administrator"
  applies_to       = "activation"
  maximum_duration = "PT480M"
}
`

func (d *demo) role(name string) fixture.Ref { return fixture.Role(d.server.RoleID(name)) }

func (d *demo) step(title string) {
	if d.steps++; d.err == nil {
		fmt.Printf("\n%s\n%d. %s\n%[1]s\n", strings.Repeat("=", 100), d.steps, title)
	}
}

func (d *demo) terraform(command string, expected ...string) { d.runTerraform(command, true, expected) }
func (d *demo) refused(command string, expected ...string)   { d.runTerraform(command, false, expected) }

func (d *demo) runTerraform(command string, succeeds bool, expected []string) {
	if d.err != nil {
		return
	}
	fmt.Println("\n$ terraform", command)
	words := strings.Fields(command)
	cmd := d.workspace.Command(d.ctx, append([]string{words[0], "-no-color"}, words[1:]...)...)
	var output bytes.Buffer
	cmd.Stdout = io.MultiWriter(os.Stdout, &output)
	cmd.Stderr = cmd.Stdout
	if err := cmd.Run(); (err == nil) != succeeds {
		d.err = fmt.Errorf("terraform %s ended with %s", command, cmd.ProcessState)
	}
	unwrapped := strings.Join(strings.Fields(output.String()), " ")
	for _, phrase := range expected {
		if d.err == nil && !strings.Contains(unwrapped, phrase) {
			d.err = fmt.Errorf("terraform %s did not say %q", command, phrase)
		}
	}
}

func (d *demo) tenantHolds(role, want string) {
	if d.err != nil {
		return
	}
	got := d.server.Rule(d.role(role), activationRule)["maximumDuration"]
	fmt.Printf("The tenant now lets %s be active for %s.\n", role, got)
	if got != want {
		d.err = fmt.Errorf("it should be %s", want)
	}
}
