package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"terraform-provider-pim/internal/support/staging"
)

// dist replaces the release in dist/, once every platform has built.
func (t tool) dist(ctx context.Context, v version, platformsText string) error {
	config, err := t.readConfig()
	if err != nil {
		return err
	}
	platforms, err := choosePlatforms(platformsText, config.platforms())
	if err != nil {
		return err
	}
	work, err := os.MkdirTemp("", "pim-release-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	config.Dist = filepath.Join(work, "dist")
	config.limitTo(platforms)
	if err := t.release(ctx, t.root, config, v); err != nil || ctx.Err() != nil {
		return fmt.Errorf("nothing was written: %w", cmp.Or(context.Cause(ctx), err))
	}
	release, err := t.collect(config.Dist, v, platforms)
	if err != nil {
		return fmt.Errorf("nothing was written: %w", err)
	}

	dir := filepath.Join(t.root, "dist")
	if err := replaceRelease(dir, release); err != nil {
		return fmt.Errorf("cannot write the release: %w", err)
	}
	for _, f := range release {
		fmt.Fprintln(t.out, filepath.Join(dir, f.name))
	}
	return nil
}

// collect takes a release's files from GoReleaser's folder, and adds the two that it does not write.
func (t tool) collect(built string, v version, platforms []string) ([]file, error) {
	var archives []string
	for _, p := range platforms {
		archives = append(archives, p+".zip")
	}
	tfpim, errTfpim := readBuilt(built, tfpimProgram, v, archives)
	registry, errRegistry := readBuilt(built, providerProgram, v, append(archives, providerProgram.sums))
	manifest, errManifest := t.readSource("terraform-registry-manifest.json")
	if err := cmp.Or(errTfpim, errRegistry, errManifest); err != nil {
		return nil, err
	}
	added := []file{
		{tfpimProgram.releaseName(v, tfpimProgram.sums), 0o644, checksums(tfpim)},
		{providerProgram.releaseName(v, "manifest.json"), 0o644, manifest},
	}
	// The registry's checksums go last, so that a folder which has them has the whole release.
	return slices.Concat(tfpim, added, registry), nil
}

func readBuilt(dir string, of program, v version, endings []string) (files []file, _ error) {
	for _, ending := range endings {
		name := of.releaseName(v, ending)
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return nil, fmt.Errorf("%s does not make %s: %w", configName, name, err)
		}
		files = append(files, file{name, 0o644, data})
	}
	return files, nil
}

// checksums is in the format that sha256sum -c reads.
func checksums(files []file) (sums []byte) {
	for _, f := range files {
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(f.data), f.name)
	}
	return sums
}

// replaceRelease also removes earlier archives and signatures, which would
// otherwise be published beside checksums that do not cover them.
func replaceRelease(dir string, release []file) error {
	return staging.WriteFiles(dir, dir, namesOf(release), func(staged string) error {
		if err := writeAll(release, staged); err != nil {
			return err
		}
		return removeRelease(dir)
	})
}

func removeRelease(dir string) error {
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
	return nil
}
