package main

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func (s *sandbox) released(t *testing.T) map[string]string {
	t.Helper()
	return contents(t, os.DirFS(filepath.Join(s.root, "dist")))
}

func unzip(t *testing.T, data string) *zip.Reader {
	t.Helper()
	r, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestDistWritesTheRegistrysFiles(t *testing.T) {
	s := newSandbox(t)
	s.mustRun(t, "dist", "-version", "v1.2.3", "-platforms", "")
	got := s.released(t)
	maps.DeleteFunc(got, func(name, _ string) bool { return strings.HasPrefix(name, "tfpim_") })

	const prefix = "terraform-provider-pim_1.2.3_"
	var sums string
	for _, p := range []string{"darwin_amd64", "darwin_arm64", "linux_amd64", "linux_arm64", "windows_amd64", "windows_arm64"} {
		name, binary := prefix+p+".zip", "terraform-provider-pim_v1.2.3"
		if strings.HasPrefix(p, "windows") {
			binary += ".exe"
		}
		zipped := unzip(t, got[name])
		wantEqual(t, map[string]string{"LICENSE": "licence", binary: "first 1.2.3 " + p}, contents(t, zipped))
		if info, err := fs.Stat(zipped, binary); err != nil || info.Mode() != 0o755 {
			t.Errorf("%s in %s is not executable: %v, %v", binary, name, info, err)
		}
		sums += fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(got[name])), name)
		delete(got, name)
	}
	sums += fmt.Sprintf("%x  %smanifest.json\n", sha256.Sum256([]byte("manifest")), prefix)
	wantEqual(t, map[string]string{prefix + "manifest.json": "manifest", prefix + "SHA256SUMS": sums}, got)
}

func TestDistGivesTfpimArchivesAndChecksumsOfItsOwn(t *testing.T) {
	s := newSandbox(t)
	s.mustRun(t, "dist", "-version", "v1.2.3", "-platforms", "linux_arm64,windows_amd64")
	got := s.released(t)
	var sums string
	for _, c := range []struct{ platform, binary string }{{"linux_arm64", "tfpim"}, {"windows_amd64", "tfpim.exe"}} {
		name := "tfpim_1.2.3_" + c.platform + ".zip"
		wantEqual(t, map[string]string{"LICENSE": "licence", c.binary: "first tfpim 1.2.3 " + c.platform}, contents(t, unzip(t, got[name])))
		sums += fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(got[name])), name)
	}
	wantEqual(t, sums, got["tfpim_1.2.3_checksums.txt"])
}

func TestArchivesCarryAFixedDate(t *testing.T) {
	s := newSandbox(t)
	s.mustRun(t, "dist", "-version", "1.2.3", "-platforms", "linux_amd64")
	for _, f := range unzip(t, s.released(t)["terraform-provider-pim_1.2.3_linux_amd64.zip"]).File {
		wantEqual(t, "2000-01-01T00:00:00Z", f.Modified.Format(time.RFC3339))
	}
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
	for want, fail := range map[string]func(context.CancelFunc) error{
		"cannot build tfpim for windows_arm64: no space": func(context.CancelFunc) error { return errors.New("no space") },
		"nothing was written":                            func(interrupt context.CancelFunc) error { interrupt(); return nil },
	} {
		t.Run(want, func(t *testing.T) {
			s := newSandbox(t)
			s.mustRun(t, "dist", "-version", "1.2.3")
			before := s.released(t)

			ctx, interrupt := context.WithCancel(t.Context())
			defer interrupt()
			s.build = func(_ context.Context, _ string, t target) ([]byte, error) {
				if t.program == tfpimProgram && t.platform == (platform{"windows", "arm64"}) {
					return nil, fail(interrupt)
				}
				return []byte("second"), nil
			}
			wantError(t, s.run(ctx, []string{"dist", "-version", "1.2.3"}), want)
			wantEqual(t, before, s.released(t))
		})
	}
}
