package commandline

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/tools/tfrun"
)

func TestReviewOfWhatPeopleHandIt(t *testing.T) {
	pr := newPullRequest(t)
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join(pr.workspace.Dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	pr.apply(limited("a", `"Global Administrator"`, `"PT1H"`))
	file := pr.plan(limited("a", `"Global Administrator"`, `"PT2H"`, `weakening_reason = "Zoë 🙂"`))
	plan, want := read("plan.json"), pr.Tfpim("review", file).ExitsWith(t, 0, "**Reason given:** `Zoë 🙂`").Stdout

	var indented bytes.Buffer
	if err := json.Indent(&indented, []byte(plan), "", "  "); err != nil {
		t.Fatal(err)
	}
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(plan)
		return encoded
	}
	for form, content := range map[string]string{
		"UTF-8 with a mark": "\ufeff" + plan, "CRLF": strings.ReplaceAll(indented.String(), "\n", "\r\n"),
		"UTF-16LE": utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16LE with no mark": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM), "UTF-16BE with no mark": utf16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		pr.Stdin = strings.NewReader(content)
		for _, from := range []string{pr.save("variant.json", content), "-"} {
			if got := pr.Tfpim("review", from); got.Stdout != want {
				t.Errorf("%s, from %s, gives:\n%s%s", form, from, got.Stdout, got.Stderr)
			}
		}
	}

	for _, wrong := range []struct{ content, is, cure string }{
		{read("tfplan"), "is a saved plan in Terraform's binary form", "terraform show -json"},
		{read("terraform.tfstate"), "is a state file", planjson.HowToMake},
		{pr.succeeds("show", "-json"), "is a state, as terraform show -json prints it", planjson.HowToMake},
		{pr.succeeds("plan", "-json"), "is the log that terraform plan -json prints", planjson.HowToMake},
		{pr.succeeds("show", "tfplan"), "is a plan as text", planjson.HowToMake},
		{"\r\n", "is empty", planjson.HowToMake},
		{plan[:len(plan)/2], "only part of a file", planjson.HowToMake},
		{utf16(unicode.LittleEndian, unicode.UseBOM)[:1001], "only part of a file", planjson.HowToMake},
		{plan + plan, "has more after", planjson.HowToMake},
		{"{}", "not a Terraform plan", planjson.HowToMake},
		{"[command]terraform-bin show\n" + plan, "setup-terraform", "terraform_wrapper: false"},
		{strings.ReplaceAll(plan, "ë", "\xeb"), "neither UTF-8 nor UTF-16", "as UTF-8"},
		{strings.Replace(plan, `"format_version":"1`, `"format_version":"2`, 1), "has plan format", "a newer tfpim"},
		{strings.ReplaceAll(plan, `"PT2H"`, `"soon"`), "maximum_duration has a value of the wrong kind", "the provider's version"},
	} {
		if got := pr.Tfpim("review", pr.save("wrong", wrong.content)).ExitsWith(t, cli.ExitError, wrong.is, wrong.cure); got.Stdout != "" {
			t.Errorf("a file that %s has the review:\n%s", wrong.is, got.Stdout)
		}
	}
	pr.Tfpim("review").ExitsWith(t, cli.ExitError, planjson.HowToMake)
	pr.Tfpim("review", file+".missing").ExitsWith(t, cli.ExitError, "cannot read the plan")
	pr.Tfpim("review", file, "--out", file).ExitsWith(t, cli.ExitError, "would replace the plan")
	pr.Tfpim("review", file, "--tenant", file+".missing").ExitsWith(t, cli.ExitError, ".missing")

	pr.Tfpim("review", file, "--out", filepath.Join(pr.workspace.Dir, "comment.md")).ExitsWith(t, 0)
	if got := read("comment.md"); got != want {
		t.Errorf("--out wrote:\n%s", got)
	}
	newer := pr.save("newer.json", strings.ReplaceAll(plan, `"type":"pim_role_policy_rule_expiration"`, `"type":"pim_role_policy_rule_new"`))
	pr.reviews(newer, review.Incomplete, "not_judged   >  [] for pim_role_policy_rule_expiration.a")

	// Terraform saves a refused plan without the resource that was refused.
	pr.save("main.tf", tfrun.Requirement+`provider "pim" { weakening = "error" }`+"\n"+limited("a", `"Global Administrator"`, `"PT2H"`))
	if output, err := pr.terraform("plan", "-out=refused"); err == nil {
		t.Fatalf("the plan passed:\n%s", output)
	}
	pr.reviews(pr.save("refused.json", pr.succeeds("show", "-json", "refused")), review.Incomplete, "not_judged   >  [] for The rest of the plan")
}
