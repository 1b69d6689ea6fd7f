// Package staging writes a file or a folder under a hidden name and then renames
// it, so that nobody sees half of it. The hidden name is near the destination,
// because a rename cannot cross file systems.
package staging

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const hiddenPrefix = ".tfpim-"

// Fill writes into an empty folder. If it fails, the destination stays as it was.
type Fill func(staged string) error

// CheckWritable makes and removes a file in dir. Only trying tells, with access lists and read-only mounts about.
func CheckWritable(dir string) error {
	probe, err := os.CreateTemp(dir, hiddenPrefix)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("nothing can be created in %s: %w", dir, failed.Err)
	} else if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// WriteFile creates or replaces a file. The umask applies to perm.
func WriteFile(path string, content []byte, perm fs.FileMode) error {
	staged, err := os.OpenFile(filepath.Join(filepath.Dir(path), hiddenPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return err
	}
	defer os.Remove(staged.Name())
	_, err = staged.Write(content)
	if err := errors.Join(err, staged.Sync(), staged.Close()); err != nil {
		return err
	}
	return os.Rename(staged.Name(), path)
}

// WriteFiles has fill write the named files below parent, and then moves them
// into dir in order. Other files in dir stay.
func WriteFiles(parent, dir string, names []string, fill Fill) error {
	work, staged, err := stage(parent, 0o755, fill)
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for _, name := range names {
		if err := os.Rename(filepath.Join(staged, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}

// CreateFolder makes dir, and the folders above it. It fails if dir exists.
func CreateFolder(dir string, perm fs.FileMode, fill Fill) error {
	work, staged, err := stage(filepath.Dir(dir), perm, fill)
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	return os.Rename(staged, dir)
}

// ReplaceFolder is CreateFolder for a dir that may exist. It deletes the
// previous folder once the new one is in place.
func ReplaceFolder(dir string, perm fs.FileMode, fill Fill) error {
	work, staged, err := stage(filepath.Dir(dir), perm, fill)
	if err != nil {
		return err
	}
	previous := filepath.Join(work, "old")
	if err := os.Rename(dir, previous); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return errors.Join(err, os.RemoveAll(work))
	}
	if err := os.Rename(staged, dir); err != nil {
		if undo := os.Rename(previous, dir); undo != nil && !errors.Is(undo, fs.ErrNotExist) {
			return fmt.Errorf("%w; the previous folder is in %s", err, previous)
		}
		return errors.Join(err, os.RemoveAll(work))
	}
	return os.RemoveAll(work)
}

// stage fills a folder inside work, a new hidden folder of parent. Only its
// owner can enter work, so the inner folder is the one that gets perm.
func stage(parent string, perm fs.FileMode, fill Fill) (work, staged string, err error) {
	if err := os.MkdirAll(parent, perm); err != nil {
		return "", "", err
	}
	if work, err = os.MkdirTemp(parent, hiddenPrefix); err != nil {
		return "", "", err
	}
	staged = filepath.Join(work, "new")
	if err = os.Mkdir(staged, perm); err == nil {
		err = fill(staged)
	}
	if err != nil {
		return "", "", errors.Join(err, os.RemoveAll(work))
	}
	return work, staged, nil
}
