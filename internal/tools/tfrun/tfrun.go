// Package tfrun runs real Terraform for the tests, the demo and the benchmark,
// cut off from the user's own Terraform set-up and credentials.
package tfrun

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Requirement declares the provider to a configuration.
const Requirement = `terraform {
  required_providers {
    pim = { source = "terraform.local/entra/pim" }
  }
}
`

// CLIVariable chooses another Terraform or OpenTofu, by its name on the PATH or by its absolute path.
const CLIVariable = "PIM_TEST_CLI"

// Find returns the CLI that CLIVariable chooses, or else the terraform on the PATH.
func Find() (string, error) {
	if chosen := os.Getenv(CLIVariable); chosen != "" {
		path, err := Locate(chosen)
		if err != nil {
			return "", fmt.Errorf("%s: %w", CLIVariable, err)
		}
		return path, nil
	}
	path, err := exec.LookPath("terraform")
	if err != nil {
		return "", errors.New("there is no terraform on the PATH. Install Terraform 1.8 or later, " +
			"from developer.hashicorp.com/terraform/install or your package manager, and run again")
	}
	return path, nil
}

// Locate refuses a relative path, since each package's tests run in another folder.
func Locate(cli string) (string, error) {
	path, err := exec.LookPath(cli)
	if err != nil || !filepath.IsAbs(path) {
		return "", fmt.Errorf("cannot run %q. Give the name of a program on the PATH, or the absolute path of one", cli)
	}
	return path, nil
}

// Workspace is a folder in which Terraform runs, with a home of its own.
type Workspace struct {
	Dir string
	// Env is added to the environment of each command.
	Env []string
	// CLI is the path of the Terraform or OpenTofu that runs.
	CLI string

	home     string
	attached map[string]reattach
}

// New makes a workspace under root, which the caller removes.
func New(root string) (*Workspace, error) {
	cli, err := Find()
	if err != nil {
		return nil, err
	}
	return NewWith(cli, root)
}

// NewWith is New for the CLI at a path.
func NewWith(cli, root string) (*Workspace, error) {
	w := &Workspace{Dir: filepath.Join(root, "config"), CLI: cli, home: filepath.Join(root, "home"), attached: map[string]reattach{}}
	if err := errors.Join(os.MkdirAll(w.Dir, 0o700), os.MkdirAll(w.mirror(), 0o700)); err != nil {
		return nil, err
	}
	// With only a local mirror, terraform init never asks a registry.
	settings := fmt.Sprintf("provider_installation {\n  filesystem_mirror {\n    path = %q\n  }\n}\n", filepath.ToSlash(w.mirror()))
	return w, os.WriteFile(w.cliConfig(), []byte(settings), 0o600)
}

func (w *Workspace) mirror() string    { return filepath.Join(w.home, "mirror") }
func (w *Workspace) cliConfig() string { return filepath.Join(w.home, "terraformrc") }

// Write puts a file into the workspace.
func (w *Workspace) Write(name, content string) error {
	return os.WriteFile(filepath.Join(w.Dir, name), []byte(content), 0o600)
}

// Build compiles a main package of this module into dir, and returns the binary.
func Build(ctx context.Context, pkg, dir string) (string, error) {
	binary := filepath.Join(dir, "terraform-provider-pim")
	if runtime.GOOS == "windows" {
		binary += ".exe"
	}
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", binary, pkg).CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", pkg, err, output)
	}
	return binary, nil
}

// Install makes binary the provider that terraform init finds.
func (w *Workspace) Install(binary string) error {
	dir := filepath.Join(w.mirror(), "terraform.local", "entra", "pim", "0.1.0", runtime.GOOS+"_"+runtime.GOARCH)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return os.Link(binary, filepath.Join(dir, filepath.Base(binary)))
}

// Command prepares one run of Terraform.
func (w *Workspace) Command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, w.CLI, args...)
	cmd.Dir = w.Dir
	cmd.Env = slices.Concat(slices.DeleteFunc(os.Environ(), IsUserSetting), []string{
		"HOME=" + w.home, "TF_CLI_CONFIG_FILE=" + w.cliConfig(), "CHECKPOINT_DISABLE=1", "TF_IN_AUTOMATION=1", "TF_INPUT=0",
	}, w.attachments(), w.Env)
	return cmd
}

// IsUserSetting reports whether a NAME=value pair could point Terraform or the
// provider at a real tenant, or change how Terraform behaves.
func IsUserSetting(variable string) bool {
	return slices.ContainsFunc([]string{"TF_", "ARM_", "AZURE_", "PIM_"}, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}
