package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// onlyFlags is for the commands that write to --out.
func onlyFlags(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%q follows no flag. To write there, give --out %s", args[0], pathToType(args[0]))
	}
	return nil
}

// adviseOnFlag helps those who write one dash, as they do for Terraform.
func adviseOnFlag(command *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if name, _, _ := strings.Cut(unknown.GetSpecifiedShortnames(), "="); command.Flags().Lookup(name) != nil {
			return fmt.Errorf("there is no flag -%s. Write it with two dashes, as --%s", name, name)
		}
	}
	return fmt.Errorf("%w. See %s --help", err, command.CommandPath())
}
