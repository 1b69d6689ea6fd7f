// Package cli is tfpim. Each command has a package below this one.
package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/adopt"
	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/cli/record"
	"terraform-provider-pim/internal/cli/report"
	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/cli/serve"
	"terraform-provider-pim/internal/cli/standard"
)

const (
	ExitError  = 1
	ExitFailOn = 2
)

// Run runs one command line.
func Run(ctx context.Context, version string, args []string, s command.Surroundings) (exitCode int) {
	root := &cobra.Command{
		Use: "tfpim", Version: version, SilenceUsage: true, SilenceErrors: true,
		Short: "See, adopt and review the PIM settings of a tenant",
		Long:  "tfpim signs in from the provider's ARM_ and PIM_ variables, and only ever reads a tenant.",
	}
	root.AddCommand(report.NewCommand(s), adopt.NewCommand(s), review.NewCommand(s), standard.NewCommand(s), record.NewCommand(s), serve.NewCommand(s))
	root.SetFlagErrorFunc(command.AdviseOnFlag)
	root.SetArgs(args)
	root.SetOut(s.Stdout)
	root.SetErr(s.Stderr)

	switch cmd, err := root.ExecuteContextC(ctx); {
	case err == nil:
		return 0
	case errors.Is(err, command.ErrFailOn):
		return ExitFailOn
	default:
		fmt.Fprintf(s.Stderr, "%s: %v\n", cmd.CommandPath(), err)
		return ExitError
	}
}
