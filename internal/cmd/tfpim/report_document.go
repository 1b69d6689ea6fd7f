package main

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/policy"
)

// document is the format of a report or a review, and where it goes.
type document struct {
	// formats begins with the default.
	formats     []string
	format, out string
}

func (d *document) addFlags(command *cobra.Command) {
	command.Flags().StringVar(&d.format, "format", "", fmt.Sprintf("the `format`: %s (default: by the ending of --out, or %s)", oneOf(d.formats), d.formats[0]))
	command.Flags().StringVar(&d.out, "out", "", "write to this `file`, whole or not at all, and not to standard output")
}

func oneOf(words []string) string {
	return policy.JoinOr(words, func(word string) string { return word })
}

// check settles the format, and finds a slip in --out before a long read does.
func (d *document) check() error {
	spelt := func(format string) string {
		format = strings.ToLower(format)
		return cmp.Or(map[string]string{"md": "markdown", "htm": "html"}[format], format)
	}
	switch ending := spelt(strings.TrimPrefix(filepath.Ext(d.out), ".")); {
	case d.format != "" || ending == "":
	case slices.Contains(d.formats, ending):
		d.format = ending
	default:
		return fmt.Errorf("the ending of %s names no format that can be written. Change it, or give --format %s", d.out, oneOf(d.formats))
	}
	if d.format = cmp.Or(spelt(d.format), d.formats[0]); !slices.Contains(d.formats, d.format) {
		return fmt.Errorf("there is no format %q. Give --format %s", d.format, oneOf(d.formats))
	}
	if d.out == "-" {
		d.out = ""
	}
	if d.out == "" {
		return nil
	}
	if info, err := os.Stat(d.out); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder. Give --out the name of a file", d.out)
	}
	if info, err := os.Stat(filepath.Dir(d.out)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s, because there is no folder %s. Make it, or give --out another place", d.out, filepath.Dir(d.out))
	}
	return nil
}

func (d *document) write(stdout io.Writer, render func(io.Writer) error) error {
	var whole bytes.Buffer
	if err := render(&whole); err != nil {
		return err
	}
	if d.out == "" {
		_, err := whole.WriteTo(stdout)
		return err
	}
	if err := replaceFile(d.out, whole.Bytes()); err != nil {
		return fmt.Errorf("cannot write %s: %w. Check the folder's permissions and free space, or give --out another place", d.out, err)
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
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".tfpim-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(content)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}
