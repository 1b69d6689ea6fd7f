package provider_test

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tools/tfrun"
)

// adoptAsTheGuideSays imports with the blocks in the workspace's main.tf, and
// returns the id of each resource by address.
func (w *world) adoptAsTheGuideSays() map[string]string {
	w.t.Helper()
	w.planExample("-generate-config-out=generated.tf", "-out=adopt.tfplan").isEmpty()
	w.applySaved("adopt.tfplan").passes().sendsPatches(0)
	must(w.workspace.Write("main.tf", tfrun.Requirement))
	w.planExample().isEmpty().isQuiet()
	ids := map[string]string{}
	for address, values := range w.state() {
		ids[address] = values.(map[string]any)["id"].(string)
	}
	return ids
}

func TestTheAdoptingExample(t *testing.T) {
	w := crowdedWorld(t).openExample("adopting/generate")
	w.edit(members, expirationRule, lasts("PT3H"))
	want := map[string]string{"pim_role_policy.global_admin": importID(global), "pim_role_policy.operators": importID(members)}
	if got := w.adoptAsTheGuideSays(); !maps.Equal(got, want) {
		t.Errorf("adopted %v, want %v", got, want)
	}

	w.edit(members, expirationRule, lasts("PT9H"))
	w.run("apply", "-json", "-auto-approve").plans("pim_role_policy.operators", "update")
	w.holds(members, expirationRule, lasts("PT3H"))
}

func TestThePrintedImportBlocksAdoptATenant(t *testing.T) {
	w := crowdedWorld(t).openExample("adopting/print-imports")
	// A few built-in roles show as much as all of them, in a tenth of the time.
	for _, ref := range w.server.Refs() {
		if ref.GroupID == "" && ref != global && ref != exchange {
			w.server.RemovePolicy(ref)
		}
	}
	want := map[string]string{
		"pim_role_policy.global_administrator":                      importID(global),
		"pim_role_policy.role_exchange_administrator_" + exchangeID: importID(exchange),
		"pim_role_policy.group_" + fixture.GroupID + "_member":      importID(members),
		"pim_role_policy.group_" + fixture.GroupID + "_owner":       importID(fixture.Owner(fixture.GroupID)),
	}
	for i, role := range []struct{ name, resource string }{
		{"Exchange-Administrator!", "role_exchange_administrator_ID"},
		{"1st Line", "role_1st_line_ID"},
		{"管理者", "role__ID"},
		{"Ops \"${file(1)}\"\n}", "ops_file_1"},
	} {
		id := fmt.Sprintf("eeeeeeee-0000-4000-8000-%012d", i)
		w.server.AddCustomRole(role.name, id)
		want["pim_role_policy."+strings.Replace(role.resource, "ID", id, 1)] = "directory/" + id
	}

	printed := w.run("apply", "-json", "-auto-approve", "-var", "group_ids="+encode([]string{fixture.GroupID})).passes().sendsPatches(0)
	w.workspace.Dir = t.TempDir()
	must(w.workspace.Write("main.tf", tfrun.Requirement+printed.outputs["import_blocks"].(string)))
	if got := w.adoptAsTheGuideSays(); !maps.Equal(got, want) {
		t.Errorf("adopted %v\nwant    %v", got, want)
	}
}

func TestTheMovingFromAzureadExample(t *testing.T) {
	w := crowdedWorld(t)
	w.managedByAzuread("operators", members)
	before := encode(w.server.Rules(members))
	must(w.workspace.Write("main.tf", exampleText("moving-from-azuread/main.tf")))
	must(w.workspace.Write("terraform.tfvars", "group_id = "+encode(fixture.GroupID)))

	w.convergeExample().isEmpty().isQuiet().sendsPatches(0)
	if state := w.state(); len(state) != 1 || !contains(state["pim_role_policy.operators"], decode(`{"id":"`+importID(members)+`"}`)) {
		t.Errorf("the state has %s", encode(state))
	}
	if after := encode(w.server.Rules(members)); after != before {
		t.Errorf("the policy went from %s to %s", before, after)
	}
}

func TestThePortalSettingsExample(t *testing.T) {
	w := crowdedWorld(t).openExample("portal-settings")
	w.convergeExample().sendsPatches(1)
	mail := func(level string, defaults bool, recipients ...string) string {
		return encode(map[string]any{
			"notificationLevel": level, "isDefaultRecipientsEnabled": defaults, "notificationRecipients": append([]string{}, recipients...),
		})
	}
	want := map[string]string{
		expirationRule: lasts("PT2H"),
		enablementRule: `{"enabledRules":["Justification","Ticketing"]}`,
		contextRule:    `{"isEnabled":true,"claimValue":"c1"}`,
		approvalRule:   approvalBy(true, group(approverGroup), user("22222222-2222-4222-8222-222222222222")),

		"Expiration_Admin_Eligibility": `{"isExpirationRequired":true,"maximumDuration":"P180D"}`,
		"Enablement_Admin_Eligibility": `{"enabledRules":[]}`, // The portal does not show it.
		"Expiration_Admin_Assignment":  `{"isExpirationRequired":true,"maximumDuration":"P30D"}`,
		"Enablement_Admin_Assignment":  `{"enabledRules":["MultiFactorAuthentication","Justification"]}`,

		adminMailRule:    mail("All", true, "soc@example.com"),
		approverMailRule: mail("All", true),
		"Notification_Requestor_EndUser_Assignment": mail("Critical", true),
		"Notification_Admin_Admin_Eligibility":      mail("All", true, "iam@example.com"),
		"Notification_Requestor_Admin_Eligibility":  mail("All", true, "helpdesk@example.com"),
		"Notification_Approver_Admin_Eligibility":   mail("Critical", true, "renewals@example.com"),
		"Notification_Admin_Admin_Assignment":       mail("All", true, "iam@example.com", "soc@example.com"),
		"Notification_Requestor_Admin_Assignment":   mail("All", true, "audit@example.com"),
		"Notification_Approver_Admin_Assignment":    mail("All", false, "renewals@example.com"),
	}
	for _, ruleID := range allRuleIDs {
		w.holds(exchange, ruleID, want[ruleID])
	}
}

func TestThePortalGuidePairsEachAttributeWithItsRule(t *testing.T) {
	guide, err := os.ReadFile("../../../templates/guides/portal-settings.md.tmpl")
	must(err)
	missing := slices.Clone(allRuleIDs)
	for _, row := range regexp.MustCompile("(?m)\\| `([a-z_.]+)[^|]*\\| `([A-Z]\\w+)` \\|$").FindAllStringSubmatch(string(guide), -1) {
		attribute, ruleID, name := row[1], row[2], nameOf(row[2])
		object := name.appliesTo + "." + name.kind
		if name.recipient != "" {
			object += "s." + name.recipient
		}
		if name.kind == "customextension" {
			object = "activation.custom_extensions." + strings.Replace(name.recipient, "approval", "_approval", 1)
		}
		if !strings.HasPrefix(attribute+".", object+".") {
			t.Errorf("the guide pairs %s with %s, which is %s", attribute, ruleID, object)
		}
		missing = slices.DeleteFunc(missing, func(id string) bool { return id == ruleID })
	}
	if len(missing) > 0 {
		t.Errorf("the guide lacks %v", missing)
	}
}
