package provider_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider"
)

var live = flag.Bool("live", false, "run TestLiveTenant, which changes the tenant that the environment signs in to")

func TestLiveTenant(t *testing.T) {
	if !*live {
		t.Skip("this changes a real tenant; make testacc runs it")
	}
	options := provider.Options{Version: "live-suite"}
	options.Getenv = os.Getenv
	runLiveSuite(t, options)
}

// liveTargets is all that the suite may touch. Nothing has a default.
type liveTargets struct {
	role, members fixture.Ref
	cast
	// These two are optional.
	azure       fixture.Ref
	extensionID string
}

func (l liveTargets) refs() []fixture.Ref {
	return slices.DeleteFunc([]fixture.Ref{l.role, l.members, l.azure}, func(ref fixture.Ref) bool { return ref == fixture.Ref{} })
}

func readLiveTargets(getenv func(string) string) (liveTargets, error) {
	var errs []error
	read := func(name, what string, parse func(string) (string, error)) string {
		value, err := parse(getenv(name))
		if strings.TrimSpace(getenv(name)) == "" {
			err = errors.New("it is not set")
		}
		if err != nil {
			errs = append(errs, fmt.Errorf("%s must name %s: %w", name, what, err))
		}
		return value
	}
	roleID := read("PIM_LIVE_ROLE", "a directory role that nobody uses", func(text string) (string, error) {
		target, ok := (policy.Choice{Role: text}).Local()
		if name := policy.BuiltInRoleName(target.RoleID); name == "Global Administrator" || name == "Privileged Role Administrator" {
			return "", fmt.Errorf("changing %s could lock you out", name)
		} else if !ok {
			return "", errors.New("write a built-in role's name or any role's template id")
		}
		return target.RoleID, nil
	})
	groupID := read("PIM_LIVE_GROUP_ID", "a group that nobody uses", policy.ParseID)
	userID := read("PIM_LIVE_APPROVER_ID", "a user to list as an approver", policy.ParseID)
	claim := read("PIM_LIVE_CLAIM", "an authentication context, such as c1", func(text string) (string, error) { return policy.Fold(text), nil })
	targets := liveTargets{role: fixture.Role(roleID), members: fixture.Member(groupID), cast: cast{userID: userID, groupID: groupID, claim: claim}}
	if getenv("PIM_LIVE_EXTENSION_ID") != "" {
		targets.extensionID = read("PIM_LIVE_EXTENSION_ID", "a custom extension for before the approval", policy.ParseID)
	}
	if getenv("PIM_LIVE_SCOPE")+getenv("PIM_LIVE_AZURE_ROLE") != "" {
		scope := read("PIM_LIVE_SCOPE", "an Azure scope that nobody uses", policy.ParseScope)
		targets.azure = fixture.Azure(scope, read("PIM_LIVE_AZURE_ROLE", "an Azure role", func(text string) (string, error) {
			if target, ok := (policy.Choice{Role: text, Scope: cmp.Or(scope, "none")}).Local(); ok {
				return target.RoleID, nil
			}
			return "", errors.New("write a built-in role's name or any role's GUID")
		}))
	}
	return targets, errors.Join(errs...)
}

// whyNotRestorable names a state that Graph would not let the suite put back.
func whyNotRestorable(held map[string]fixture.Rule) error {
	switch {
	case held[contextRule]["isEnabled"] == true && strings.Contains(encode(held[enablementRule]), "MultiFactor"):
		return errors.New("it has both MFA and an authentication context on")
	case !contains(held[approverMailRule]["notificationRecipients"], []any{}):
		return errors.New("its activation approver notification has recipients")
	}
	return nil
}

func runLiveSuite(t *testing.T, options provider.Options) {
	targets, err := readLiveTargets(options.Getenv)
	if err != nil {
		t.Fatalf("the live suite did not start:\n%v", err)
	}
	tenant := connectLive(t, options)

	// Beta shows the most of a rule, so the settings are saved and put back with it.
	original := map[string]map[string]fixture.Rule{}
	for _, ref := range targets.refs() {
		_, held, err := tenant.read("beta", ref)
		if err = cmp.Or(err, whyNotRestorable(held)); err != nil {
			t.Fatalf("the live suite did not start, because of %s: %v", ref, err)
		}
		original[importID(ref)] = held
	}
	backup, err := os.CreateTemp("", "pim-live-suite-*.json")
	must(err)
	_, err = backup.WriteString(encode(original))
	must(errors.Join(err, backup.Close()))
	t.Logf("until they are put back, the original rules are in %s", backup.Name())

	// Ctrl-C stops Terraform, which fails the scenario. The suite goes on to put its settings back.
	interrupted, stop := signal.NotifyContext(t.Context(), os.Interrupt)
	defer stop()
	s := tenant.stage(options, targets.cast)
	scenarios := tenant.assumptions(s, targets)
	for _, ref := range targets.refs() {
		of := " of " + strings.ReplaceAll(importID(ref), "/", " ")
		scenarios["rule resources"+of] = func(t *testing.T) { s.playLifecycle(t, ref, ruleResources) }
		scenarios["whole policy"+of] = func(t *testing.T) { s.playLifecycle(t, ref, wholePolicy) }
		scenarios["escalation"+of] = func(t *testing.T) { s.playEscalation(t, ref) }
		scenarios["restore"+of] = func(t *testing.T) { s.playRespellingAndRestore(t, ref) }
	}
	for _, name := range slices.Sorted(maps.Keys(scenarios)) {
		t.Run(name, scenarios[name])
		for _, ref := range targets.refs() {
			if err := tenant.put("beta", ref, original[importID(ref)]); err != nil {
				t.Fatalf("THE SETTINGS OF %s ARE NOT AS THEY WERE. The originals are in %s.\n%v", ref, backup.Name(), err)
			}
		}
		if interrupted.Err() != nil {
			must(os.Remove(backup.Name()))
			t.Fatal("interrupted; the settings have been put back")
		}
	}
	must(os.Remove(backup.Name()))
}

// playRespellingAndRestore shows that Graph's spelling of a duration is no
// diff, and that on_destroy puts the earlier one back.
func (s stage) playRespellingAndRestore(t *testing.T, ref fixture.Ref) {
	s.edit(ref, expirationRule, lasts("PT3H"))
	sc := s.newScenario(t)
	sc.converge(ruleResources("p", ref, limit("pt90m"), restore))
	s.holds(t, ref, fullPolicy{expirationRule: {graph: lasts("PT1H30M")}})
	sc.plan(ruleResources("p", ref, limit("PT1.5H"), restore)).isEmpty()
	sc.destroy()
	s.holds(t, ref, fullPolicy{expirationRule: {graph: lasts("PT3H")}})
}

func liveEnvironment() map[string]string {
	return map[string]string{
		"PIM_LIVE_ROLE": "Teams Administrator", "PIM_LIVE_GROUP_ID": fixture.FreshGroupID, "PIM_LIVE_APPROVER_ID": fixture.UserID, "PIM_LIVE_CLAIM": "c3",
		"PIM_LIVE_SCOPE": fixture.SubscriptionScope, "PIM_LIVE_AZURE_ROLE": "Owner",
	}
}

func TestTheLiveSuitePassesOnTheFixtureAndLeavesItAsItWas(t *testing.T) {
	w := newWorld(t)
	for name, value := range liveEnvironment() {
		w.env[name] = value
	}
	w.env["PIM_LIVE_EXTENSION_ID"] = extensionA
	w.server.Configure(func(s *fixture.Switches) { s.RefuseUnknownApprovers, s.UnlinkNeedsEmptyID = true, true })
	w.edit(extensible, enablementRule, `{"enabledRules":["MultiFactorAuthentication"]}`)
	w.edit(extensible, approvalRule, approvalBy(true, `{"@odata.type":"#microsoft.graph.singleUser","isBackup":true,"userId":"`+fixture.SecondUserID+`"}`))
	w.edit(extensible, adminMailRule, `{"notificationRecipients":["soc@example.com"]}`)
	everything := func() any {
		all := map[string]any{}
		for _, ref := range append(w.server.Refs(), azureOwner) {
			all[ref.String()] = decode(strings.NewReplacer(`"claimValue":null`, `"claimValue":""`, `"customExtensionId":null`, `"customExtensionId":""`).Replace(encode(w.server.Rules(ref))))
		}
		dropDescriptions(all)
		return all
	}
	before := everything()

	runLiveSuite(t, w.options)
	if after := everything(); !contains(after, before) || !contains(before, after) {
		t.Error("the tenant is not as it was")
	}
	for _, request := range w.server.Requests() {
		if isPatch(request) && request.Ref != extensible && request.Ref != azureOwner && request.Ref != fixture.Member(fixture.FreshGroupID) {
			t.Errorf("%s was written", request.Ref)
		}
	}
}

func TestTheLiveSuiteNeedsItsTargets(t *testing.T) {
	refuses := func(name, value, phrase string) {
		env := liveEnvironment()
		env[name] = value
		if _, err := readLiveTargets(func(name string) string { return env[name] }); err == nil || !strings.Contains(err.Error(), name) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%s=%q gave %v", name, value, err)
		}
	}
	for name := range liveEnvironment() {
		refuses(name, "", "not set")
	}
	refuses("PIM_LIVE_ROLE", globalID, "lock you out")
	refuses("PIM_LIVE_ROLE", "Exchange", "template id")
	refuses("PIM_LIVE_GROUP_ID", "Sales", "not an object id")

	w := newWorld(t)
	w.plantOddStates()
	if err := whyNotRestorable(w.server.Rules(global)); err == nil || whyNotRestorable(w.server.Rules(fixture.Owner(fixture.GroupID))) != nil {
		t.Errorf("a policy with MFA and a context gave %v", err)
	}
}
