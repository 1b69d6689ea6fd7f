// Package fixturecmd holds the commands record and serve, which tfpim and
// pim-fixture both offer. Each program reads the command line in its own way.
package fixturecmd

import (
	"context"
	"flag"
	"io"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/clock"
)

// Command is run once the flags that it has added are parsed.
type Command interface {
	AddFlags(*flag.FlagSet)
	Run(context.Context, Surroundings) error
}

// Surroundings is what a command takes from its program.
type Surroundings struct {
	// Program is sent as the User-Agent.
	Program        string
	Stdout, Stderr io.Writer
	Progress       Progress
	SignIn         auth.Options
	Clock          clock.Clock
}

// Progress shows how a long read is going.
type Progress interface {
	// Begin says what is being read. The line stays in sight.
	Begin(line string)
	Step(line string)
	// End comes before any other output.
	End()
}
