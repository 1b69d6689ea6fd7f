package staging

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// tree is the content of each file by its path. A folder's path ends in a slash.
type tree map[string]string

func (files tree) write(root string) error {
	for name, content := range files {
		path := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
			return err
		}
	}
	return nil
}

// read lists a folder only if it is empty, so that one left behind shows.
func read(t *testing.T) tree {
	files := tree{}
	err := fs.WalkDir(os.DirFS("."), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		if entry.IsDir() {
			entries, err := os.ReadDir(path)
			if len(entries) == 0 {
				files[path+"/"] = ""
			}
			return err
		}
		content, err := os.ReadFile(path)
		files[path] = string(content)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestWholeOrNothing(t *testing.T) {
	fill := tree{"a": "new"}.write
	failing := func(staged string) error { return errors.Join(fill(staged), errors.New("disk full")) }
	old := tree{"out/a": "old", "out/b": "old"}

	for name, tc := range map[string]struct {
		write func() error
		want  tree // nil if the write fails, and must leave old as it was
	}{
		"a new file":                {func() error { return WriteFile("c", []byte("new"), 0o644) }, tree{"out/a": "old", "out/b": "old", "c": "new"}},
		"a file over another":       {func() error { return WriteFile("out/a", []byte("new"), 0o644) }, tree{"out/a": "new", "out/b": "old"}},
		"a file over a folder":      {func() error { return WriteFile("out", nil, 0o644) }, nil},
		"a file in no folder":       {func() error { return WriteFile("absent/a", nil, 0o644) }, nil},
		"files among others":        {func() error { return WriteFiles("out", "out", []string{"a"}, fill) }, tree{"out/a": "new", "out/b": "old"}},
		"files in a new folder":     {func() error { return WriteFiles(".", "x/y", []string{"a"}, fill) }, tree{"out/a": "old", "out/b": "old", "x/y/a": "new"}},
		"files that fail":           {func() error { return WriteFiles("out", "out", []string{"a"}, failing) }, nil},
		"a new folder":              {func() error { return CreateFolder("x/y", 0o755, fill) }, tree{"out/a": "old", "out/b": "old", "x/y/a": "new"}},
		"a new folder that fails":   {func() error { return CreateFolder("x", 0o755, failing) }, nil},
		"a new folder that exists":  {func() error { return CreateFolder("out", 0o755, fill) }, nil},
		"a replacement":             {func() error { return ReplaceFolder("out", 0o755, fill) }, tree{"out/a": "new"}},
		"a replacement of nothing":  {func() error { return ReplaceFolder("x", 0o755, fill) }, tree{"out/a": "old", "out/b": "old", "x/a": "new"}},
		"a replacement that fails":  {func() error { return ReplaceFolder("out", 0o755, failing) }, nil},
		"a replacement that's gone": {func() error { return ReplaceFolder("out", 0o755, os.Remove) }, nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			if err := old.write("."); err != nil {
				t.Fatal(err)
			}
			if err := tc.write(); (err != nil) != (tc.want == nil) {
				t.Errorf("error: %v", err)
			}
			if tc.want == nil {
				tc.want = old
			}
			if got := read(t); !maps.Equal(got, tc.want) {
				t.Errorf("got %v, want %v", got, tc.want)
			}
		})
	}
}

func TestPermissionsAreThoseOfAPlainWrite(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	t.Chdir(t.TempDir())
	if err := errors.Join(
		WriteFile("private", nil, 0o600), os.WriteFile("plain private", nil, 0o600),
		WriteFile("shared", nil, 0o666), os.WriteFile("plain shared", nil, 0o666),
		CreateFolder("folder", 0o777, tree{}.write), os.Mkdir("plain folder", 0o777),
	); err != nil {
		t.Fatal(err)
	}
	for name := range strings.FieldsSeq("private shared folder") {
		got, err := os.Stat(name)
		want, plainErr := os.Stat("plain " + name)
		if err := errors.Join(err, plainErr); err != nil {
			t.Fatal(err)
		}
		if got.Mode() != want.Mode() {
			t.Errorf("%s: got %v, want %v", name, got.Mode(), want.Mode())
		}
	}
}
