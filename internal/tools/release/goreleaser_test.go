package main

import (
	"archive/zip"
	"crypto/sha256"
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

// withGoReleaser has the real configuration and the real tool, and programs that are quick to build.
func withGoReleaser(t *testing.T) *sandbox {
	program := os.Getenv("PIM_TEST_GORELEASER")
	if program == "" {
		t.Skip("make test-dist runs this, since GoReleaser takes minutes to build")
	}
	s := newSandbox(t)
	s.build, s.release = goBuild, goReleaser(program)
	write(t, filepath.Join(s.root, "go.mod"), "module example\n")
	for _, p := range []string{providerProgram.source, tfpimProgram.source} {
		write(t, filepath.Join(s.root, p, "main.go"), fmt.Sprintf("package main\nvar version string\nfunc main() { println(%q, version) }\n", p))
	}
	return s
}

func TestGoReleaserMakesWhatTheRegistryTakesAndMakeInstallBuilds(t *testing.T) {
	s := withGoReleaser(t)
	s.mustRun(t, "dist", "-version", "v1.2.3-rc.1", "-platforms", "")
	got := s.released(t)

	for _, c := range []struct {
		program              program
		prefix, binary, sums string
	}{
		{providerProgram, "terraform-provider-pim_1.2.3-rc.1_", "terraform-provider-pim_v1.2.3-rc.1", "SHA256SUMS"},
		{tfpimProgram, "tfpim_1.2.3-rc.1_", "tfpim", "checksums.txt"},
	} {
		covered := map[string]string{}
		if c.program == providerProgram {
			covered[c.prefix+"manifest.json"] = "manifest"
		}
		for _, p := range []platform{{"darwin", "amd64"}, {"darwin", "arm64"}, {"linux", "amd64"}, {"linux", "arm64"}, {"windows", "amd64"}, {"windows", "arm64"}} {
			name, binary := c.prefix+p.String()+".zip", c.binary
			if p.os == "windows" {
				binary += ".exe"
			}
			installed, err := goBuild(t.Context(), s.root, target{c.program, "1.2.3-rc.1", p})
			if err != nil {
				t.Fatal(err)
			}
			wantEqual(t, []string{describe("LICENSE", 0o644, "licence"), describe(binary, 0o755, string(installed))}, entries(t, got[name]))
			covered[name] = got[name]
		}

		var sums string
		for _, name := range slices.Sorted(maps.Keys(covered)) {
			sums += fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(covered[name])), name)
			wantEqual(t, covered[name], got[name])
			delete(got, name)
		}
		wantEqual(t, sums, got[c.prefix+c.sums])
		delete(got, c.prefix+c.sums)
	}
	wantEqual(t, 0, len(got))
}

func TestGoReleaserGivesTheSameBytesInAnotherFolderAndTimeZone(t *testing.T) {
	first, second := withGoReleaser(t), withGoReleaser(t)
	for zone, s := range map[string]*sandbox{"UTC": first, "Asia/Tokyo": second} {
		t.Setenv("TZ", zone)
		s.mustRun(t, "dist", "-version", "1.2.3", "-platforms", "linux_arm64")
	}
	if a, b := first.released(t), second.released(t); len(a) != 5 || !maps.Equal(a, b) {
		t.Errorf("the releases differ, or are not of one platform: %v", slices.Sorted(maps.Keys(a)))
	}
}

func describe(name string, mode fs.FileMode, content string) string {
	return fmt.Sprintf("%s %v %x", name, mode, sha256.Sum256([]byte(content)))
}

// entries describes the files of an archive, which must all carry the fixed date.
func entries(t *testing.T, archive string) (described []string) {
	t.Helper()
	r, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	if err != nil {
		t.Fatal(err)
	}
	texts := contents(t, r)
	for _, f := range r.File {
		wantEqual(t, "2000-01-01T00:00:00Z", f.Modified.UTC().Format(time.RFC3339))
		described = append(described, describe(f.Name, f.Mode(), texts[f.Name]))
	}
	slices.Sort(described)
	return described
}
