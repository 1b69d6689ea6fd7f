package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/support/bom"
)

// StandardFlags says what a command holds policies to.
type StandardFlags struct {
	file      string
	baselines []string
}

// AddStandardFlag adds --standard alone.
func (f *StandardFlags) AddStandardFlag(cmd *cobra.Command, usage string) {
	cmd.Flags().Func("standard", usage, func(file string) error {
		if f.file = file; strings.TrimSpace(file) == "" { // A variable that was not set must not pass for a clean tenant.
			return errors.New("it is empty. Name the standard's file, or leave the flag out")
		}
		return nil
	})
}

// AddFlags adds --standard and --baseline. names lists the baselines that the command can judge by.
func (f *StandardFlags) AddFlags(cmd *cobra.Command, names []string) {
	f.AddStandardFlag(cmd, "judge by the company's standard in this YAML or JSON `file`")
	cmd.Flags().Func("baseline", "judge by the baseline of this `name`: "+strings.Join(names, ", ")+"; may be repeated", func(list string) error {
		f.baselines = append(f.baselines, strings.Split(list, ",")...)
		return nil
	})
}

// File is the path that --standard gave, or "".
func (f *StandardFlags) File() string { return f.file }

// IsGiven reports whether the user chose anything.
func (f *StandardFlags) IsGiven() bool { return f.file != "" || f.baselines != nil }

// Read returns what was chosen, or else the default baselines.
func (f *StandardFlags) Read(now time.Time, defaults ...string) (s baseline.Standard, err error) {
	names := f.baselines
	if !f.IsGiven() {
		names = defaults
	}
	if f.file != "" {
		if s, err = readStandard(f.file, now); err != nil {
			return s, fmt.Errorf("cannot use the standard %s:\n%w", f.file, err)
		}
	}
	for _, name := range names {
		b, found := baseline.Find(name)
		if !found {
			return s, fmt.Errorf("there is no baseline %q. Give --baseline %s, or a file as --standard", name, OneOf(baseline.Names()))
		}
		s = s.With(b)
	}
	return s, nil
}

func readStandard(path string, now time.Time) (baseline.Standard, error) {
	file, err := os.Open(path)
	if err != nil {
		return baseline.Standard{}, err
	}
	defer file.Close()
	// UTF-16 takes twice the bytes. Anything longer is past the limit, which Parse names.
	content, err := io.ReadAll(io.LimitReader(file, 2*baseline.MaxBytes+4))
	if err != nil {
		return baseline.Standard{}, err
	}
	return baseline.Parse(string(bom.ToUTF8(content)), now)
}
