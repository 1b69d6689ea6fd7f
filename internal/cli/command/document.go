package command

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/support/staging"
)

// Document is the format of a report or a review, and where it goes.
type Document struct {
	// Formats begins with the default.
	Formats     []string
	Format, Out string
}

func (d *Document) AddFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&d.Format, "format", "", fmt.Sprintf("the `format`: %s (default: by the ending of --out, or %s)", OneOf(d.Formats), d.Formats[0]))
	cmd.Flags().StringVar(&d.Out, "out", "", "write to this `file`, whole or not at all, and not to standard output")
}

func OneOf(words []string) string {
	return policy.JoinOr(words, func(word string) string { return word })
}

// Check settles the format, and finds a slip in --out before a long read does.
func (d *Document) Check() error {
	spelt := func(format string) string {
		format = strings.ToLower(format)
		return cmp.Or(map[string]string{"md": "markdown", "htm": "html"}[format], format)
	}
	switch ending := spelt(strings.TrimPrefix(filepath.Ext(d.Out), ".")); {
	case d.Format != "" || ending == "":
	case slices.Contains(d.Formats, ending):
		d.Format = ending
	default:
		return fmt.Errorf("the ending of %s names no format that can be written. Change it, or give --format %s", d.Out, OneOf(d.Formats))
	}
	if d.Format = cmp.Or(spelt(d.Format), d.Formats[0]); !slices.Contains(d.Formats, d.Format) {
		return fmt.Errorf("there is no format %q. Give --format %s", d.Format, OneOf(d.Formats))
	}
	if d.Out == "-" {
		d.Out = ""
	}
	if d.Out == "" {
		return nil
	}
	if info, err := os.Stat(d.Out); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder. Give --out the name of a file", d.Out)
	}
	if info, err := os.Stat(filepath.Dir(d.Out)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s, because there is no folder %s. Make it, or give --out another place", d.Out, filepath.Dir(d.Out))
	}
	if err := checkReplaceable(d.Out); err != nil {
		return d.cannotWrite(err)
	}
	return nil
}

func (d *Document) cannotWrite(err error) error {
	return fmt.Errorf("cannot write %s: %w. Check the folder's permissions and free space, or give --out another place", d.Out, err)
}

// checkReplaceable tries the folder that replaceFile would write in.
func checkReplaceable(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return nil // Opening a pipe would disturb its reader.
	default:
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	return staging.CheckWritable(filepath.Dir(path))
}

func (d *Document) Write(stdout io.Writer, render func(io.Writer) error) error {
	var whole bytes.Buffer
	if err := render(&whole); err != nil {
		return err
	}
	if d.Out == "" {
		_, err := whole.WriteTo(stdout)
		return err
	}
	if err := replaceFile(d.Out, whole.Bytes()); err != nil {
		return d.cannotWrite(err)
	}
	return nil
}

// replaceFile keeps an earlier file's permissions, and a link to it.
func replaceFile(path string, content []byte) error {
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil {
		if mode = info.Mode(); !mode.IsRegular() {
			return os.WriteFile(path, content, 0) // A pipe or a device is not to be replaced.
		}
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	return staging.WriteFile(path, content, mode)
}
