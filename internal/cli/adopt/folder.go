package adopt

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"terraform-provider-pim/internal/support/staging"
)

// CheckFolder accepts a folder that is empty or not there yet.
func CheckFolder(dir string) (exists bool, _ error) {
	if _, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	switch entries, err := os.ReadDir(dir); {
	case err != nil:
		return true, fmt.Errorf("cannot use %q as a folder: %w. Give --out a new or empty folder", dir, err)
	case len(entries) > 0:
		return true, fmt.Errorf("%q already holds %q, and nothing is overwritten. Give --out a new or empty folder", dir, entries[0].Name())
	}
	return true, nil
}

// Write saves all of the module in dir, or none of it.
func (m Module) Write(ctx context.Context, dir string) error {
	exists, err := CheckFolder(dir)
	switch {
	case err != nil:
		return err
	case exists:
		// It cannot be swapped for another: it may be a mount point, or where the user's shell is.
		err = m.fill(ctx, dir)
	default:
		err = staging.CreateFolder(filepath.Clean(dir), 0o777, func(staged string) error { return m.fill(ctx, staged) })
	}
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return errors.New("interrupted. Nothing was written")
	}
	return fmt.Errorf("cannot write to %q: %w. Nothing was written. Give --out a folder that you can write to", dir, err)
}

// fill removes the files that it made unless it could make them all.
func (m Module) fill(ctx context.Context, dir string) (err error) {
	var made []string
	defer func() {
		if err != nil {
			for _, path := range made {
				err = errors.Join(err, os.Remove(path))
			}
		}
	}()
	for _, f := range m.Files {
		file, err := os.OpenFile(filepath.Join(dir, f.Name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		made = append(made, file.Name())
		_, err = file.Write(f.Content)
		if err := errors.Join(err, file.Close(), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}
