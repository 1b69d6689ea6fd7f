package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tfrun"
)

// adoption is a module that tfpim wrote, in a folder where Terraform can run.
type adoption struct {
	*shell
	outcome
	workspace *tfrun.Workspace
}

func (sh *shell) adopts(args ...string) adoption {
	t := sh.t
	t.Helper()
	workspace := sh.newWorkspace()
	a := adoption{sh, sh.tfpim(append([]string{"adopt", "--out", workspace.Dir}, args...)...), workspace}
	if a.code != 0 {
		t.Fatalf("adopt ended with %d: %s", a.code, a.stderr)
	}
	return a
}

// keepOnlyRoles spares Terraform the other built-in roles.
func (sh *shell) keepOnlyRoles(count int) (kept []fixture.Ref) {
	for _, ref := range sh.server.Refs() {
		switch {
		case ref.GroupID != "":
		case len(kept) < count:
			kept = append(kept, ref)
		default:
			sh.server.DeleteRole(ref.RoleID)
		}
	}
	return kept
}

// text is all the files, one after another.
func (a adoption) text() string {
	paths, _ := filepath.Glob(filepath.Join(a.workspace.Dir, "*.tf"))
	var all strings.Builder
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			a.t.Fatal(err)
		}
		all.Write(content)
	}
	return all.String()
}

func (a adoption) says(where string, parts ...string) {
	a.t.Helper()
	for _, part := range parts {
		if !strings.Contains(where, part) {
			a.t.Errorf("%q is not in:\n%s", part, where)
		}
	}
}

func (a adoption) terraform(args ...string) (string, error) {
	output, err := a.workspace.Command(a.t.Context(), args...).CombinedOutput()
	return string(output), err
}

// adoptedPlan is what a plan would do.
type adoptedPlan struct {
	// keys holds the resources' keys, by action.
	keys     map[string][]string
	warnings []string
}

// run takes plan or apply.
func (a adoption) run(args ...string) adoptedPlan {
	a.t.Helper()
	output, err := a.terraform(append(args, "-json")...)
	plan := adoptedPlan{keys: map[string][]string{}}
	for line := range strings.Lines(output) {
		var message struct {
			Type       string
			Diagnostic struct{ Summary, Detail string }
			Change     struct {
				Action   string
				Resource struct {
					Key string `json:"resource_key"`
				}
			}
		}
		switch change := &message.Change; {
		case json.Unmarshal([]byte(line), &message) != nil:
			plan.warnings = append(plan.warnings, line)
		case message.Type == "diagnostic":
			plan.warnings = append(plan.warnings, fmt.Sprintln(message.Diagnostic))
		case message.Type == "planned_change":
			plan.keys[change.Action] = append(plan.keys[change.Action], change.Resource.Key)
		}
	}
	if err != nil {
		a.t.Fatalf("terraform %s: %v\n%.3000s", args[0], err, fmt.Sprint(plan.warnings))
	}
	return plan
}

// importsAlone also checks the files' format, and that the command foretold the plan.
func (a adoption) importsAlone(policies int, args ...string) {
	a.t.Helper()
	if diff, err := a.workspace.Command(a.t.Context(), "fmt", "-check", "-diff").CombinedOutput(); err != nil {
		a.t.Errorf("terraform fmt: %v\n%s", err, diff)
	}
	plan := a.run(args...)
	imported := len(plan.keys["import"])
	if delete(plan.keys, "import"); imported != policies || len(plan.keys) > 0 || len(plan.warnings) > 0 {
		a.t.Fatalf("want %d imports alone, got %d and %q, with the warnings %s\n%s", policies, imported, plan.keys, plan.warnings, a.text())
	}
	a.says(a.stdout, fmt.Sprintf(" %d to import, 0 to add", policies))
}
