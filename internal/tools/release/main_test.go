package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// sandbox is the tool with a repository and a home of its own, and a build that only names its target.
type sandbox struct {
	tool
	home, bin string
	env       map[string]string
	printed   *bytes.Buffer
}

func newSandbox(t *testing.T) *sandbox {
	t.Helper()
	s := &sandbox{home: t.TempDir(), bin: filepath.Join(t.TempDir(), "bin"), printed: &bytes.Buffer{}}
	s.env = map[string]string{"HOME": s.home, "APPDATA": filepath.Join(s.home, "Roaming")}
	s.tool = tool{
		root:    t.TempDir(),
		host:    platform{"linux", "amd64"},
		getenv:  func(name string) string { return s.env[name] },
		build:   fakeBuild("first"),
		release: fakeRelease,
		binDir:  func(context.Context) (string, error) { return s.bin, nil },
		out:     s.printed,
	}
	write(t, filepath.Join(s.root, "LICENSE"), "licence")
	write(t, filepath.Join(s.root, "terraform-registry-manifest.json"), "manifest")
	config, err := os.ReadFile(filepath.Join(repository, configName))
	if err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Join(s.root, configName), string(config))
	return s
}

const repository = "../../.."

// fakeRelease writes GoReleaser's files, each holding its own name.
func fakeRelease(_ context.Context, _ string, c releaseConfig, v version) error {
	names := []string{"artifacts.json", providerProgram.releaseName(v, "SHA256SUMS")}
	for _, p := range c.platforms() {
		names = append(names, providerProgram.releaseName(v, p+".zip"), tfpimProgram.releaseName(v, p+".zip"))
	}
	err := os.Mkdir(c.Dist, 0o700)
	for _, name := range names {
		err = errors.Join(err, os.WriteFile(filepath.Join(c.Dist, name), []byte(name), 0o600))
	}
	return err
}

func fakeBuild(label string) buildFunc {
	return func(_ context.Context, _ string, t target) ([]byte, error) {
		if t.program == tfpimProgram {
			return fmt.Appendf(nil, "%s tfpim %s %s", label, t.version, t.platform), nil
		}
		return fmt.Appendf(nil, "%s %s %s", label, t.version, t.platform), nil
	}
}

func (s *sandbox) mustRun(t *testing.T, args ...string) {
	t.Helper()
	if err := s.run(t.Context(), args); err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
		t.Fatal(err)
	}
}

// contents maps each file's path to its text, and an empty folder's to a note.
func contents(t *testing.T, tree fs.FS) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		if entry.IsDir() {
			children, err := fs.ReadDir(tree, path)
			if len(children) == 0 {
				found[path] = "(empty folder)"
			}
			return err
		}
		data, err := fs.ReadFile(tree, path)
		found[path] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func wantEqual[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("error is %v, want one with %q", err, text)
	}
}

func TestBadArgumentsAreRefusedBeforeBuilding(t *testing.T) {
	for args, want := range map[string]string{
		"":                        "name a command",
		"publish":                 `no command "publish"`,
		"install":                 `"" is not a version`,
		"install -version 1.2":    `"1.2" is not a version`,
		"dist -version 1.2.3 all": `unexpected argument "all"`,
		"install -version 1.2.3 -platforms linux_amd64":          "not defined: -platforms",
		"dist -version 1.2.3 -platforms linux_amd64,linux/arm64": `"linux/arm64" is not a release platform: choose from [darwin_amd64 `,
	} {
		t.Run(args, func(t *testing.T) {
			s := newSandbox(t)
			s.build = func(context.Context, string, target) ([]byte, error) {
				t.Error("a build started")
				return nil, nil
			}
			s.release = func(context.Context, string, releaseConfig, version) error { return errors.New("a release started") }
			wantError(t, s.run(t.Context(), strings.Fields(args)), want)
		})
	}
}

func TestHelp(t *testing.T) {
	for _, args := range [][]string{{"-help"}, {"dist", "-h"}} {
		if err := newSandbox(t).run(t.Context(), args); !errors.Is(err, flag.ErrHelp) {
			t.Errorf("%v gives %v", args, err)
		}
	}
}

func TestOutsideTheRepository(t *testing.T) {
	s := newSandbox(t)
	s.root = t.TempDir()
	for _, command := range []string{"install", "dist"} {
		wantError(t, s.run(t.Context(), []string{command, "-version", "1.2.3"}), "root of the repository")
	}
}
