package provider_test

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func TestDurationsAreComparedByValue(t *testing.T) {
	t.Parallel()
	spellings := []string{"PT90M", "pt1h30m", "PT1.5H", "PT1,5H", "PT5400S", " PT1H30M ", "PT1H 30M"}
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := crowdedWorld(t)
			// One role for each spelling, so that a few plans cover them all.
			refs := w.server.Refs()[:len(spellings)]
			config := func(duration func(i int) string) (text string) {
				for i, ref := range refs {
					text += write(fmt.Sprint("r", i), ref, limit(duration(i)))
				}
				return text
			}
			var imports string
			for i, ref := range refs {
				w.edit(ref, expirationRule, lasts("PT1H30M"))
				if name == "whole policy" {
					imports += importBlock(fmt.Sprint("pim_role_policy.r", i), importID(ref))
				} else {
					imports += importBlock(fmt.Sprintf("%s.r%d_%s", ruleType(expirationRule), i, expirationRule), importID(ref)+"/"+expirationRule)
				}
			}
			respelled := config(func(i int) string { return spellings[i] })
			if r := w.plan(respelled + imports).isEmpty().isQuiet(); r.imports != len(refs) {
				t.Errorf("planned %d imports", r.imports)
			}

			w.converge(respelled).sendsPatches(0)
			w.plan(config(func(i int) string { return spellings[(i+1)%len(spellings)] })).isEmpty().isQuiet()
			if r := w.converge(config(func(int) string { return "pt91m" })).sendsPatches(len(refs)); !strings.Contains(string(r.patches()[0].Body), `"PT1H31M"`) {
				t.Errorf("sent %s", r.patches()[0].Body)
			}
			w.holds(refs[0], expirationRule, lasts("PT1H31M"))
			w.plan(config(func(int) string { return "PT1H31M" })).isEmpty()
		})
	}
}

func TestNamesIDsLevelsAndAddressesAreComparedByMeaning(t *testing.T) {
	w := newWorld(t)
	config := func(builtIn, custom string, spell func(string) string) string {
		q := func(text string) string { return fmt.Sprintf("%q", spell(text)) }
		return block("resource", "pim_role_policy_rule_notification", "mail", "role = "+q(builtIn), "applies_to = "+q("activation"),
			"recipient_type = "+q("admin"), "level = "+q("Critical"), "recipients = ["+q("Soc@example.com")+"]", "on_destroy = "+q("keep")) +
			block("resource", "pim_role_policy_rule_authentication_context", "context", "role = "+q(custom), "enabled = true", "claim_value = "+q("c1")) +
			block("resource", "pim_role_policy", "group", "role = "+q("member"), "group_id = "+q(fixture.GroupID),
				"activation = { approval = { approvers = { user_ids = ["+q(userA)+"], group_ids = ["+q(groupA)+"] } } }")
	}
	asIs, shouted := func(s string) string { return s }, func(s string) string { return " " + strings.ToUpper(s) + " " }
	others := []string{
		config("Exchange Administrator", fixture.CustomRoleName, asIs), config(exchangeID, fixture.CustomRoleID, asIs),
		config(exchangeID, fixture.CustomRoleID, shouted), config("Exchange  Administrator", fixture.CustomRoleName, strings.ToLower),
	}

	w.converge(config("Exchange Administrator", fixture.CustomRoleName, shouted))
	w.holds(exchange, adminMailRule, `{"notificationLevel":"Critical","notificationRecipients":["SOC@EXAMPLE.COM"]}`)
	w.holds(fixture.Role(fixture.CustomRoleID), contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
	w.holds(members, approvalRule, approvalBy(false, user(userA), group(groupA)))
	for _, other := range others {
		w.plan(other).isEmpty().isQuiet()
	}

	w.apply("").passes()
	imports := importBlock("pim_role_policy_rule_notification.mail", "directory/"+exchangeID+"/"+adminMailRule) +
		importBlock("pim_role_policy_rule_authentication_context.context", "directory/"+fixture.CustomRoleName) +
		importBlock("pim_role_policy.group", importID(members))
	for _, other := range others {
		w.plan(other + imports).isEmpty().isQuiet()
	}
}

func TestAnotherRoleOrRuleReplacesTheResource(t *testing.T) {
	w := newWorld(t)
	const address = "pim_role_policy_rule_notification.p"
	w.apply(rule("p", members, adminMailRule)).passes()
	for _, config := range []string{
		rule("p", fixture.Owner(fixture.GroupID), adminMailRule), rule("p", fixture.Member(fixture.SecondGroupID), adminMailRule), rule("p", exchange, adminMailRule),
		rule("p", members, "Notification_Admin_Admin_Assignment"), rule("p", members, approverMailRule),
	} {
		w.plan(config).plans(address, "replace")
	}
}

func TestANameThatMovesToAnotherRoleReplacesTheResource(t *testing.T) {
	w := newWorld(t)
	config := block("resource", "pim_role_policy", "p", `role = "Night Operator"`, `activation = { expiration = { maximum_duration = "PT2H" } }`)
	w.server.AddCustomRole("Night Operator", userA)
	w.converge(config)
	w.server.AddCustomRole("Night Operator", userB)
	w.plan(config).fails("Several roles are named", userA, userB)

	w.server.DeleteRole(userA)
	w.converge(config)
	w.holds(fixture.Role(userB), expirationRule, lasts("PT2H"))
}

func TestOmittedSettingsAreLeftAlone(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = `api_version = "beta"`
			ref := fixture.Role(fixture.ExtensionRoleID)
			w.edit(ref, expirationRule, `{"maximumDuration":"PT3H","newProperty":{"n":1}}`)
			w.edit(ref, enablementRule, `{"enabledRules":["MultiFactorAuthentication","Fingerprint"]}`)
			w.edit(ref, adminMailRule, `{"notificationLevel":"Critical","notificationRecipients":["Kept@example.com"]}`)
			w.edit(ref, approvalRule, `{"setting":{"approvalMode":"Serial","approvalStages":[`+
				`{"approvalStageTimeOutInDays":3,"isApproverJustificationRequired":false,"escalationTimeInMinutes":0,"isEscalationEnabled":false,"escalationApprovers":[],`+
				`"primaryApprovers":[{"@odata.type":"#microsoft.graph.singleUser","userId":"`+userA+`","isBackup":true}]},`+
				`{"approvalStageTimeOutInDays":5,"isApproverJustificationRequired":true,"escalationTimeInMinutes":0,"isEscalationEnabled":false,"escalationApprovers":[],`+
				`"primaryApprovers":[`+group(groupA)+`]}]}}`)
			want := w.server.Rules(ref)
			overlay(want[expirationRule], decode(`{"isExpirationRequired":false}`))
			overlay(want[enablementRule], decode(`{"enabledRules":["MultiFactorAuthentication","Fingerprint","Ticketing"]}`))
			overlay(want[adminMailRule], decode(`{"isDefaultRecipientsEnabled":false}`))
			overlay(want[approvalRule], decode(`{"setting":{"isApprovalRequired":true}}`))

			config := write("p", ref, rules{
				expirationRule: "required = false", enablementRule: "require_ticket = true", adminMailRule: "default_recipients = false", approvalRule: "required = true",
			})
			w.converge(config)
			if got := w.server.Rules(ref); len(got) != 19 || !contains(decode(encode(got)), decode(encode(want))) {
				t.Errorf("the policy holds\n%s\nwant\n%s", encode(got), encode(want))
			}

			w.edit(ref, expirationRule, lasts("PT5H"))
			w.apply(config).isEmpty().isQuiet()
			if state := encode(w.state()); !strings.Contains(state, `"maximum_duration":"PT5H","maximum_duration_seconds":18000`) {
				t.Errorf("the state does not show the live value: %s", state)
			}
		})
	}
}

func TestFalseAndEmptyAreWrittenOnTheFirstApply(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.edit(global, adminMailRule, `{"notificationRecipients":["old@example.com"]}`)
			w.edit(global, approvalRule, approvalBy(true, user(userA), group(groupA)))
			w.converge(write("p", global, rules{
				enablementRule: "require_mfa = false\nrequire_justification = false", adminMailRule: "default_recipients = false\nrecipients = []",
				approvalRule: "required = false\napprovers = { user_ids = [] }",
			}))
			w.holds(global, enablementRule, `{"enabledRules":[]}`)
			w.holds(global, adminMailRule, `{"isDefaultRecipientsEnabled":false,"notificationRecipients":[]}`)
			w.holds(global, approvalRule, approvalBy(false))
		})
	}
}

func TestQuietPortalEditsAreDrift(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			config := write("p", exchange, rules{
				approvalRule: fmt.Sprintf("required = true\napprovers = { group_ids = [%q] }", groupA), contextRule: "enabled = true\nclaim_value = \"c1\"",
			})
			w.converge(config)

			w.edit(exchange, approvalRule, approvalBy(true, group(groupA), user(userB)))
			w.converge(config).sendsPatches(1)
			w.holds(exchange, approvalRule, approvalBy(true, group(groupA)))

			w.edit(exchange, contextRule, `{"isEnabled":false}`)
			w.converge(config).sendsPatches(1)
			w.holds(exchange, contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
		})
	}
}

func TestTheClaimOfAContextThatIsOffIsIgnored(t *testing.T) {
	w := newWorld(t)
	config := rule("p", exchange, contextRule, "enabled = false", `claim_value = "c5"`)
	w.plan(config + importBlock(ruleType(contextRule)+".p", importID(exchange))).isEmpty()
	w.converge(config).sendsPatches(0).isQuiet()
	w.edit(exchange, contextRule, `{"claimValue":"c9"}`)
	w.plan(config).isEmpty().isQuiet()
}

func TestApprovalWithoutStagesCanBeSwitchedOn(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.ApprovalOffHasNoStages = true })
	w.converge(rule("p", members, approvalRule, "required = false", "required_for_extension = true"))
	w.holds(members, approvalRule, `{"setting":{"approvalMode":"NoApproval","approvalStages":[]}}`)

	w.converge(rule("p", members, approvalRule, "required = true", fmt.Sprintf("approvers = { user_ids = [%q] }", userA)))
	w.holds(members, approvalRule, approvalBy(true, user(userA)))
	w.holds(members, approvalRule, `{"setting":{"approvalMode":"SingleStage","approvalStages":[{"approvalStageTimeOutInDays":1}]}}`)
}

func TestIgnoreChangesIsRespected(t *testing.T) {
	w := newWorld(t)
	config := func(required bool) string {
		return rule("p", exchange, "Expiration_Admin_Assignment", `maximum_duration = "P30D"`, fmt.Sprint("required = ", required),
			"lifecycle { ignore_changes = [maximum_duration] }")
	}
	w.converge(config(false))
	w.edit(exchange, "Expiration_Admin_Assignment", lasts("P20D"))
	w.plan(config(true), "-out=saved").passes()
	w.edit(exchange, "Expiration_Admin_Assignment", lasts("P10D"))
	w.applySaved("saved").passes()
	w.holds(exchange, "Expiration_Admin_Assignment", `{"isExpirationRequired":true,"maximumDuration":"P10D"}`)
}

func TestCustomRoleIsFoundUnderEitherOfItsIDs(t *testing.T) {
	w := newWorld(t)
	w.server.Configure(func(s *fixture.Switches) { s.CustomRolesKeyedByID = true })
	w.converge(block("resource", "pim_role_policy", "p", fmt.Sprintf("role = %q", fixture.CustomRoleName), `activation = { expiration = { maximum_duration = "PT2H" } }`))
	w.holds(fixture.Role(fixture.CustomRoleID), expirationRule, lasts("PT2H"))
	w.apply(block("data", "pim_role_policies", "all")+output("p", `data.pim_role_policies.all.policies["directory/`+fixture.CustomRoleID+`"]`)).passes().
		outputHolds("p", `{"role_name":"Fixture Operator","activation":{"expiration":{"maximum_duration":"PT2H"}}}`)
}

func TestATargetIsSentInTheDocumentedForm(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.server.Configure(func(s *fixture.Switches) { s.RefuseTargetAsRead = true })
			if sent := w.converge(write("p", exchange, limit("PT1H"))).patches()[0]; !strings.Contains(string(sent.Body), `"operations":["All"]`) {
				t.Errorf("sent %s", sent.Body)
			}
		})
	}
}
