package adopt

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var twoFiles = Module{Files: []File{{"a.tf", []byte("a")}, {"b.tf", []byte("b")}}}

func TestWriteMakesTheFolderAndNeverWritesOverIt(t *testing.T) {
	parent := filepath.Join(t.TempDir(), "new")
	dir := filepath.Join(parent, "pim") + "/"
	if err := twoFiles.Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	if err := (Module{Files: []File{{"b.tf", []byte("other")}}}).Write(t.Context(), dir); err == nil {
		t.Error("a second write was taken")
	}
	beside, _ := os.ReadDir(parent)
	if content, _ := os.ReadFile(filepath.Join(dir, "b.tf")); string(content) != "b" || len(beside) != 1 {
		t.Errorf("b.tf holds %q, and the parent %v", content, beside)
	}
}

func TestAWriteThatFailsLeavesNothing(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	unwritable := Module{Files: []File{{"a.tf", nil}, {"missing/b.tf", nil}}}
	for cause, write := range map[string]func(string) error{
		"interrupted":  func(dir string) error { return twoFiles.Write(cancelled, dir) },
		"cannot write": func(dir string) error { return unwritable.Write(t.Context(), dir) },
	} {
		for _, out := range []string{".", "new"} {
			root := t.TempDir()
			err := write(filepath.Join(root, out))
			if left, errList := os.ReadDir(root); err == nil || !strings.Contains(err.Error(), cause) || len(left) > 0 || errList != nil {
				t.Errorf("in %q, want %q, got %v and the files %v (%v)", out, cause, err, left, errList)
			}
		}
	}
}

func TestAFreshRepositoryCountsAsEmpty(t *testing.T) {
	for name, accepted := range map[string]bool{
		".git": true, ".gitignore": true, ".DS_Store": true, "README.md": true, "LICENSE": true,
		"main.tf": false, "README.tf": false, "terraform.tfstate": false, ".terraform": false, "src": false,
	} {
		dir := t.TempDir()
		if err := os.Mkdir(filepath.Join(dir, name), 0o700); err != nil {
			t.Fatal(err)
		}
		err := twoFiles.Write(t.Context(), dir)
		if left, _ := os.ReadDir(dir); (err == nil) != accepted || (len(left) == 3) != accepted {
			t.Errorf("beside %s: %v, and the files %v", name, err, left)
		}
	}
}
