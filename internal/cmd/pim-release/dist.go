package main

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// dist replaces the release in dist/, once every platform has built.
func (t tool) dist(ctx context.Context, v version, platforms []platform) error {
	manifest, err := t.readSource("terraform-registry-manifest.json")
	if err != nil {
		return err
	}
	registry, err := t.archives(ctx, providerProgram, v, platforms)
	if err != nil {
		return err
	}
	registry = append(registry, file{providerProgram.releaseName(v, "manifest.json"), 0o644, manifest})
	tfpim, err := t.archives(ctx, tfpimProgram, v, platforms)
	if err != nil {
		return err
	}
	// The registry's checksums cover only its own files. They go last, so that a folder which has them has the whole release.
	release := slices.Concat(withChecksums(tfpimProgram, v, tfpim), withChecksums(providerProgram, v, registry))

	dir := filepath.Join(t.root, "dist")
	if err := replaceRelease(dir, release); err != nil {
		return fmt.Errorf("cannot write the release: %w", err)
	}
	for _, f := range release {
		fmt.Fprintln(t.out, filepath.Join(dir, f.name))
	}
	return nil
}

func (t tool) archives(ctx context.Context, of program, v version, platforms []platform) (archives []file, _ error) {
	for _, p := range platforms {
		contents, err := t.buildPackage(ctx, target{of, v, p})
		if err != nil {
			return nil, err
		}
		zipped, err := archive(contents)
		if err != nil {
			return nil, err
		}
		archives = append(archives, file{of.releaseName(v, p.String()+".zip"), 0o644, zipped})
	}
	return archives, nil
}

func archive(files []file) ([]byte, error) {
	var buffer bytes.Buffer
	w := zip.NewWriter(&buffer)
	for _, f := range files {
		// A fixed date makes the archive depend on its contents alone.
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
		header.SetMode(f.mode)
		entry, err := w.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := entry.Write(f.data); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return buffer.Bytes(), err
}

// withChecksums adds a file in the format that sha256sum -c reads.
func withChecksums(of program, v version, files []file) []file {
	var sums []byte
	for _, f := range files {
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(f.data), f.name)
	}
	return append(files, file{of.releaseName(v, of.sums), 0o644, sums})
}

// replaceRelease also removes earlier archives and signatures, which would
// otherwise be published beside checksums that do not cover them.
func replaceRelease(dir string, release []file) error {
	staged, err := stage(dir, release)
	if err != nil {
		return err
	}
	defer os.RemoveAll(staged)
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name, _, isOfARelease := strings.Cut(entry.Name(), "_")
		if entry.IsDir() || !isOfARelease || name != providerProgram.name && name != tfpimProgram.name {
			continue
		}
		if err := os.Remove(filepath.Join(dir, entry.Name())); err != nil {
			return err
		}
	}
	return move(release, staged, dir)
}
