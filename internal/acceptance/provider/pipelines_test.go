package provider_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

// goTo moves to another folder of a pipeline, as the next job would. Only the
// configuration, the state and the saved plans come along. "" is a fresh checkout.
func (w *world) goTo(name string) *world {
	from, root := w.workspace.Dir, filepath.Dir(w.workspace.Dir)
	to := filepath.Join(root, name)
	if name == "" {
		var err error
		to, err = os.MkdirTemp(root, "checkout")
		must(err)
	}
	must(os.MkdirAll(to, 0o700))
	for _, file := range []string{"main.tf", "terraform.tfstate", "saved"} {
		if content, err := os.ReadFile(filepath.Join(from, file)); err == nil {
			must(os.WriteFile(filepath.Join(to, file), content, 0o600))
		}
	}
	w.workspace.Dir = to
	return w
}

func (w *world) save(config string, args ...string) result {
	w.t.Helper()
	return w.plan(config, append(args, "-out=saved")...).passes()
}

// applyElsewhere applies the saved plan in a fresh checkout.
func (w *world) applyElsewhere(args ...string) result {
	w.t.Helper()
	return w.goTo("").run(append(append([]string{"apply", "-json"}, args...), "saved")...)
}

// saveAnother saves the plan of another configuration under the same name, and then puts the first back.
func (w *world) saveAnother(config string) {
	kept := map[string][]byte{}
	for _, file := range []string{"saved", "main.tf"} {
		kept[file], _ = os.ReadFile(filepath.Join(w.workspace.Dir, file))
	}
	w.plan(config, "-out=saved")
	for file, content := range kept {
		must(w.workspace.Write(file, string(content)))
	}
}

func TestAnotherPlanOfTheSameNameIsNotApplied(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	first := w.alias() + wholePolicy("required", global, rules{approvalRule: "required = true"})
	w.save(first)
	w.saveAnother(first + wholePolicy("approvers", global, rules{approvalRule: approvedBy(userA)}))
	w.applySaved("saved").passes().sendsPatches(1)
	w.holds(global, approvalRule, approvalBy(true))
}

func TestALastingFolderRemembersNoEarlierApply(t *testing.T) {
	w := newWorld(t)
	deploy := func(resources string) {
		w.goTo("").save(w.alias() + resources)
		w.goTo("deploy").applySaved("saved").passes()
	}
	for _, duration := range []string{"PT4H", "PT1H"} {
		deploy(wholePolicy("p", global, limit(duration)))
		w.holds(global, expirationRule, lasts(duration))
	}
	deploy(wholePolicy("p", global, limit("PT10H"), restore))
	deploy("")
	w.holds(global, expirationRule, lasts("PT8H"))
}

func TestARenamedRestoreWritesNothingInAFreshCheckout(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	w.apply(wholePolicy("old", global, limit("PT1H"), restore)).passes()
	w.save(w.slowUntilApplyOf("pim_role_policy") + wholePolicy("new", global, limit("PT1H"), restore, after("terraform_data.slow"))).
		passes().warns("nothing has to be put back").neverSays("Weakening")
	w.applyElsewhere().passes().sendsPatches(0).warns("Not restored in", "manages them next", "PT8H")
	w.apply(wholePolicy("new", global, limit("PT8H"), restore, because("CHG-1"))).passes()
	w.edit(global, expirationRule, lasts("PT9H"))
	w.apply("").passes()
	w.holds(global, expirationRule, lasts("PT8H"))
}

func TestAnApplyWritesOnlyWhatItsPlanShowed(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			config := func(duration string, ticket bool, lines ...string) string {
				return write("p", exchange, rules{
					expirationRule: fmt.Sprintf("maximum_duration = %q", duration), enablementRule: fmt.Sprint("require_mfa = false\nrequire_ticket = ", ticket),
				}, lines...)
			}
			w.apply(config("PT4H", false)).passes()
			w.save(config("PT4H", true))
			w.edit(exchange, expirationRule, lasts("PT1H"))
			w.applyElsewhere().passes().neverSays("Weakening").sendsPatches(1)
			w.holds(exchange, expirationRule, lasts("PT1H"))
			w.plan(config("PT4H", true)).passes().warns("Drift in", "PT4H to PT1H")

			w.arguments = gate
			w.save(config("PT2H", true, because("one more hour")))
			w.edit(exchange, enablementRule, `{"enabledRules":["MultiFactorAuthentication","Ticketing"]}`)
			w.applyElsewhere().passes().sendsPatches(1)
			w.holds(exchange, expirationRule, lasts("PT2H"))
			w.enables(exchange, "MultiFactorAuthentication", "Ticketing")
		})
	}
}

func TestAnApplyLeavesTheSetOfApproversThatItsPlanDidNotChange(t *testing.T) {
	w := newWorld(t)
	config := func(groups ...string) string {
		return rule("p", exchange, approvalRule, fmt.Sprintf("approvers = { user_ids = [%q], group_ids = %s }", userA, encode(append([]string{}, groups...))))
	}
	w.apply(config()).passes()
	w.save(config(groupA))
	w.edit(exchange, approvalRule, approvalBy(false, user(userB)))
	w.applyElsewhere().passes()
	w.holds(exchange, approvalRule, approvalBy(false, user(userB), group(groupA)))
}

func TestARestoreWritesOnlyWhatItsPlanAnnounced(t *testing.T) {
	w := newWorld(t)
	w.apply(wholePolicy("p", exchange, rules{expirationRule: `maximum_duration = "PT1H"`, enablementRule: "require_ticket = true"}, restore)).passes()
	w.edit(exchange, expirationRule, lasts("PT8H"))
	w.save("").warns(`Restoring "Exchange Administrator"`, "require_ticket: from true to false").neverSays("maximum_duration")
	w.edit(exchange, expirationRule, lasts("PT2H"))
	w.applyElsewhere().passes().sendsPatches(1)
	w.holds(exchange, expirationRule, lasts("PT2H"))
}

func TestAPartnerIsWrittenOnlyAfterWhatItDependsOn(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		arguments, lines string
		saved            bool
	}{
		"one step": {gate, "", false}, "one step, no gate": {"", "", false}, "a saved plan": {gate, "", true},
		"one step, two aliases": {gate, viaAlias, false}, "a saved plan, two aliases": {gate, viaAlias, true},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = c.arguments
			config := w.slowUntilApplyOf(ruleType(enablementRule)) + rule("p", global, enablementRule, byContext[enablementRule]) +
				rule("p", global, contextRule, byContext[contextRule], after("terraform_data.slow"), c.lines)
			if c.lines != "" {
				config += w.alias()
			}
			done := w.slowFile("done")
			w.server.BeforeRequest(func(r fixture.Request) {
				if _, err := os.Stat(done); isPatch(r) && err != nil {
					t.Error("a write was sent before the dependency was done")
				}
			})
			if c.saved {
				w.save(config)
				w.applyElsewhere().passes().isQuiet().sendsPatches(1)
			} else {
				w.apply(config).passes().isQuiet().sendsPatches(1)
			}
			w.isGuardedBy(global, false, true)
		})
	}
}

func TestHalfATradeIsNotWrittenWhereTheOtherFailsItsPrecondition(t *testing.T) {
	t.Parallel()
	failing := "lifecycle {\nprecondition {\ncondition = " + unknown("false") + "\nerror_message = \"Not today.\"\n}\n}"
	for _, arguments := range []string{gate, ""} {
		t.Run(arguments, func(t *testing.T) {
			w := newWorld(t)
			w.arguments, w.options.PeerTimeouts.Apply = arguments, 1
			w.apply(curtain(0)+rule("p", global, enablementRule, byContext[enablementRule])+rule("p", global, contextRule, byContext[contextRule], failing)).
				fails("Not today").fails("did not run the two together", "One pim_role_policy").sendsPatches(0)
			w.isGuardedBy(global, true, false)
		})
	}
}

func TestAnotherResourcesReasonExcusesNoRestore(t *testing.T) {
	w := newWorld(t)
	const createFirst = "lifecycle { create_before_destroy = true }"
	w.apply(wholePolicy("p", global, limit("PT10H"), restore, createFirst)).passes()
	w.arguments = gate
	other := wholePolicy("other", members, limit("PT9H"), because("CHG-1"))
	w.save(other + wholePolicy("p", exchange, limit("PT1H"), restore, createFirst, after("pim_role_policy.other")))
	w.edit(global, expirationRule, lasts("PT1H"))
	w.applyElsewhere().fails(`Weakening "Global Administrator"`, "PT1H to PT8H")
	w.holds(global, expirationRule, lasts("PT1H"))
}

func TestAnAppliedReasonExcusesNoNewKey(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	config := func(reason string, roles ...string) string {
		return block("resource", "pim_role_policy", "p", "for_each = toset("+encode(roles)+")", "role = each.key",
			`activation = { expiration = { maximum_duration = "PT10H" } }`, because(reason))
	}
	w.edit(global, expirationRule, lasts("PT1H"))
	w.apply(config("CHG-1", "Exchange Administrator")).passes()
	both := []string{"Exchange Administrator", "Global Administrator"}
	w.apply(config("CHG-1", both...)).fails("spent", "Global Administrator").sendsPatches(0)
	w.apply(config("CHG-1", both...), "-parallelism=1", "-refresh=false").fails("spent", "Global Administrator").sendsPatches(0)
	w.apply(config("CHG-1", both...)+importBlock(`pim_role_policy.p["Global Administrator"]`, importID(global))).fails("spent", "Global Administrator").sendsPatches(0)
	w.apply(config("CHG-2", both...)).passes()
	w.holds(global, expirationRule, lasts("PT10H"))
}

// The tests may run as root, which can write anywhere. So a file stands where a folder would have to be made.
func TestAnApplyWritesNothingIntoTheConfigurationsFolder(t *testing.T) {
	w := newWorld(t)
	must(os.MkdirAll(filepath.Join(w.workspace.Dir, ".terraform"), 0o700))
	must(w.workspace.Write(".terraform/pim", ""))
	w.apply(w.alias() + wholePolicy("p", global, limit("PT1H"))).passes()
	w.holds(global, expirationRule, lasts("PT1H"))

	var files []string
	must(fs.WalkDir(os.DirFS(w.workspace.Dir), ".", func(path string, _ fs.DirEntry, err error) error {
		files = append(files, path)
		return err
	}))
	if got := strings.Join(files, " "); got != ". .terraform .terraform/pim main.tf terraform.tfstate" {
		t.Errorf("the folder holds %s", got)
	}
}

func TestADeposedRestoreWaitsForItsSuccessorAndTakesNoOtherReason(t *testing.T) {
	t.Parallel()
	const createFirst = "lifecycle { create_before_destroy = true }"
	failing := "lifecycle {\nprecondition {\ncondition = " + unknown("false") + "\nerror_message = \"Not today.\"\n}\n}"
	for name, lifecycle := range map[string]string{"it comes": "", "it fails": failing} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate
			w.apply(ruleResources("p", global, limit("PT1H"), restore, createFirst)).passes()
			if lifecycle == "" {
				w.options.PeerTimeouts.Weakening = time.Minute
			}
			w.save(curtain(0) + w.slowUntilApplyOf(ruleType(expirationRule)) + wholePolicy("other", members, limit("PT9H"), because("CHG-1")) +
				ruleResources("p", exchange, limit("PT1H"), restore, createFirst, after("pim_role_policy.other")) +
				wholePolicy("successor", global, limit("PT1H"), lifecycle, after("terraform_data.slow")))
			applied := w.applyElsewhere()
			if applied.ok != (lifecycle == "") || slices.ContainsFunc(applied.patches(), func(r fixture.Request) bool { return r.Ref == global }) {
				t.Errorf("the apply said:\n%s\nand sent:\n%s", applied.text, applied.log())
			}
			w.holds(global, expirationRule, lasts("PT1H"))
		})
	}
}

func TestAReasonDoesNotSendHalfATradeAhead(t *testing.T) {
	w := newWorld(t)
	w.arguments, w.options.PeerTimeouts.Weakening = gate, time.Minute
	w.save(w.slowUntilApplyOf(ruleType(enablementRule)) + rule("p", global, enablementRule, byContext[enablementRule], because("CHG-1")) +
		rule("p", global, contextRule, byContext[contextRule], after("terraform_data.slow")))
	w.applyElsewhere().passes().isQuiet().sendsPatches(1)
	w.isGuardedBy(global, false, true)
}
