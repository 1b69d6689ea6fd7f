package tfsource

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// tree has the content of files by their paths.
type tree map[string]string

func (files tree) write(t testing.TB) Options {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return Options{Dir: dir}
}

// hclBlock writes a block with one line for each item of its body.
func hclBlock(header string, body ...string) string {
	return header + " {\n" + strings.Join(append(body, "}\n"), "\n")
}

func policy(name string, body ...string) string {
	return hclBlock(fmt.Sprintf(`resource "pim_role_policy" %q`, name), body...)
}

func moduleCall(name, source string, body ...string) string {
	return hclBlock(fmt.Sprintf("module %q", name), append(body, fmt.Sprintf("source = %q", source))...)
}

func locals(body ...string) string { return hclBlock("locals", body...) }

func resourceNames(c *Configuration) string {
	var names []string
	for _, r := range c.Resources {
		names = append(names, strings.Join(append(slices.Clone(r.Module), r.Name), "."))
	}
	return strings.Join(names, " ")
}

const (
	jsonPolicy = `{"resource": {"pim_role_policy": {"json": {}}}}`
	manifest   = `{"Modules": [{"Key": "", "Dir": "."}, {"Key": "m", "Dir": ".terraform/modules/m"}, {"Key": "stale", "Dir": "stale"}]}`
)

func TestReadFindsWhatTerraformLoads(t *testing.T) {
	for name, test := range map[string]struct {
		files    tree
		tofu     bool
		want     string
		complete bool
	}{
		"no source":    {tree{"plan.tfplan": "PK"}, false, "", false},
		"empty file":   {tree{"main.tf": ""}, false, "", true},
		"only ours":    {tree{"main.tf": policy("a") + `data "pim_role_policy" "b" {}` + "\n" + `resource "other" "c" {}`}, false, "a", true},
		"from Windows": {tree{"a.tf": "\ufeff" + strings.ReplaceAll(policy("a"), "\n", "\r\n"), "b.tf.json": "\ufeff" + jsonPolicy + "\r\n"}, false, "a json", true},
		"skipped files": {tree{
			"main.tf": policy("a"), ".hidden.tf": "{", "main.tf~": "{", "#main.tf#": "{", "main.tf.bak": "{", "x.json": "{",
			"sub/main.tf": "{", "folder.tf/main.tf": "{", "main.tofu": "{", "x.tftest.hcl": "{",
		}, false, "a", true},
		"tofu files":   {tree{"a.tf": "{", "a.tofu": policy("a"), "a.tf.json": jsonPolicy, "b.tf.json": "{", "b.tofu.json": "{}"}, true, "json a", true},
		"broken file":  {tree{"a.tf": policy("a"), "b.tf": "locals {"}, false, "a", false},
		"broken JSON":  {tree{"a.tf": policy("a"), "b.tf.json": `{"resource": 1}`}, false, "a", false},
		"JSON arrays":  {tree{"a.tf.json": `[{"//": "note", "resource": [{"pim_role_policy": {"a": [{}]}}]}, ` + jsonPolicy + `]`}, false, "a json", true},
		"lost label":   {tree{"a.tf": `resource "pim_role_policy" {}`}, false, "", false},
		"twice":        {tree{"a.tf": policy("a") + policy("a")}, false, "a", false},
		"huge file":    {tree{"a.tf": policy("a"), "b.tf": strings.Repeat("\n", maxFileBytes+1)}, false, "a", false},
		"deep file":    {tree{"a.tf": locals("a = " + strings.Repeat("[", 1<<20)), "b.tf": locals("b = " + strings.Repeat("!", 1<<20))}, false, "", false},
		"called twice": {tree{"main.tf": moduleCall("x", "./m") + moduleCall("y", `.\m`), "m/main.tf": policy("a")}, false, "x.a y.a", true},
		"installed": {tree{
			"main.tf": moduleCall("m", "acme/tiers/x"), ".terraform/modules/modules.json": manifest, "stale/main.tf": policy("stale"),
			".terraform/modules/m/main.tf": "/* note */ " + moduleCall("n", "./n"), ".terraform/modules/m/n/main.tf": policy("a"),
		}, false, "m.n.a", true},
		"not installed":   {tree{"main.tf": policy("a") + moduleCall("m", "acme/tiers/x")}, false, "a", false},
		"broken manifest": {tree{"main.tf": moduleCall("m", "acme/tiers/x"), ".terraform/modules/modules.json": "{"}, false, "", false},
		"missing folder":  {tree{"main.tf": moduleCall("m", "./m")}, false, "", false},
		"calls itself":    {tree{"main.tf": policy("a") + moduleCall("m", "./")}, false, "a", false},
		"source overridden": {tree{
			"main.tf": moduleCall("m", "./old"), "a_override.tf": moduleCall("m", "./new"), "old/main.tf": policy("old"), "new/main.tf": policy("new"),
		}, false, "m.new", true},
		"a module of others is not parsed": {tree{"main.tf": moduleCall("m", "./m"), "m/main.tf": "locals {"}, false, "", true},
	} {
		t.Run(name, func(t *testing.T) {
			options := test.files.write(t)
			options.Tofu = test.tofu
			c := Read(options)
			if got := resourceNames(c); got != test.want || c.Complete != test.complete {
				t.Errorf("got %q, complete %t; want %q, %t", got, c.Complete, test.want, test.complete)
			}
		})
	}
}

func TestReadFindsTheDataDirAndTheWorkingDirectory(t *testing.T) {
	options := tree{
		"main.tf": moduleCall("m", "acme/tiers/x"), "data/m/main.tf": policy("a"),
		"data/modules/modules.json": `{"Modules": [{"Key": "m", "Dir": "data/m"}]}`,
	}.write(t)
	t.Chdir(options.Dir)
	for _, dataDir := range []string{"data", filepath.Join(options.Dir, "data")} {
		if got := resourceNames(Read(Options{DataDir: dataDir})); got != "m.a" {
			t.Errorf("with %s: got %q", dataDir, got)
		}
	}
}

func TestReadFollowsLinks(t *testing.T) {
	options := tree{"shared/policy.txt": policy("a")}.write(t)
	for link, target := range map[string]string{"a.tf": "shared/policy.txt", "dangling.tf": "nowhere"} {
		if err := os.Symlink(target, filepath.Join(options.Dir, link)); err != nil {
			t.Skip(err)
		}
	}
	if c := Read(options); resourceNames(c) != "a" || c.Complete {
		t.Errorf("got %q, complete %t", resourceNames(c), c.Complete)
	}
}

func TestReadGivesUpOnEndlessCalls(t *testing.T) {
	files := tree{"main.tf": moduleCall("m", "./0"), "40/main.tf": policy("a")}
	for i := range 40 {
		next := fmt.Sprint("../", i+1)
		files[fmt.Sprint(i, "/main.tf")] = moduleCall("x", next) + moduleCall("y", next)
	}
	if Read(files.write(t)).Complete {
		t.Error("2^40 calls count as read")
	}
}

func TestSeveralProviders(t *testing.T) {
	plain := hclBlock(`provider "pim"`)
	requires := func(line string) string { return hclBlock("terraform", hclBlock("required_providers", line)) }
	for name, test := range map[string]struct {
		files tree
		want  bool
	}{
		"implied":          {tree{"main.tf": policy("a")}, false},
		"one":              {tree{"main.tf": plain + requires(`pim = { source = "acme/pim" }`)}, false},
		"overridden":       {tree{"main.tf": plain, "override.tf": plain}, false},
		"another's alias":  {tree{"main.tf": plain + hclBlock(`provider "azuread"`, `alias = "b"`) + requires(`x = { source = "acme/notpim" }`)}, false},
		"alias":            {tree{"main.tf": hclBlock(`provider "pim"`, `alias = "b"`)}, true},
		"alias in JSON":    {tree{"main.tf.json": `{"provider": {"pim": [{}, {"alias": "b"}]}}`}, true},
		"for_each":         {tree{"main.tf": hclBlock(`provider "pim"`, `for_each = var.tenants`)}, true},
		"in a module":      {tree{"main.tf": moduleCall("m", "./m"), "m/main.tf": plain}, true},
		"other local name": {tree{"main.tf": moduleCall("m", "./m"), "m/main.tf": requires(`entra = { source = "acme/PIM" }`)}, true},
	} {
		t.Run(name, func(t *testing.T) {
			if c := Read(test.files.write(t)); c.SeveralProviders != test.want || !c.Complete {
				t.Errorf("several %t, complete %t", c.SeveralProviders, c.Complete)
			}
		})
	}
}
