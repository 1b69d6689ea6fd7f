package main

import (
	"context"
	"fmt"
	"path/filepath"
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
