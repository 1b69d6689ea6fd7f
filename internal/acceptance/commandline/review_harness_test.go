package commandline

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/tools/tfrun"
)

// pullRequest makes plans with real Terraform, for the tenant of its shell.
type pullRequest struct {
	*shell
	workspace *tfrun.Workspace
}

// newPullRequest leaves out the policies of roles that no test names, since listing them is most of a command's time.
func newPullRequest(t *testing.T, moreRoles ...policy.Role) *pullRequest {
	t.Parallel()
	sh := newShell(t, fixture.Embedded())
	kept := []fixture.Ref{fixture.Role(fixture.CustomRoleID)}
	for _, name := range []string{"Global", "Privileged Role", "User", "Exchange", "SharePoint", "Teams", "Billing", "Printer"} {
		kept = append(kept, sh.RoleNamed(name+" Administrator"))
	}
	for _, role := range moreRoles {
		kept = append(kept, fixture.Role(role.TemplateID))
	}
	for _, ref := range sh.Server.Refs() {
		if ref.GroupID == "" && !slices.Contains(kept, ref) {
			sh.Server.RemovePolicy(ref)
		}
	}
	return &pullRequest{sh, sh.newWorkspace()}
}

func (pr *pullRequest) terraform(args ...string) (string, error) {
	pr.command.Store(new(outside.ParseCommand(rand.Text(), append([]string{pr.workspace.CLI}, args...), pr.SignIn.Getenv)))
	output, err := pr.workspace.Command(pr.T.Context(), args...).CombinedOutput()
	return string(output), err
}

func (pr *pullRequest) succeeds(args ...string) string {
	pr.T.Helper()
	output, err := pr.terraform(args...)
	if err != nil {
		pr.T.Fatalf("terraform %s: %v\n%s", args[0], err, output)
	}
	return output
}

func (pr *pullRequest) save(name, content string) (path string) {
	pr.T.Helper()
	path = filepath.Join(pr.workspace.Dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		pr.T.Fatal(err)
	}
	if err := pr.workspace.Write(name, content); err != nil {
		pr.T.Fatal(err)
	}
	return path
}

func (pr *pullRequest) read(path string) string {
	pr.T.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		pr.T.Fatal(err)
	}
	return string(content)
}

func (pr *pullRequest) configure(config string) {
	pr.T.Helper()
	pr.save("main.tf", tfrun.Requirement+config)
	if strings.Contains(config, `module "`) {
		pr.succeeds("get")
	}
}

func (pr *pullRequest) apply(config string) {
	pr.T.Helper()
	pr.configure(config)
	pr.succeeds("apply", "-auto-approve", "-no-color")
}

// plan returns the path of the plan's JSON.
func (pr *pullRequest) plan(config string, args ...string) string {
	pr.T.Helper()
	pr.configure(config)
	pr.succeeds(append([]string{"plan", "-no-color", "-out=tfplan"}, args...)...)
	return pr.save("plan.json", pr.succeeds("show", "-json", "tfplan"))
}

// reviews checks the verdict, the exit status and the rows, each as "class setting from > to [reason] for roles".
func (pr *pullRequest) reviews(plan string, verdict review.Verdict, want ...string) clitest.Outcome {
	pr.T.Helper()
	return pr.reviewsWith([]string{plan}, verdict, want...)
}

func (pr *pullRequest) reviewsWith(args []string, verdict review.Verdict, want ...string) clitest.Outcome {
	pr.T.Helper()
	code := 0
	if verdict == review.Weakens || verdict == review.Incomplete {
		code = cli.ExitFailOn
	}
	got := pr.Tfpim(append([]string{"review", "--format", "json", "--fail-on-weakening"}, args...)...).ExitsWith(pr.T, code, fmt.Sprintf(`"verdict": %q`, verdict))
	var whole struct{ Changes []review.Row }
	if err := json.Unmarshal([]byte(got.Stdout), &whole); err != nil {
		pr.T.Fatal(err)
	}
	var rows []string
	for _, row := range whole.Changes {
		var roles []string
		for _, at := range row.Resources {
			roles = append(roles, at.Role)
		}
		if len(roles) > 2 {
			roles = []string{fmt.Sprint(len(roles))}
		}
		rows = append(rows, fmt.Sprintf("%s %s %s > %s [%s] for %s", row.Class, row.Setting, row.From, row.To, row.Reason, strings.Join(roles, ", ")))
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(rows))); diff != "" {
		pr.T.Errorf("the rows differ:\n%s\n%s", diff, strings.Join(rows, "\n"))
	}
	return got
}

func (pr *pullRequest) signOut() {
	delete(pr.Env, "PIM_ACCESS_TOKEN")
	delete(pr.Env, "PIM_ARM_ACCESS_TOKEN")
	pr.Env["ARM_USE_CLI"] = "false"
}

func (pr *pullRequest) readNothing() {
	pr.T.Helper()
	if requests := pr.Server.Requests(); len(requests) > 0 {
		pr.T.Errorf("the review asked for %s", requests[0].Path)
	}
}

// limited is a resource that limits a role's activation. Its arguments are HCL.
func limited(name, role, duration string, more ...string) string {
	return fmt.Sprintf("resource \"pim_role_policy_rule_expiration\" %q {\nrole = %s\napplies_to = \"activation\"\nmaximum_duration = %s\n%s\n}\n",
		name, role, duration, strings.Join(more, "\n"))
}
