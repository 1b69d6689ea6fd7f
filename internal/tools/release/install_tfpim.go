package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

// goBinDir is where go install puts programs. Only Go knows, as go env -w can move it.
func goBinDir(ctx context.Context) (string, error) {
	var env struct{ GOBIN, GOPATH string }
	output, err := exec.CommandContext(ctx, "go", "env", "-json", "GOBIN", "GOPATH").Output()
	if err == nil {
		err = json.Unmarshal(output, &env)
	}
	if err != nil {
		return "", fmt.Errorf("cannot find a folder for tfpim: go env: %w", err)
	}
	dir := env.GOBIN
	if paths := filepath.SplitList(env.GOPATH); dir == "" && len(paths) > 0 {
		dir = filepath.Join(paths[0], "bin")
	}
	if !filepath.IsAbs(dir) {
		return "", fmt.Errorf("cannot install tfpim in %q. Set GOBIN to the absolute path of a folder on your PATH", dir)
	}
	return dir, nil
}

func (t tool) installTfpim(binary file, dir string) error {
	if err := put([]file{binary}, dir, dir); err != nil {
		return fmt.Errorf("cannot install tfpim: %w. Stop it if it is running, or set GOBIN to a folder that you can write to", err)
	}
	fmt.Fprintf(t.out, "\nInstalled tfpim as %s\n", filepath.Join(dir, binary.name))
	if !t.isOnPath(dir) {
		fmt.Fprintf(t.out, "That folder is not on your PATH. Add %s to PATH, or set GOBIN to a folder that is on it and install again.\n", dir)
	}
	return nil
}

// isOnPath compares folders and not their names, which links and letter case can make differ.
func (t tool) isOnPath(dir string) bool {
	wanted, err := os.Stat(dir)
	return err == nil && slices.ContainsFunc(filepath.SplitList(t.getenv("PATH")), func(entry string) bool {
		listed, err := os.Stat(entry)
		return err == nil && os.SameFile(wanted, listed)
	})
}
