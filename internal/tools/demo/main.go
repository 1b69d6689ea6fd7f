// Command demo shows the provider and tfpim at work: real Terraform against the fixture
// server, in a temporary folder. Run it from the root of the repository.
// Arguments name the CLIs to play it on, one after another.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tools/tfrun"
)

const (
	example        = "examples/demo/main.tf"
	activationRule = "Expiration_EndUser_Assignment"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "\nThe demo failed:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, names []string) error {
	clis, err := findCLIs(names)
	if err != nil {
		return err
	}
	root, err := os.MkdirTemp("", "pim-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(root)
	config, err := os.ReadFile(example)
	if err != nil {
		return err
	}
	fmt.Println("Building the provider and tfpim...")
	tfpim, err := tfrun.Build(ctx, "./internal/cmd/tfpim", filepath.Join(root, "tfpim"))
	if err != nil {
		return err
	}
	provider, err := tfrun.Build(ctx, ".", root)
	if err != nil {
		return err
	}

	for i, cli := range clis {
		workspace, err := tfrun.NewWith(cli, filepath.Join(root, strconv.Itoa(i)))
		if err != nil {
			return err
		}
		if err := errors.Join(workspace.Install(provider), workspace.Write("main.tf", string(config))); err != nil {
			return err
		}
		if err := playIn(ctx, workspace, tfpim); err != nil {
			return fmt.Errorf("on %s: %w", cli, err)
		}
	}
	return nil
}

func findCLIs(names []string) (paths []string, _ error) {
	if len(names) == 0 {
		path, err := tfrun.Find()
		return []string{path}, err
	}
	for _, name := range names {
		path, err := tfrun.Locate(name)
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// playIn plays the whole demo against a new tenant.
func playIn(ctx context.Context, workspace *tfrun.Workspace, tfpim string) error {
	if output, err := workspace.Command(ctx, "init", "-no-color").CombinedOutput(); err != nil {
		return fmt.Errorf("terraform init: %w\n%s", err, output)
	}

	server := fixture.New(fixture.Embedded(), fixture.Options{})
	listener := server.Start()
	defer listener.Close()
	workspace.Env = []string{"PIM_GRAPH_ENDPOINT=" + listener.URL, "PIM_ACCESS_TOKEN=" + fixture.AccessToken}
	fmt.Printf("A made-up tenant is listening on %s. %s will run on %s.\n", listener.URL, workspace.CLI, example)

	d := demo{ctx: ctx, server: server, workspace: workspace, tfpimBinary: tfpim}
	d.play()
	return d.err
}
