package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

const installedAdvice = `Installed the provider in %[1]s

Declare the provider, then run terraform init:

  terraform {
    required_providers {
      pim = { source = %[2]q, version = %[3]q }
    }
  }

Where .terraform.lock.hcl has the checksum of an earlier build of %[3]s, Terraform
refuses this one, even with init -upgrade. In that folder, run:

  terraform providers lock "-fs-mirror=%[4]s" %[2]s
`

const hiddenAdvice = `
Warning: %[1]s has a provider_installation block,
so Terraform does not look in this folder. Add to that block:

  filesystem_mirror {
    path    = %[2]q
    include = [%[3]q]
  }

Give its direct and network_mirror blocks, if any, exclude = [%[3]q].
`

// install writes nothing until both programs have built.
func (t tool) install(ctx context.Context, v version) error {
	cli, err := findCLISettings(t.host.os, t.getenv)
	if err != nil {
		return err
	}
	binDir, err := t.binDir(ctx)
	if err != nil {
		return err
	}
	provider, err := t.buildPackage(ctx, target{providerProgram, v, t.host})
	if err != nil {
		return err
	}
	tfpim, err := t.buildPackage(ctx, target{tfpimProgram, v, t.host})
	if err != nil {
		return err
	}

	// Terraform hashes every file in the provider's folder, so staging happens outside it.
	dir := filepath.Join(cli.mirror, filepath.FromSlash(address), string(v), t.host.String())
	if err := put(provider, cli.mirror, dir); err != nil {
		if t.host.os == "windows" {
			return fmt.Errorf("cannot install: %w. If Terraform is running the provider, let it finish and run again", err)
		}
		return fmt.Errorf("cannot install: %w", err)
	}
	fmt.Fprintf(t.out, installedAdvice, dir, address, v, cli.mirror)
	if config, hidden := cli.mirrorHiddenBy(); hidden {
		fmt.Fprintf(t.out, hiddenAdvice, config, filepath.ToSlash(cli.mirror), address)
	}
	return t.installTfpim(tfpim[len(tfpim)-1], binDir)
}

// goBinDir is where go install puts programs. Only Go knows, as go env -w can move it.
func goBinDir(ctx context.Context) (string, error) {
	var env struct{ GOBIN, GOPATH string }
	output, err := exec.CommandContext(ctx, "go", "env", "-json", "GOBIN", "GOPATH").Output()
	if err == nil {
		err = json.Unmarshal(output, &env)
	}
	if err != nil {
		return "", fmt.Errorf("cannot find a folder for tfpim: go env: %w", err)
	}
	dir := env.GOBIN
	if paths := filepath.SplitList(env.GOPATH); dir == "" && len(paths) > 0 {
		dir = filepath.Join(paths[0], "bin")
	}
	if !filepath.IsAbs(dir) {
		return "", fmt.Errorf("cannot install tfpim in %q. Set GOBIN to the absolute path of a folder on your PATH", dir)
	}
	return dir, nil
}

func (t tool) installTfpim(binary file, dir string) error {
	if err := put([]file{binary}, dir, dir); err != nil {
		return fmt.Errorf("cannot install tfpim: %w. Stop it if it is running, or set GOBIN to a folder that you can write to", err)
	}
	fmt.Fprintf(t.out, "\nInstalled tfpim as %s\n", filepath.Join(dir, binary.name))
	if !t.isOnPath(dir) {
		fmt.Fprintf(t.out, "That folder is not on your PATH. Add %s to PATH, or set GOBIN to a folder that is on it and install again.\n", dir)
	}
	return nil
}

// isOnPath compares folders and not their names, which links and letter case can make differ.
func (t tool) isOnPath(dir string) bool {
	wanted, err := os.Stat(dir)
	return err == nil && slices.ContainsFunc(filepath.SplitList(t.getenv("PATH")), func(entry string) bool {
		listed, err := os.Stat(entry)
		return err == nil && os.SameFile(wanted, listed)
	})
}
