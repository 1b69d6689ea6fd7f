package main

import (
	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/fixturecmd"
)

func (s surroundings) serveCommand() *cobra.Command {
	return s.fixtureCommand(&fixturecmd.Serve{}, &cobra.Command{
		Use:   "serve",
		Short: "Serve a made-up tenant, or a recording, on a loopback port",
		Long: "Serve stands in for Graph and Azure Resource Manager, so that a plan and an apply need no account.\n" +
			"It prints the variables that point the provider at it, and keeps changes in memory until Ctrl-C.",
		Example: "  tfpim serve\n  tfpim serve --tenant tenant --env-file fixture.env --quiet",
	})
}
