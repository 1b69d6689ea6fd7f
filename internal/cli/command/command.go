// Package command holds what tfpim's commands share: their surroundings, common
// flags, opening a tenant, progress and output.
package command

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/support/clock"
)

// ErrFailOn says that a --fail-on flag was met. The output has been written.
var ErrFailOn = errors.New("a --fail-on flag was met")

// Surroundings is what a command takes from its process.
type Surroundings struct {
	// Program is sent as the User-Agent.
	Program        string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// OnTerminal is set where a person is watching standard error.
	OnTerminal bool
	// PrintsEveryStep gives each step of progress a line of its own, in a pipe too.
	PrintsEveryStep bool
	SignIn          auth.Options
	Clock           clock.Clock
}

// Shared is a command that tfpim and pim-fixture both offer. Each program parses the flags in its own way.
type Shared interface {
	AddFlags(*flag.FlagSet)
	Run(context.Context, Surroundings) error
}

// WithShared gives cmd the flags and the work of shared.
func (s Surroundings) WithShared(shared Shared, cmd *cobra.Command) *cobra.Command {
	flags := flag.NewFlagSet(cmd.Name(), flag.ContinueOnError)
	shared.AddFlags(flags)
	cmd.Flags().AddGoFlagSet(flags)
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fmt.Errorf("unexpected argument %q. It takes only flags, which --help lists", args[0])
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return shared.Run(cmd.Context(), s) }
	return cmd
}
