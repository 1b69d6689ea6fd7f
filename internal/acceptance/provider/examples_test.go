package provider_test

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/provider"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/tools/tfrun"
)

// approverGroup is the group that approves in the examples.
const approverGroup = "cccccccc-0000-4000-8000-00000000000c"

var examplesFS = os.DirFS("../../../examples")

// exampleFiles lists the examples, less what running one in place leaves behind.
func exampleFiles() (names []string) {
	must(fs.WalkDir(examplesFS, ".", func(name string, entry fs.DirEntry, err error) error {
		switch base := path.Base(name); {
		case base == ".terraform":
			return fs.SkipDir
		case err == nil && !entry.IsDir() && !strings.HasPrefix(base, ".") && !strings.Contains(base, ".tfstate"):
			names = append(names, name)
		}
		return err
	}))
	return names
}

func exampleText(name string) string {
	content, err := fs.ReadFile(examplesFS, name)
	must(err)
	return string(content)
}

// openExample moves the workspace into a copy of an example's folder. The
// folders beside it come too, for the modules that it calls.
func (w *world) openExample(dir string) *world {
	w.t.Helper()
	top, _, _ := strings.Cut(dir, "/")
	for _, name := range exampleFiles() {
		if strings.HasPrefix(name, top+"/") {
			must(os.MkdirAll(filepath.Join(w.workspace.Dir, path.Dir(name)), 0o700))
			must(w.workspace.Write(name, exampleText(name)))
		}
	}
	w.workspace.Dir = filepath.Join(w.workspace.Dir, dir)
	if main, _ := fs.ReadFile(examplesFS, dir+"/main.tf"); strings.Contains(string(main), `module "`) {
		w.run("get").passes()
	}
	return w
}

func (w *world) planExample(args ...string) result {
	w.t.Helper()
	return w.run(append([]string{"plan", "-json"}, args...)...)
}

// convergeExample applies the open example and checks that one apply was enough.
func (w *world) convergeExample() result {
	w.t.Helper()
	applied := w.run("apply", "-json", "-auto-approve").passes()
	w.planExample().isEmpty().isQuiet()
	return applied
}

func TestEveryExampleValidatesOffline(t *testing.T) {
	t.Parallel()
	folders := map[string][]string{}
	for _, name := range exampleFiles() {
		if strings.HasSuffix(name, ".tf") || strings.HasSuffix(name, ".tfquery.hcl") {
			folders[path.Dir(name)] = append(folders[path.Dir(name)], path.Base(name))
		}
	}
	for dir, files := range folders {
		t.Run(dir, func(t *testing.T) {
			w := newWorld(t).openExample(dir)
			// The endpoint stays, so that a request would be seen.
			delete(w.env, "PIM_ACCESS_TOKEN")
			if !slices.ContainsFunc(files, func(name string) bool { return strings.Contains(exampleText(dir+"/"+name), "required_providers") }) {
				must(w.workspace.Write("versions.tf", tfrun.Requirement+`provider "pim" {}`))
			}
			validate := func(args ...string) {
				w.run(append([]string{"validate", "-no-color"}, args...)...).passes().sendsRequests(0).neverSays("Warning")
			}

			if unknown, _ := outside.Look(outside.Options{Dir: w.workspace.Dir}).Source().UnknownNames(provider.KnownNames()); len(unknown) > 0 {
				t.Error("the example draws the warning of a misspelt name")
			}

			// The two import blocks are alternatives, and an older CLI knows only one.
			if slices.Contains(files, byIdentityFile) {
				must(os.Remove(filepath.Join(w.workspace.Dir, byIdentityFile)))
				if theCLI().hasIdentity() {
					validate()
					must(w.workspace.Write(byIDFile, exampleText(dir+"/"+byIdentityFile)))
				}
			}
			if slices.Contains(files, queryFile) && theCLI().hasQuery() {
				validate("-query")
			}
			validate()
		})
	}
}

const (
	byIDFile       = "import-by-string-id.tf"
	byIdentityFile = "import-by-identity.tf"
	queryFile      = "list-resource.tfquery.hcl"
)

func TestEverythingInTheSchemaHasAnExample(t *testing.T) {
	schemas := newWorld(t).protocol(t).schemas
	uses := map[string]string{"provider/provider.tf": `provider "pim"`}
	for name := range schemas.ResourceSchemas {
		dir := "resources/" + name + "/"
		maps.Copy(uses, map[string]string{
			dir + "resource.tf": `resource "` + name + `"`, dir + "import.sh": name + ".", dir + byIDFile: name + ".", dir + byIdentityFile: name + ".",
		})
	}
	for name := range schemas.DataSourceSchemas {
		uses["data-sources/"+name+"/data-source.tf"] = `data "` + name + `"`
	}
	for name := range schemas.Functions {
		uses["functions/"+name+"/function.tf"] = "provider::pim::" + name + "("
	}
	for name := range schemas.ListResourceSchemas {
		uses["list-resources/"+name+"/"+queryFile] = `list "` + name + `"`
	}
	for file, use := range uses {
		if content, err := fs.ReadFile(examplesFS, file); err != nil || !strings.Contains(string(content), use) {
			t.Errorf("examples/%s must have %s (%v)", file, use, err)
		}
	}
}
