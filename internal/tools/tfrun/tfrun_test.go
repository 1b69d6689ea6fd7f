package tfrun

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestTheVariableChoosesTheCLI(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in programs have no .exe")
	}
	dir := t.TempDir()
	terraform, tofu := filepath.Join(dir, "terraform"), filepath.Join(dir, "tofu")
	for _, path := range []string{terraform, tofu} {
		if err := os.WriteFile(path, nil, 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir)
	t.Chdir(dir)

	// A choice that cannot run is an error, and never falls back on terraform.
	for chosen, want := range map[string]string{"": terraform, "tofu": tofu, tofu: tofu, "./tofu": "", "missing": ""} {
		t.Setenv(CLIVariable, chosen)
		got, err := Find()
		if refused := err != nil && strings.Contains(err.Error(), CLIVariable); got != want || refused != (want == "") {
			t.Errorf("%q chooses %q (%v), want %q", chosen, got, err, want)
		}
	}
}
