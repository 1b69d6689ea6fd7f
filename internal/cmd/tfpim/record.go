package main

import (
	"flag"
	"fmt"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/fixturecmd"
)

func (s surroundings) recordCommand() *cobra.Command {
	return s.fixtureCommand(&fixturecmd.Record{}, &cobra.Command{
		Use:   "record --out FOLDER",
		Short: "Save a tenant's policies, and what they point at, in a folder",
		Long: "Record saves a copy of the tenant, which serve and the other commands take with --tenant.\n" +
			"It signs in from the provider's ARM_ and PIM_ variables, and sends Graph and Azure only GET.",
		Example: "  tfpim record --out tenant --discover-groups\n  tfpim record --out tenant --anonymise >stand-ins.txt",
	})
}

// fixtureCommand gives a command the flags and the work that it shares with pim-fixture.
func (s surroundings) fixtureCommand(shared fixturecmd.Command, command *cobra.Command) *cobra.Command {
	flags := flag.NewFlagSet(command.Name(), flag.ContinueOnError)
	shared.AddFlags(flags)
	command.Flags().AddGoFlagSet(flags)
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fmt.Errorf("unexpected argument %q. It takes only flags, which --help lists", args[0])
		}
		return nil
	}
	command.RunE = func(command *cobra.Command, _ []string) error {
		return shared.Run(command.Context(), fixturecmd.Surroundings{
			Program: "tfpim", Stdout: s.stdout, Stderr: s.stderr, Progress: recordProgress{s.newProgress()}, SignIn: s.signIn, Clock: s.clock,
		})
	}
	return command
}

type recordProgress struct{ *progress }

func (p recordProgress) Begin(line string) { p.say(line + "\n") }
func (p recordProgress) End()              { p.end() }

// Step cuts a line to fit the narrowest terminal, as one that wraps cannot be cleared.
func (p recordProgress) Step(line string) { p.say(fmt.Sprintf("%.79s", line)) }
