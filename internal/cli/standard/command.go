// Package standard is tfpim standard, which prints a company's standard to start from.
package standard

import (
	"io"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/pim/baseline"
)

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	var schema bool
	cmd := &cobra.Command{
		Use: "standard", Short: "Print a commented standard that starts from the baseline \"recommended\"", Args: cobra.NoArgs,
		Example: "  tfpim standard > pim-standard.yaml\n  tfpim standard --schema > pim-standard.schema.json",
		RunE: func(*cobra.Command, []string) error {
			text := baseline.RecommendedText
			if schema {
				text = string(baseline.Schema())
			}
			_, err := io.WriteString(s.Stdout, text)
			return err
		},
	}
	cmd.Flags().BoolVar(&schema, "schema", false, "print the file's JSON Schema instead, for an editor")
	return cmd
}
