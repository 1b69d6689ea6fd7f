// Command pim-fixture is another name for tfpim record and tfpim serve.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"terraform-provider-pim/internal/cli/pimfixture"
	"terraform-provider-pim/internal/microsoft/auth"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	code := pimfixture.Run(ctx, os.Args[1:], pimfixture.Surroundings(os.Stdout, os.Stderr, auth.Options{Getenv: os.Getenv}))
	stop()
	os.Exit(code)
}
