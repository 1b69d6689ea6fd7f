// Command demo shows the provider and tfpim at work: real Terraform against the fixture
// server, in a temporary folder. Run it from the root of the repository.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tools/tfrun"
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
	fmt.Println("Building the provider and tfpim...")
	tfpim, err := tfrun.Build(ctx, "./internal/cmd/tfpim", filepath.Join(root, "tfpim"))
	if err != nil {
		return err
	}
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

	d := demo{ctx: ctx, server: server, workspace: workspace, tfpimBinary: tfpim}
	d.play()
	return d.err
}
