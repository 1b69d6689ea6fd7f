package main

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func (s *sandbox) released(t *testing.T) map[string]string {
	t.Helper()
	return contents(t, os.DirFS(filepath.Join(s.root, "dist")))
}

func TestDistReplacesOnlyTheEarlierRelease(t *testing.T) {
	s := newSandbox(t)
	s.mustRun(t, "dist", "-version", "1.2.3")
	write(t, filepath.Join(s.root, "dist", "terraform-provider-pim_1.2.3_SHA256SUMS.sig"), "signature")
	write(t, filepath.Join(s.root, "dist", "notes.txt"), "mine")
	write(t, filepath.Join(s.root, "dist", "tfpim"), "unpacked here")
	s.mustRun(t, "dist", "-version", "1.2.4", "-platforms", "linux_arm64")
	wantEqual(t, []string{
		"notes.txt",
		"terraform-provider-pim_1.2.4_SHA256SUMS",
		"terraform-provider-pim_1.2.4_linux_arm64.zip",
		"terraform-provider-pim_1.2.4_manifest.json",
		"tfpim",
		"tfpim_1.2.4_checksums.txt",
		"tfpim_1.2.4_linux_arm64.zip",
	}, slices.Sorted(maps.Keys(s.released(t))))
}

func TestUnfinishedDistKeepsTheEarlierRelease(t *testing.T) {
	for want, fail := range map[string]func(built string, interrupt context.CancelFunc) error{
		"nothing was written: no space":         func(string, context.CancelFunc) error { return errors.New("no space") },
		"nothing was written: context canceled": func(_ string, interrupt context.CancelFunc) error { interrupt(); return nil },
		"does not make tfpim_1.2.4_windows_arm64.zip": func(built string, _ context.CancelFunc) error {
			return os.Remove(filepath.Join(built, "tfpim_1.2.4_windows_arm64.zip"))
		},
	} {
		t.Run(want, func(t *testing.T) {
			s := newSandbox(t)
			s.mustRun(t, "dist", "-version", "1.2.3")
			before := s.released(t)

			ctx, interrupt := context.WithCancel(t.Context())
			defer interrupt()
			s.release = func(ctx context.Context, root string, c releaseConfig, v version) error {
				return errors.Join(fakeRelease(ctx, root, c, v), fail(c.Dist, interrupt))
			}
			wantError(t, s.run(ctx, []string{"dist", "-version", "1.2.4"}), want)
			wantEqual(t, before, s.released(t))
		})
	}
}
