package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"terraform-provider-pim/internal/support/staging"
)

// buildFunc compiles a program of the repository in root, and returns the binary.
type buildFunc func(ctx context.Context, root string, t target) ([]byte, error)

func goBuild(ctx context.Context, root string, t target) ([]byte, error) {
	dir, err := os.MkdirTemp("", "pim-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	binary := filepath.Join(dir, t.binaryName())

	// The folder, the state of git and the user's choice of processor stay out
	// of the binary, so that its checksum in a lock file holds on other machines. .goreleaser.yml has the same flags.
	cmd := exec.CommandContext(ctx, "go", "build", "-trimpath", "-buildvcs=false",
		"-ldflags", "-s -w -X main.version="+string(t.version), "-o", binary, t.program.source)
	cmd.Dir = root
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off", "GOAMD64=v1", "GOARM64=v8.0",
		"GOOS="+t.platform.os, "GOARCH="+t.platform.arch)
	cmd.Env = append(cmd.Env, "GOTMPDIR="+dir) // an interrupted go build does not remove its own files
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return nil, fmt.Errorf("go build: %w", err)
	}
	return os.ReadFile(binary)
}

type file struct {
	name string
	mode fs.FileMode
	data []byte
}

// buildPackage returns the licence, then the binary. The provider's archive
// holds the same, so that one lock file fits both.
func (t tool) buildPackage(ctx context.Context, target target) ([]file, error) {
	license, err := t.readSource("LICENSE")
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(t.out, "Building %s %s for %s\n", target.program.name, target.version, target.platform)
	binary, err := t.build(ctx, t.root, target)
	if ctx.Err() != nil {
		return nil, fmt.Errorf("nothing was written: %w", context.Cause(ctx))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot build %s for %s: %w", target.program.name, target.platform, err)
	}
	return []file{{"LICENSE", 0o644, license}, {target.binaryName(), 0o755, binary}}, nil
}

func (t tool) readSource(name string) ([]byte, error) {
	data, err := os.ReadFile(filepath.Join(t.root, name))
	if err != nil {
		return nil, fmt.Errorf("run this from the root of the repository: %w", err)
	}
	return data, nil
}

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
