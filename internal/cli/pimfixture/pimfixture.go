// Package pimfixture is pim-fixture, another name for tfpim record and tfpim serve. For the
// scripts that use it, it also takes flags with one dash, prints its progress
// into a pipe, and exits with 2 for a wrong command line.
package pimfixture

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/cli/record"
	"terraform-provider-pim/internal/cli/serve"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/support/clock"
)

type subcommand struct {
	name, summary string
	// help comes above the list of flags, or is "" for the usual heading.
	help string
	command.Shared
}

func commands() []subcommand {
	return []subcommand{
		{"serve", "serve the embedded tenant, or a recorded one, on a loopback port", "", &serve.Command{}},
		{"record", "save a tenant's policies, with GET alone, in a folder that serve loads", recordHelp, &record.Command{}},
	}
}

const recordHelp = "Usage: pim-fixture record --out FOLDER [flags]\n\n" +
	"It signs in from the provider's ARM_ and PIM_ variables, and sends Graph and Azure only GET.\n\n"

// errUsage says that the command line was wrong, and that the user has been told how.
var errUsage = errors.New("usage")

// Surroundings is what pim-fixture gives its commands.
func Surroundings(stdout, stderr io.Writer, signIn auth.Options) command.Surroundings {
	return command.Surroundings{Program: "pim-fixture", Stdout: stdout, Stderr: stderr, PrintsEveryStep: true, SignIn: signIn, Clock: clock.System{}}
}

// Run runs one command line.
func Run(ctx context.Context, args []string, s command.Surroundings) (exitCode int) {
	if len(args) == 0 {
		usage(s.Stderr)
		return 2
	}
	switch args[0] {
	case "help", "-h", "-help", "--help":
		usage(s.Stdout)
		return 0
	}
	for _, c := range commands() {
		if c.name != args[0] {
			continue
		}
		switch err := c.run(ctx, args[1:], s); {
		case err == nil, errors.Is(err, flag.ErrHelp):
			return 0
		case errors.Is(err, errUsage):
			return 2
		default:
			fmt.Fprintf(s.Stderr, "pim-fixture %s: %v\n", c.name, err)
			return 1
		}
	}
	fmt.Fprintf(s.Stderr, "pim-fixture: there is no command %q\n\n", args[0])
	usage(s.Stderr)
	return 2
}

func usage(w io.Writer) {
	fmt.Fprint(w, "Usage: pim-fixture <command> [flags]\n\n")
	for _, c := range commands() {
		fmt.Fprintf(w, "  %-8s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\nRun pim-fixture <command> --help for a command's flags.\n")
}

// run reads a command line that has flags and nothing else.
func (c subcommand) run(ctx context.Context, args []string, s command.Surroundings) error {
	flags := flag.NewFlagSet("pim-fixture "+c.name, flag.ContinueOnError)
	flags.SetOutput(s.Stderr)
	c.AddFlags(flags)
	if c.help != "" {
		flags.Usage = func() {
			fmt.Fprint(s.Stderr, c.help)
			flags.PrintDefaults()
		}
	}
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return err
	case err != nil:
		return errUsage
	case flags.NArg() > 0:
		fmt.Fprintf(s.Stderr, "unexpected argument %q\n", flags.Arg(0))
		flags.Usage()
		return errUsage
	}
	return c.Run(ctx, s)
}
