package provider_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func TestAzurePoliciesAreImportedByEachFormOfID(t *testing.T) {
	w := newWorld(t)
	definition := fixture.SubscriptionScope + "/providers/Microsoft.Authorization/roleDefinitions/"
	w.adopt(importBlock("pim_role_policy.a", "azure"+fixture.SubscriptionScope+"|Owner")+
		importBlock("pim_role_policy.b", definition+fixture.AzureReaderID+"|"+fixture.ResourceGroupScope)+
		importBlock(ruleType(adminMailRule)+".c", "azure"+fixture.ManagementGroupScope+"|"+fixture.AzureCustomRoleName+"/"+adminMailRule), 3)
	w.stateHolds("pim_role_policy.a", fmt.Sprintf(`{"id":%q,"role":"Owner","role_id":%q,"scope":%q}`, importID(azureOwner), azureOwner.RoleID, azureOwner.Scope))
	w.stateHolds("pim_role_policy.b", `{"role":"Reader"}`)
}

func TestMoveFromAzurerm(t *testing.T) {
	w := newWorld(t)
	definition := fixture.SubscriptionScope + "/providers/Microsoft.Authorization/roleDefinitions/" + fixture.AzureOwnerID
	w.managedBy(standInPolicy{"azurerm_role_management_policy", map[string]string{"scope": fixture.SubscriptionScope, "role_definition_id": definition}}, "old", azureOwner)
	const moved = "moved {\nfrom = azurerm_role_management_policy.old\nto = pim_role_policy.p\n}\n"
	w.apply(moved + wholePolicy("p", at(fixture.SubscriptionScope, definition), limit("PT120M"))).isEmpty().isQuiet().sendsPatches(0)
	w.converge(wholePolicy("p", at(fixture.SubscriptionScope, "Owner"), limit("PT1H"))).plans("pim_role_policy.p", "update")
	w.holds(azureOwner, expirationRule, lasts("PT1H"))
}

func TestTheRecordedAzurePoliciesImportAndTheirPatchIsReproduced(t *testing.T) {
	dir := os.Getenv("PIM_TEST_RECORDINGS")
	if dir == "" {
		t.Skip("PIM_TEST_RECORDINGS does not name the folder of responses recorded from a real tenant")
	}
	w := newWorld(t)
	planted, err := w.server.PlantPublishedAzurePolicies(dir)
	must(err)
	var refs []fixture.Ref
	var patched fixture.Ref
	for _, p := range planted {
		if refs = append(refs, p.Ref); strings.Contains(p.File, "before-patch") {
			patched = p.Ref
		}
	}
	w.adoptPolicies(refs)

	must(os.Remove(filepath.Join(w.workspace.Dir, "generated.tf")))
	const eligible, mail = "Expiration_Admin_Eligibility", "Notification_Approver_Admin_Eligibility"
	w.edit(patched, eligible, `{"isExpirationRequired":true}`) // A rule that already matches is not sent.
	w.edit(patched, mail, `{"notificationLevel":"All"}`)
	sent := w.apply(wholePolicy("p", patched, rules{
		eligible: "required = false\nmaximum_duration = \"P180D\"", mail: "level = \"Critical\"\ndefault_recipients = false\nrecipients = []",
	})).passes().sendsPatches(1).patches()[0]
	recorded, err := os.ReadFile(filepath.Join(dir, "arm", "real-2022-preview-patch-policy-request.json"))
	must(err)
	// An empty list and an absent one mean the same.
	if body := strings.ReplaceAll(string(sent.Body), `"notificationRecipients":[],`, ""); !sameMeaning(decode(body), decode(string(recorded))) {
		t.Errorf("sent %s", sent.Body)
	}
}

func TestTheExampleOfOneTierOverManySubscriptions(t *testing.T) {
	w := newWorld(t).openExample("azure")
	w.convergeExample().isQuiet().sendsPatches(4)
	w.holds(fixture.Azure(fixture.SecondSubscriptionScope, fixture.AzureUserAccessAdministratorID), expirationRule, lasts("PT1H"))
}
