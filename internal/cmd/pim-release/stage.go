package main

import (
	"os"
	"path/filepath"
)

// stage writes files into a new hidden folder of parent, from which a rename
// can put each in place whole. The caller removes the folder.
func stage(parent string, files []file) (string, error) {
	if err := os.MkdirAll(parent, 0o755); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(parent, ".pim-release-")
	if err != nil {
		return "", err
	}
	for _, f := range files {
		if err := os.WriteFile(filepath.Join(dir, f.name), f.data, f.mode); err != nil {
			os.RemoveAll(dir)
			return "", err
		}
	}
	return dir, nil
}

// move renames staged files into dir, in order.
func move(files []file, staged, dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for _, f := range files {
		if err := os.Rename(filepath.Join(staged, f.name), filepath.Join(dir, f.name)); err != nil {
			return err
		}
	}
	return nil
}

// put stages files in parent and moves them into dir, which is on the same file system.
func put(files []file, parent, dir string) error {
	staged, err := stage(parent, files)
	if err != nil {
		return err
	}
	defer os.RemoveAll(staged)
	return move(files, staged, dir)
}
