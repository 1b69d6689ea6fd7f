package adopt

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"terraform-provider-pim/internal/support/staging"
)

// CheckFolder accepts a folder that can be written, and that is not there yet or holds no more than a fresh repository.
func CheckFolder(dir string) (exists bool, _ error) {
	nearest := filepath.Clean(dir)
	for !isThere(nearest) && nearest != filepath.Dir(nearest) {
		nearest = filepath.Dir(nearest)
	}
	if exists = isThere(dir); exists {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return true, fmt.Errorf("cannot use %q as a folder: %w. Give --out a new or empty folder", dir, err)
		}
		if i := slices.IndexFunc(entries, isInTheWay); i >= 0 {
			return true, fmt.Errorf("%q already holds %q, and nothing is overwritten. Give --out a new or empty folder", dir, entries[i].Name())
		}
	}
	if err := staging.CheckWritable(nearest); err != nil {
		return exists, cannotWrite(dir, err)
	}
	return exists, nil
}

func isThere(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// ofAFreshRepository matches what git, a host of repositories or a file manager puts in a new folder.
var ofAFreshRepository = regexp.MustCompile(`(?i)^(\..*|(README|LICEN[CS]E|CODEOWNERS)(\.(md|txt|rst))?|Thumbs\.db|desktop\.ini)$`)

// isInTheWay also holds for .terraform, which may tie the folder to another configuration's state.
func isInTheWay(entry fs.DirEntry) bool {
	return entry.Name() == ".terraform" || !ofAFreshRepository.MatchString(entry.Name())
}

func cannotWrite(dir string, err error) error {
	return fmt.Errorf("cannot write to %q: %w. Nothing was written. Give --out a folder that you can write to", dir, err)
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
	return cannotWrite(dir, err)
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
