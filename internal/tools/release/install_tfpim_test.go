package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestInstallSaysWhereTfpimIsAndWhetherThatIsOnThePath(t *testing.T) {
	s := newSandbox(t)
	for path, warns := range map[string]bool{s.home: true, s.home + string(os.PathListSeparator) + s.bin + "/": false} {
		s.env["PATH"] = path
		s.printed.Reset()
		s.mustRun(t, "install", "-version", "1.2.3")
		wantEqual(t, map[string]string{"tfpim": "first tfpim 1.2.3 linux_amd64"}, contents(t, os.DirFS(s.bin)))
		printed := s.printed.String()
		if !strings.Contains(printed, filepath.Join(s.bin, "tfpim")) || strings.Contains(printed, "not on your PATH") != warns {
			t.Errorf("with the PATH %s, it printed:\n%s", path, printed)
		}
	}
}

func TestAFolderThatCannotTakeTfpimNamesTheCure(t *testing.T) {
	s := newSandbox(t)
	write(t, s.bin, "a file")
	wantError(t, s.run(t.Context(), []string{"install", "-version", "1.2.3"}), "set GOBIN")
}

func TestTfpimGoesWhereGoInstallsPrograms(t *testing.T) {
	first, second := t.TempDir(), t.TempDir()
	t.Setenv("GOENV", "off")
	t.Setenv("GOPATH", first+string(os.PathListSeparator)+second)
	for gobin, want := range map[string]string{"": filepath.Join(first, "bin"), second: second, "relative": ""} {
		t.Setenv("GOBIN", gobin)
		if got, err := goBinDir(t.Context()); got != want || (err != nil) != (want == "") {
			t.Errorf("GOBIN=%s gives %q, %v; want %q", gobin, got, err, want)
		}
	}
}
