package commandline

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tools/tfrun"
)

// adoption is a module that tfpim wrote, in a folder where Terraform can run.
type adoption struct {
	*shell
	clitest.Outcome
	workspace *tfrun.Workspace
}

func (sh *shell) adopts(args ...string) adoption {
	t := sh.T
	t.Helper()
	workspace := sh.newWorkspace()
	a := adoption{sh, sh.Tfpim(append([]string{"adopt", "--out", workspace.Dir}, args...)...), workspace}
	if a.Code != 0 {
		t.Fatalf("adopt ended with %d: %s", a.Code, a.Stderr)
	}
	return a
}

// keepOnlyRoles spares Terraform the other built-in roles.
func (sh *shell) keepOnlyRoles(count int, also ...string) (kept []fixture.Ref) {
	for _, ref := range sh.Server.Refs() {
		switch {
		case ref.GroupID != "" || slices.Contains(also, ref.RoleID):
		case len(kept) < count:
			kept = append(kept, ref)
		default:
			sh.Server.DeleteRole(ref.RoleID)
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
			a.T.Fatal(err)
		}
		all.Write(content)
	}
	return all.String()
}

func (a adoption) terraform(args ...string) (string, error) {
	output, err := a.workspace.Command(a.T.Context(), args...).CombinedOutput()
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
	a.T.Helper()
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
		a.T.Fatalf("terraform %s: %v\n%.3000s", args[0], err, fmt.Sprint(plan.warnings))
	}
	return plan
}

// importsAlone also checks the files' format, and that the command foretold the plan.
func (a adoption) importsAlone(policies int, args ...string) {
	a.T.Helper()
	if diff, err := a.workspace.Command(a.T.Context(), "fmt", "-check", "-diff").CombinedOutput(); err != nil {
		a.T.Errorf("terraform fmt: %v\n%s", err, diff)
	}
	plan := a.run(args...)
	imported := len(plan.keys["import"])
	if delete(plan.keys, "import"); imported != policies || len(plan.keys) > 0 || len(plan.warnings) > 0 {
		a.T.Fatalf("want %d imports alone, got %d and %q, with the warnings %s\n%s", policies, imported, plan.keys, plan.warnings, a.text())
	}
	mentions(a.T, a.Stdout, fmt.Sprintf(" %d to import, 0 to add", policies))
}

// withFewAzureRoles spares tfpim the listing of hundreds of policies at each scope.
func withFewAzureRoles() *fixture.Tenant {
	tenant := fixture.Embedded()
	tenant.AzureRoles = fixture.Small().AzureRoles
	return tenant
}
