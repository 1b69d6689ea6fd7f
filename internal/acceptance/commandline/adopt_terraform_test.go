package commandline

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

func TestAdoptTheTenantWithRecordedRealPolicies(t *testing.T) {
	t.Parallel()
	dir, sh := recordings(t), newShell(t, fixture.Embedded())
	sh.plantRecordedPolicies(dir)
	published, err := sh.Server.PlantPublishedAzurePolicies(dir)
	if err != nil {
		t.Fatal(err)
	}
	args := []string{"--discover-groups"}
	for _, p := range published {
		args = append(args, "--scope", p.Ref.Scope)
	}

	a := sh.adopts(args...)
	lines := strings.Count(a.text(), "\n")
	if t.Logf("%d lines\n%s", lines, a.Stdout); lines > 600 {
		t.Errorf("the module has %d lines", lines)
	}
	if again := sh.adopts(args...); again.text() != a.text() {
		t.Error("a second run wrote something else")
	}
	a.importsAlone(151+4+2, "plan") // Roles, two groups, and the Azure policies that were edited.
}

func TestAfterAdoptionAnEditToAnySettingIsAChange(t *testing.T) {
	t.Parallel()
	sh, settings := newShell(t, fixture.Embedded()), everySetting()
	roles := sh.keepOnlyRoles(len(settings) + 1) // One is left alone.
	for i, k := range settings {
		sh.prepareSetting(roles[i], k)
	}
	a := sh.adopts()
	a.importsAlone(len(roles), "apply", "-auto-approve")
	if writes := slices.DeleteFunc(sh.Server.Requests(), func(r fixture.Request) bool { return r.Method == http.MethodGet }); len(writes) > 0 {
		t.Errorf("the apply wrote %d times", len(writes))
	}
	if err := os.Remove(filepath.Join(a.workspace.Dir, "imports.tf")); err != nil {
		t.Fatal(err)
	}

	for i, k := range settings {
		sh.editSetting(roles[i], k, 1)
	}
	plan := a.run("plan")
	for i, k := range settings {
		if !slices.Contains(plan.keys["update"], policy.BuiltInRoleName(roles[i].RoleID)) {
			t.Errorf("the edit to %s plans no change", k)
		}
	}
	if len(plan.keys) != 1 || len(plan.keys["update"]) != len(settings) {
		t.Errorf("the plan has more than the edits: %q", plan.keys)
	}
}

func TestAdoptRandomTenants(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random, sh, settings := rand.New(rand.NewPCG(seed, 0)), newShell(t, withFewAzureRoles()), everySetting()
			sh.Server.AddCustomRole("Random", "c0570300-0000-4000-8000-000000000001")
			refs := append(sh.keepOnlyRoles(6), fixture.Member(fixture.GroupID), fixture.Owner(fixture.GroupID),
				fixture.Azure(fixture.ManagementGroupScope, fixture.AzureOwnerID), fixture.Azure(fixture.SubscriptionScope, fixture.AzureOwnerID),
				fixture.Azure(fixture.SubscriptionScope, fixture.AzureCustomRoleID), fixture.Azure(fixture.ResourceScope, fixture.AzureReaderID))
			draw := func(from *rand.Rand, ref fixture.Ref) policy.Key {
				for {
					if k := settings[from.IntN(len(settings))]; ref.Scope == "" || k.Rule.Kind != policy.KindExtension {
						sh.prepareSetting(ref, k)
						return k
					}
				}
			}
			laterEdits := map[fixture.Ref]policy.Key{}
			for _, ref := range refs {
				habit := rand.New(rand.NewPCG(seed, 1+random.Uint64N(3))) // Policies with the same habit are alike.
				for _, from := range append(slices.Repeat([]*rand.Rand{habit}, 12), slices.Repeat([]*rand.Rand{random}, random.IntN(3))...) {
					sh.editSetting(ref, draw(from, ref), from.IntN(2))
				}
				for laterEdits[ref] = draw(random, ref); mayBeHardToUndo(laterEdits[ref]); {
					laterEdits[ref] = draw(random, ref)
				}
			}

			a := sh.adopts("--group", fixture.GroupID,
				"--scope", fixture.ManagementGroupScope, "--scope", fixture.SubscriptionScope, "--scope", fixture.ResourceScope)
			a.importsAlone(len(refs), "apply", "-auto-approve")
			for ref, k := range laterEdits {
				sh.editSetting(ref, k, 2)
			}
			if plan := a.run("plan"); len(plan.keys["update"]) != len(refs) {
				t.Errorf("after the edits %v the plan is %q", laterEdits, plan.keys)
			}
		})
	}
}

// mayBeHardToUndo holds where a random policy can have a value that the provider refuses to bring back.
func mayBeHardToUndo(k policy.Key) bool {
	return policy.IsGuard(k) || k.Setting == policy.ExtensionEnabled || slices.Contains([]policy.Key{
		policy.ApprovalSwitch, policy.ApproverList, policy.EscalationSwitch, policy.EscalationList, policy.ApproverMailList,
	}, k)
}

func TestAdoptOddPolicies(t *testing.T) {
	t.Parallel()
	sh := newShell(t, fixture.Embedded())
	set := func(rule, property string, value any) func(fixture.Ref) {
		return func(ref fixture.Ref) {
			sh.Server.Edit(ref, rule, "Someone", func(r fixture.Rule) { r[property] = value })
		}
	}
	const contextRule, mailRule = "AuthenticationContext_EndUser_Assignment", "Notification_Admin_Admin_Eligibility"
	contextOn, claim := set(contextRule, "isEnabled", true), set(contextRule, "claimValue", "c1")
	oddities := [][]func(fixture.Ref){
		{func(ref fixture.Ref) { sh.Server.RemoveRule(ref, mailRule, "Someone") }},
		{func(ref fixture.Ref) { sh.Server.RemoveRule(ref, "Expiration_EndUser_Assignment", "Someone") }},
		{set("Expiration_Admin_Eligibility", "maximumDuration", nil)},
		{set("Expiration_Admin_Assignment", "maximumDuration", "P1Y"), set("Expiration_EndUser_Assignment", "maximumDuration", "PT0S")},
		{set("Enablement_Admin_Eligibility", "enabledRules", nil)},
		{set("Approval_EndUser_Assignment", "setting", nil)},
		{set("Approval_EndUser_Assignment", "setting", map[string]any{"isApprovalRequired": true})},
		{claim},
		{contextOn},
		{claim, set(contextRule, "isEnabled", nil)},
		{claim, contextOn, set("Enablement_EndUser_Assignment", "enabledRules", []string{"MultiFactorAuthentication"})},
		{set(mailRule, "notificationRecipients", []string{"a@x.example; b@x.example", "nobody", "${a}\n%{b}"})},
		{set("Notification_Approver_EndUser_Assignment", "notificationRecipients", []string{"locks@x.example"})},
		{sh.giveExtensionRules},
		{},
	}
	roles := sh.keepOnlyRoles(len(oddities))
	for i, edits := range oddities {
		for _, edit := range edits {
			edit(roles[i])
		}
	}
	a := sh.adopts()
	a.importsAlone(len(roles), "plan")
	mentions(t, a.text(), `claim_value = "c1" # Role activation`, "cannot unset it", "unguarded_8h_incomplete = [")
}

func TestAdoptedRolesResolveWhateverTheirNames(t *testing.T) {
	t.Parallel()
	const hostile = `=1+1 <img src=x> ${a} "b" | c`
	sh := newShell(t, withFewAzureRoles())
	policies := sh.keepOnlyRoles(1)
	names := []string{hostile, "two\nlines }", "Twin", "twin ", "Global Administrator", "Exchange Service Administrator", "member", "", "a/Expiration_EndUser_Assignment"}
	for i, name := range names {
		id := fmt.Sprintf("c0570300-0000-4000-8000-%012d", i)
		sh.Server.AddCustomRole(name, id)
		policies = append(policies, fixture.Role(id))
	}
	sh.Server.NameGroup(fixture.GroupID, hostile)
	sh.Server.NameGroup(fixture.SecondGroupID, hostile)
	sh.Server.AddAzureRole("Owner", "a2c00000-0000-4000-8000-000000000001")
	policies = append(policies, fixture.Member(fixture.GroupID), fixture.Member(fixture.SecondGroupID),
		fixture.Azure(fixture.SubscriptionScope, fixture.AzureOwnerID), fixture.Azure(fixture.SubscriptionScope, "a2c00000-0000-4000-8000-000000000001"))
	for i, ref := range policies { // No two are alike, so one that is taken for another plans a change.
		sh.editSetting(ref, policy.Key{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}, i)
	}
	sh.editSetting(policies[0], policy.ApproverList, 0)
	sh.Server.AddUser("ed170000-0000-4000-8000-000000000000", "odd@fixture.example", hostile+"\r\n] }")

	a := sh.adopts("--discover-groups", "--scope", fixture.SubscriptionScope)
	mentions(t, a.text(), `"=1+1 <img src=x> $${a} \"b\" | c"`, `", # `+hostile+" ] }\n", `"two lines }"`, `"Global Administrator [directory/c0570300-`)
	sh.Server.Configure(func(s *fixture.Switches) {
		s.Permissions, s.DenyRoleDefinitionsRead = []string{fixture.ReadRolePolicies, fixture.ReadGroupPolicies}, true
	})
	a.importsAlone(len(policies)+2, "plan")
}

func TestTheAdoptedModuleTakesEdits(t *testing.T) {
	t.Parallel()
	sh := newShell(t, fixture.Embedded())
	role := policy.BuiltInRoleName(sh.keepOnlyRoles(2)[0].RoleID)
	a := sh.adopts()
	with := func(config string) {
		if err := a.workspace.Write("edit_override.tf", config); err != nil {
			t.Fatal(err)
		}
	}
	for problem, locals := range map[string]string{
		"Duplicate object key":                                          fmt.Sprintf("roles = { unguarded_8h = [%q], other = [%[1]q] }", role),
		"an override is under no tier":                                  `overrides = { "Misspelt Administrator" = {} }`,
		"a name in weakening_reasons is under no tier":                  `weakening_reasons = { "Misspelt Administrator" = "CHG-1" }`,
		fmt.Sprintf(`in layer 3 of %q: "activaton" is not known`, role): fmt.Sprintf("overrides = { %q = { activaton = {} } }", role),
	} {
		with("locals {\n" + locals + "\n}")
		if output, err := a.terraform("plan", "-no-color"); err == nil || !strings.Contains(strings.Join(strings.Fields(output), " "), problem) {
			t.Errorf("%s gives %v:\n%s", locals, err, output)
		}
	}

	// What waits for the apply in one override must not make the rest of the role, or another role, unknown.
	with(fmt.Sprintf("locals {\noverrides = { %q = { activation = { notifications = { admin = { recipients = [timestamp()] } } } } }\n}", role))
	output, _ := a.terraform("plan", "-no-color")
	mentions(t, output, "2 to import, 0 to add, 1 to change")
	if strings.Count(output, "(known after apply)") > 3 {
		t.Errorf("too much is unknown:\n%s", output)
	}
}
