// Command pim-fixture is another name for tfpim record and tfpim serve. For the
// scripts that use it, it also takes flags with one dash, prints its progress
// into a pipe, and exits with 2 for a wrong command line.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/clock"
	"terraform-provider-pim/internal/fixturecmd"
)

type command struct {
	name, summary string
	// help comes above the list of flags, or is "" for the usual heading.
	help string
	fixturecmd.Command
}

func commands() []command {
	return []command{
		{"serve", "serve the embedded tenant, or a recorded one, on a loopback port", "", &fixturecmd.Serve{}},
		{"record", "save a tenant's policies, with GET alone, in a folder that serve loads", recordHelp, &fixturecmd.Record{}},
	}
}

const recordHelp = "Usage: pim-fixture record --out FOLDER [flags]\n\n" +
	"It signs in from the provider's ARM_ and PIM_ variables, and sends Graph and Azure only GET.\n\n"

// errUsage says that the command line was wrong, and that the user has been told how.
var errUsage = errors.New("usage")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	code := run(ctx, os.Args[1:], surroundings(os.Stdout, os.Stderr, auth.Options{Getenv: os.Getenv}))
	stop()
	os.Exit(code)
}

func surroundings(stdout, stderr io.Writer, signIn auth.Options) fixturecmd.Surroundings {
	return fixturecmd.Surroundings{Program: "pim-fixture", Stdout: stdout, Stderr: stderr, Progress: lineByLine{stderr}, SignIn: signIn, Clock: clock.System{}}
}

// lineByLine gives each step a line of its own.
type lineByLine struct{ w io.Writer }

func (l lineByLine) Begin(line string) { l.Step(line) }
func (l lineByLine) Step(line string)  { fmt.Fprintln(l.w, line) }
func (lineByLine) End()                {}

func run(ctx context.Context, args []string, s fixturecmd.Surroundings) (exitCode int) {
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
func (c command) run(ctx context.Context, args []string, s fixturecmd.Surroundings) error {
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
