package provider_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

const (
	extensionType = "pim_role_policy_rule_custom_extension"
	preApproval   = "CustomExtension_PreApproval_EndUser_Assignment"
	postApproval  = "CustomExtension_PostApproval_EndUser_Assignment"
	extensionA    = "e0000000-0000-4000-8000-00000000000a"
	extensionB    = "e0000000-0000-4000-8000-00000000000b"
)

var extensible = fixture.Role(fixture.ExtensionRoleID)

var extensionStyles = map[string]func(ref fixture.Ref, settings string, lines ...string) string{
	"rule resource": func(ref fixture.Ref, settings string, lines ...string) string {
		return block("resource", extensionType, "p", append(lines, choose(ref), `stage = "pre_approval"`, settings)...)
	},
	"whole policy": func(ref fixture.Ref, settings string, lines ...string) string {
		return block("resource", "pim_role_policy", "p", append(lines, choose(ref), "activation = { custom_extensions = { pre_approval = {\n"+settings+"\n} } }")...)
	},
}

func linked(id string) string { return fmt.Sprintf("enabled = true\nextension_id = %q", id) }

func TestLifecycleOfACustomExtension(t *testing.T) {
	t.Parallel()
	for name, write := range extensionStyles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t).withShortPeerTimeouts()
			w.server.Configure(func(s *fixture.Switches) {
				s.RefuseTargetAsRead, s.RefuseReadOnlyExtensionProperties, s.UnlinkNeedsEmptyID = true, true, true
			})
			holds := func(enabled bool, id string) {
				t.Helper()
				if rule := w.server.Rule(extensible, preApproval); rule["isEnabled"] != enabled || cmp.Or(rule["customExtensionId"], "") != id {
					t.Errorf("the rule holds %s", encode(rule))
				}
			}
			w.plan(write(extensible, "enabled = true")).fails("enabled with no extension")
			w.plan(write(extensible, linked("Approve all"))).fails("extension_id", "not an object id")
			w.converge(write(extensible, linked(strings.ToUpper(extensionA)))).warns("Weakening", "in the approvers' place")
			holds(true, extensionA)
			w.apply(write(extensible, linked(extensionB))).passes().warns("Weakening", "another extension")
			w.edit(extensible, preApproval, `{"customExtensionId":"`+extensionA+`"}`)
			w.plan(write(extensible, linked(extensionB))).warns("Drift in", portalUser)
			w.apply(write(extensible, "enabled = false")).passes().warns("Weakening", "no longer deny").neverSays("Side effect")
			if holds(false, ""); strings.Contains(encode(w.state()), extensionA) {
				t.Error("the state keeps the id of the extension that was unlinked")
			}
			w.plan(write(extensible, "enabled = false")).isEmpty()
			w.holds(extensible, postApproval, `{"isEnabled":false}`)

			w.apply("").passes()
			w.edit(extensible, preApproval, `{"isEnabled":true,"customExtensionId":"`+extensionA+`"}`)
			w.apply(write(extensible, "enabled = false", restore)).passes()
			w.apply("").passes().warns("Weakening")
			holds(true, extensionA)
		})
	}
}

func TestAPolicyThatLacksTheExtensionRules(t *testing.T) {
	w := newWorld(t)
	for _, write := range extensionStyles {
		w.plan(write(exchange, linked(extensionA))).fails("has no rule "+preApproval, "ID Governance")
	}
	off := extensionStyles["whole policy"](exchange, "enabled = false")
	w.apply(off).passes().sendsPatches(0).isQuiet()
	w.plan(off).isEmpty().isQuiet()

	w.server.Configure(func(s *fixture.Switches) { s.FirstEditAddsExtensionRules = true })
	config := wholePolicy("q", members, nil) + output("extensions", "jsonencode(pim_role_policy.q.activation.custom_extensions)")
	w.apply(config).passes().outputHolds("extensions", `"null"`)
	w.converge(wholePolicy("q", fixture.Member(fixture.FreshGroupID), limit("PT1H")))
}

func TestExtensionsAreImportedAndRead(t *testing.T) {
	w := newWorld(t)
	w.edit(extensible, postApproval, `{"isEnabled":true,"customExtensionId":"`+extensionA+`"}`)
	w.adopt(importBlock(extensionType+".p", importID(extensible)+"/"+postApproval)+importBlock("pim_role_policy.p", importID(extensible)), 2)
	w.apply(block("data", extensionType, "d", choose(extensible), `stage = "post_approval"`)+output("rule", "data."+extensionType+".d")).passes().
		outputHolds("rule", `{"enabled":true,"extension_id":"`+extensionA+`","target":{"caller":"EndUser"}}`)
}
