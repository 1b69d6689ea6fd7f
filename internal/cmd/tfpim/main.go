// Command tfpim shows a tenant's PIM settings, writes a configuration that
// adopts them, and reviews plans. It only ever reads a tenant.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/mattn/go-isatty"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/support/clock"
)

// version is set at link time for a release.
var version = "dev"

func main() {
	// Most of the heap is policies that stay, so Go's default would nearly double the memory.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
	// Go reserves up to 1.8 GB of address space for itself. Collecting sooner keeps the largest plan within a cap of 2.5 GB.
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(480 << 20)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	code := cli.Run(ctx, version, os.Args[1:], command.Surroundings{
		Program: "tfpim", Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, OnTerminal: isatty.IsTerminal(os.Stderr.Fd()),
		SignIn: auth.Options{Getenv: os.Getenv}, Clock: clock.System{},
	})
	stop()
	os.Exit(code)
}
