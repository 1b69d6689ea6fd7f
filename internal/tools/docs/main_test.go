package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	tfjson "github.com/hashicorp/terraform-json"
)

// TestMain lets the test binary stand in for tfplugindocs.
func TestMain(m *testing.M) {
	if len(os.Args) < 3 || os.Args[2] != "generate" {
		os.Exit(m.Run())
	}
	if err := standIn(os.Args[1], os.Args[3:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// standIn writes a page that names what the schema has beyond Terraform 1.11's.
func standIn(behaviour string, args []string) error {
	switch behaviour {
	case "fail":
		return errors.New("a template is broken")
	case "idle":
		return nil
	}
	name, file, dir := flag.String("provider-name", "", ""), flag.String("providers-schema", "", ""), flag.String("rendered-website-dir", "", "")
	var schemas tfjson.ProviderSchemas
	parsed := flag.CommandLine.Parse(args)
	encoded, err := os.ReadFile(*file)
	if err := errors.Join(parsed, err, json.Unmarshal(encoded, &schemas), os.MkdirAll(*dir, 0o700)); err != nil {
		return err
	}
	schema := schemas.Schemas[*name]
	page := fmt.Sprint(names(schema.ListResourceSchemas), names(schema.ResourceIdentitySchemas["pim_role_policy"].Attributes),
		schema.Functions["duration_seconds"].ReturnType.FriendlyName())
	return os.WriteFile(filepath.Join(*dir, "index.md"), []byte(page), 0o600)
}

func names[T any](byName map[string]T) []string { return slices.Sorted(maps.Keys(byName)) }

func TestDocsAreReplacedWholeOrNotAtAll(t *testing.T) {
	before := map[string]string{"templates/index.md.tmpl": "", "docs/index.md": "old", "docs/elsewhere/stale.md": "old"}
	for behaviour, want := range map[string]struct {
		files map[string]string
		err   string
	}{
		"render": {files: map[string]string{"templates/index.md.tmpl": "", "docs/index.md": "[pim_role_policy] [group_id role_id scope]number"}},
		"fail":   {before, "a template is broken"},
		"idle":   {before, "wrote no pages"},
	} {
		t.Run(behaviour, func(t *testing.T) {
			root, tree := t.TempDir(), fstest.MapFS{}
			for name, content := range before {
				tree[name] = &fstest.MapFile{Data: []byte(content)}
			}
			self, err := os.Executable()
			if err := errors.Join(err, os.CopyFS(root, tree)); err != nil {
				t.Fatal(err)
			}
			if err := generate(t.Context(), root, []string{self, behaviour}); (err == nil) != (want.err == "") || !strings.Contains(fmt.Sprint(err), want.err) {
				t.Errorf("got the error %v, want %q", err, want.err)
			}
			got := map[string]string{}
			err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
				if err != nil || entry.IsDir() {
					return err
				}
				content, err := os.ReadFile(filepath.Join(root, name))
				got[name] = string(content)
				return err
			})
			if err != nil || !maps.Equal(got, want.files) {
				t.Errorf("left %q (%v), want %q", got, err, want.files)
			}
		})
	}
}

func TestAnotherFolderIsLeftAlone(t *testing.T) {
	if err := generate(t.Context(), t.TempDir(), []string{"tfplugindocs"}); err == nil || !strings.Contains(err.Error(), "root of the repository") {
		t.Errorf("got %v", err)
	}
}
