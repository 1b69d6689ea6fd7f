package command

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// OnlyFlags is for the commands that write to --out.
func OnlyFlags(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%q follows no flag. To write there, give --out %s", args[0], PathToType(args[0]))
	}
	return nil
}

// AdviseOnFlag helps those who write one dash, as they do for Terraform.
func AdviseOnFlag(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if name, _, _ := strings.Cut(unknown.GetSpecifiedShortnames(), "="); cmd.Flags().Lookup(name) != nil {
			return fmt.Errorf("there is no flag -%s. Write it with two dashes, as --%s", name, name)
		}
	}
	return fmt.Errorf("%w. See %s --help", err, cmd.CommandPath())
}

var pathNeedsNoQuotes = regexp.MustCompile(`^[\w./:-]+$`)

// PathToType spells a path so that a shell takes it as one argument, and not as an option.
func PathToType(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	switch path = filepath.ToSlash(path); {
	case pathNeedsNoQuotes.MatchString(path):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
