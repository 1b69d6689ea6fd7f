package provider_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"terraform-provider-pim/internal/fixture"
)

// openReview opens the review example for a tenant with two privileged groups.
func (w *world) openReview() *world {
	must(w.openExample("review").workspace.Write("terraform.tfvars", fmt.Sprintf(`
		approver_group_ids = [%q]
		alert_recipients   = ["soc@example.com"]
		role_groups = [
			{ group_id = %q, role = "global administrator " },
			{ group_id = %[2]q, role = "User Administrator" },
			{ group_id = %q, role = "Exchange Administrator" },
		]`, approverGroup, fixture.GroupID, fixture.FreshGroupID)))
	return w
}

// openReviewTools leaves the script and its files, for a configuration of the test's own.
func (w *world) openReviewTools() *world {
	w.openExample("review")
	must(os.Remove(filepath.Join(w.workspace.Dir, "audit.tf")))
	must(os.Remove(filepath.Join(w.workspace.Dir, "variables.tf")))
	return w
}

func TestTheScubaExampleMakesTheAuditPass(t *testing.T) {
	w := crowdedWorld(t).openReview()
	must(w.workspace.Write("after.tf", audit("cisa-scuba", "role_groups = var.role_groups", "depends_on = [pim_role_policy.privileged]")))
	w.planExample("-out=scuba.tfplan").passes().
		warns("Check block assertion failed", "MS.AAD.7.6v1", "MS.AAD.7.7v1", "MS.AAD.7.8v1", "MS.AAD.7.9v1", "(group "+fixture.FreshGroupID+")")
	w.applySaved("scuba.tfplan").passes().isQuiet().sendsPatches(10).outputHolds("audit", `{"passed":true,"findings":[]}`)
	// Terraform reads a check's data source again in every apply.
	w.planExample().plans("data.pim_baseline.scuba", "read").isQuiet()

	w.holds(global, approvalRule, approvalBy(true, group(approverGroup)))
	w.holds(members, approvalRule, approvalBy(true, group(approverGroup)))
	w.holds(exchange, approvalRule, approvalBy(false))
	w.holds(fixture.Member(fixture.FreshGroupID), "Notification_Admin_Admin_Assignment", `{"notificationRecipients":["soc@example.com"]}`)
	w.planExample("-var", "activation_limit=pt300m").fails("PT5H is over four hours")
}

// reviewed is the outcome of the workflow's step.
type reviewed struct {
	passed                bool
	log, summary, comment string
}

func needReviewTools(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("review.sh is for a Linux runner")
	}
	for _, tool := range []string{"bash", "jq"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("review.sh needs %s: %v", tool, err)
		}
	}
}

// runReviewScript runs review.sh, with a command line in the place of opa.
func (w *world) runReviewScript(t *testing.T, opa string) reviewed {
	dir := t.TempDir()
	// The real home has the module cache that "go run" needs.
	wrapper := fmt.Sprintf("#!/bin/sh\nHOME=$REAL_HOME exec %s \"$@\"\n", opa)
	must(os.WriteFile(filepath.Join(dir, "opa"), []byte(wrapper), 0o700))
	tfpim, err := filepath.Abs("../../cmd/tfpim")
	must(err)
	must(os.WriteFile(filepath.Join(dir, "tfpim"), fmt.Appendf(nil, "#!/bin/sh\nHOME=$REAL_HOME exec go run -C %q . \"$@\"\n", tfpim), 0o700))

	must(os.Symlink(w.workspace.CLI, filepath.Join(dir, "terraform")))

	w.prepare()
	cmd := exec.CommandContext(w.ctx, "bash", "review.sh")
	cmd.Dir, cmd.Env = w.workspace.Dir, w.workspace.Command(w.ctx).Env
	cmd.Env = append(cmd.Env, "REAL_HOME="+os.Getenv("HOME"),
		"PATH="+dir+string(os.PathListSeparator)+os.Getenv("PATH"), "GITHUB_STEP_SUMMARY="+filepath.Join(dir, "summary"), "PIM_COMMENT="+filepath.Join(dir, "comment"))
	for name, value := range w.env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	log, failure := cmd.CombinedOutput()
	summary, err := os.ReadFile(filepath.Join(dir, "summary"))
	if err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
	if slices.ContainsFunc(w.server.Requests(), isPatch) {
		t.Error("the review sent a PATCH")
	}
	comment, err := os.ReadFile(filepath.Join(dir, "comment"))
	if err != nil || !strings.HasPrefix(string(summary), string(comment)) {
		t.Errorf("the summary does not begin with the comment (%v):\n%s", err, summary)
	}
	return reviewed{passed: failure == nil, log: string(log), summary: string(summary), comment: string(comment)}
}

func TestTheScriptCommentsWithTfpimsReview(t *testing.T) {
	needReviewTools(t)
	w := crowdedWorld(t).openReviewTools()
	w.write(wholePolicy("p", exchange, limit("PT9H")))
	got := w.runReviewScript(t, "true")
	if row := "| `PT8H` | `PT9H` | The role can be held for longer. | Exchange Administrator |"; !got.passed || !strings.Contains(got.comment, row) {
		t.Errorf("passed is %t, and the summary has:\n%s", got.passed, got.summary)
	}

	// A denial fails the job, and must not hide behind a clean comment.
	if got = w.runReviewScript(t, "false"); got.passed || !strings.Contains(got.comment, "The check failed") {
		t.Errorf("passed is %t, and the comment has:\n%s", got.passed, got.comment)
	}

	w.write("not Terraform")
	if got = w.runReviewScript(t, "true"); got.passed || !strings.Contains(got.comment, "no plan to review") {
		t.Errorf("passed is %t, and the comment has:\n%s", got.passed, got.comment)
	}
}

func TestTheJobSummaryKeepsNamesAsText(t *testing.T) {
	needReviewTools(t)
	const hostile = "```\n\n# Approved <img src=x> [ok](x)\r::add-mask::x\n##[error]x \u202e\x1b[2J"
	w := crowdedWorld(t).openReviewTools()
	role := fixture.Role(userA)
	w.server.AddCustomRole(hostile, role.RoleID)
	w.apply(wholePolicy("p", role, limit("PT2H"))).passes()
	w.server.Edit(role, expirationRule, hostile, func(rule fixture.Rule) { rule["maximumDuration"] = "PT1H" })

	// The provider quotes names. A check block's message has them as they are.
	w.arguments = `weakening = "error"`
	w.write(wholePolicy("p", role, limit("PT2H")) + block("data", "pim_role_policy", "p", choose(role)) +
		"check \"c\" {\nassert {\ncondition = data.pim_role_policy.p.role_name == \"\"\nerror_message = data.pim_role_policy.p.role_name\n}\n}\n")
	got := w.runReviewScript(t, "true")

	if got.passed || got.log != "The findings are in the job summary.\n" || strings.Contains(got.summary, "Plan: ") {
		t.Errorf("passed is %t, and the log and the summary have:\n%s%s", got.passed, got.log, got.summary)
	}
	for _, phrase := range []string{"ERROR: Weakening", "from PT1H to PT2H", "WARNING: Drift in", "        # Approved <img src=x>"} {
		if !strings.Contains(got.summary, phrase) {
			t.Errorf("the summary lacks %q:\n%s", phrase, got.summary)
		}
	}
	if !strings.HasPrefix(got.comment, "## PIM review: ✖ this plan weakens security") || !strings.Contains(got.comment, "| `PT1H` | `PT2H` |") {
		t.Errorf("the comment on a refused plan is:\n%s", got.comment)
	}
	body, ok := strings.CutPrefix(got.summary, got.comment+"\n### Terraform's messages\n\n")
	for line := range strings.Lines(body) {
		if !ok || (line != "\n" && !strings.HasPrefix(line, "    ")) || strings.ContainsAny(line, "\r\x1b\u202e") {
			t.Errorf("this line is not plain text in the code block: %q", line)
		}
	}
}

// The step runs with a script in the place of gh, which lists some comments and prints any other call.
func TestTheWorkflowEditsOnlyItsOwnComment(t *testing.T) {
	needReviewTools(t)
	var workflow struct {
		Jobs map[string]struct {
			Steps []struct {
				Run string
				Env map[string]string
			}
		}
	}
	text, err := os.ReadFile("../../../examples/review/workflow.yml")
	must(err)
	must(yaml.Unmarshal(text, &workflow))
	step := workflow.Jobs["comment"].Steps[1]
	comment := func(id int, login, body string) string {
		return fmt.Sprintf(`{"id": %d, "user": {"login": %q}, "body": %q}`, id, login, body)
	}
	const bot = "github-actions[bot]"
	marked := step.Env["MARKER"] + "\n## PIM review\n"
	others := comment(2, bot, "Another job's") + "," + comment(3, "someone", marked)
	for comments, want := range map[string]string{
		others:                                 "POST repos/o/r/issues/7/comments",
		comment(1, bot, marked) + "," + others: "PATCH repos/o/r/issues/comments/1",
	} {
		dir := t.TempDir()
		const gh = "#!/bin/sh\nif [ \"$2\" = --paginate ]; then printf %s \"[$COMMENTS]\" | jq \"$5\"; else echo \"$4 $5\"; cat \"${7#body=@}\"; fi\n"
		must(os.WriteFile(filepath.Join(dir, "gh"), []byte(gh), 0o700))
		must(os.WriteFile(filepath.Join(dir, "comment.md"), []byte("## PIM review\n"), 0o600))
		cmd := exec.CommandContext(t.Context(), "bash", "-eo", "pipefail", "-c", step.Run)
		cmd.Dir, cmd.Env = dir, []string{
			"PATH=" + dir + string(os.PathListSeparator) + os.Getenv("PATH"), "GITHUB_REPOSITORY=o/r", "PULL_REQUEST=7", "MARKER=" + step.Env["MARKER"], "COMMENTS=" + comments,
		}
		if got, err := cmd.CombinedOutput(); err != nil || string(got) != want+"\n"+marked {
			t.Errorf("want %s, got (%v):\n%s", want, err, got)
		}
	}
}

func TestRegoExample(t *testing.T) {
	opa := os.Getenv("PIM_TEST_OPA")
	if opa == "" {
		t.Skip("PIM_TEST_OPA does not hold the command that runs OPA; make test-rego sets it")
	}
	needReviewTools(t)
	const tooLong, notKnown = "allows an activation of 3660 seconds. The limit is 3600.", "needs an activation maximum_duration that is known at plan"

	expect := func(t *testing.T, w *world, denials map[string]string) {
		got := w.runReviewScript(t, opa)
		if got.passed != (len(denials) == 0) || strings.Count(got.summary, "Denied:") != len(denials) || !strings.Contains(got.summary, "Plan: ") {
			t.Errorf("passed is %t, want %d denials:\n%s", got.passed, len(denials), got.summary)
		}
		for address, reason := range denials {
			if !strings.Contains(got.summary, "    Denied: "+address+" "+reason) {
				t.Errorf("want %s denied, as it %s:\n%s", address, reason, got.summary)
			}
		}
	}

	t.Run("the example is allowed", func(t *testing.T) { expect(t, crowdedWorld(t).openReview(), nil) })
	for name, write := range styles {
		address := func(resource string) string {
			header := strings.Split(write(resource, global, limit("PT1H")), `"`)
			return header[1] + "." + header[3]
		}
		t.Run(name+" allowed", func(t *testing.T) {
			w := crowdedWorld(t).openReviewTools()
			w.write(write("global", named("global administrator"), rules{
				expirationRule: `maximum_duration = "pt60m"`, "Expiration_Admin_Eligibility": `maximum_duration = "P180D"`,
			}) + write("unlimited", exchange, limit("PT8H")))
			expect(t, w, nil)
		})
		t.Run(name+" denied", func(t *testing.T) {
			w := crowdedWorld(t).openReviewTools()
			w.apply(write("update", global, limit("PT1H"))).passes()
			privileged := w.role("Privileged Role Administrator")
			w.write(later("duration", `"PT1H"`) + later("role", `"Exchange Administrator"`) +
				write("update", global, limit("PT61M")) +
				write("create", named("GLOBAL Administrator"), limit("PT1H1M")) +
				write("duration", privileged, rules{expirationRule: "maximum_duration = terraform_data.duration.output"}) +
				write("omitted", privileged, rules{expirationRule: "required = true"}) +
				strings.Replace(write("role", named("ROLE"), limit("PT61M")), `"ROLE"`, "terraform_data.role.output", 1))
			expect(t, w, map[string]string{
				address("update"): tooLong, address("create"): tooLong, address("role"): tooLong, address("duration"): notKnown, address("omitted"): notKnown,
			})
		})
	}
	t.Run("unknown choice of rule or object", func(t *testing.T) {
		w := crowdedWorld(t).openReviewTools()
		w.write(later("use", `"activation"`) + later("tier", `{ expiration = { maximum_duration = "PT8H" } }`) +
			block("resource", ruleType(expirationRule), "r", choose(global), "applies_to = terraform_data.use.output", `maximum_duration = "PT61M"`) +
			wholePolicy("p", global, nil, "activation = terraform_data.tier.output"))
		expect(t, w, map[string]string{ruleType(expirationRule) + ".r": tooLong, "pim_role_policy.p": notKnown})
	})
	t.Run("not a plan", func(t *testing.T) {
		command := append(strings.Fields(opa), "eval", "--format", "raw", "--data", "../../../examples/review/policy.rego", "--stdin-input", "data.pim.deny[_]")
		cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
		cmd.Stdin = strings.NewReader(`{"format_version":"1.0"}`)
		if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), "not a finished plan") {
			t.Errorf("%v: %s", err, output)
		}
	})
}
