package main

import (
	"os"
	"path/filepath"

	"terraform-provider-pim/internal/support/staging"
)

// put stages files in parent and moves them into dir, which is on the same file system.
func put(files []file, parent, dir string) error {
	return staging.WriteFiles(parent, dir, namesOf(files), func(staged string) error { return writeAll(files, staged) })
}

func writeAll(files []file, dir string) error {
	for _, f := range files {
		if err := os.WriteFile(filepath.Join(dir, f.name), f.data, f.mode); err != nil {
			return err
		}
	}
	return nil
}

func namesOf(files []file) []string {
	var names []string
	for _, f := range files {
		names = append(names, f.name)
	}
	return names
}
