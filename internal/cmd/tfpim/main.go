// Command tfpim shows a tenant's PIM settings, writes a configuration that
// adopts them, and reviews plans. It only ever reads a tenant.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/clock"
)

// version is set at link time for a release.
var version = "dev"

// errFailOn says that a --fail-on flag was met. The output has been written.
var errFailOn = errors.New("a --fail-on flag was met")

const (
	exitError  = 1
	exitFailOn = 2
)

// surroundings is what a command takes from its process.
type surroundings struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	// onTerminal is set where a person is watching standard error.
	onTerminal bool
	signIn     auth.Options
	clock      clock.Clock
}

func main() {
	// Most of the heap is policies that stay, so Go's default would nearly double the memory.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	code := run(ctx, os.Args[1:], surroundings{
		stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, onTerminal: isatty.IsTerminal(os.Stderr.Fd()),
		signIn: auth.Options{Getenv: os.Getenv}, clock: clock.System{},
	})
	stop()
	os.Exit(code)
}

func run(ctx context.Context, args []string, s surroundings) (exitCode int) {
	root := &cobra.Command{
		Use: "tfpim", Version: version, SilenceUsage: true, SilenceErrors: true,
		Short: "See, adopt and review the PIM settings of a tenant",
		Long:  "tfpim signs in from the provider's ARM_ and PIM_ variables, and only ever reads a tenant.",
	}
	root.AddCommand(s.reportCommand(), s.adoptCommand(), s.reviewCommand(), s.recordCommand(), s.serveCommand())
	root.SetFlagErrorFunc(adviseOnFlag)
	root.SetArgs(args)
	root.SetOut(s.stdout)
	root.SetErr(s.stderr)

	switch command, err := root.ExecuteContextC(ctx); {
	case err == nil:
		return 0
	case errors.Is(err, errFailOn):
		return exitFailOn
	default:
		fmt.Fprintf(s.stderr, "%s: %v\n", command.CommandPath(), err)
		return exitError
	}
}
