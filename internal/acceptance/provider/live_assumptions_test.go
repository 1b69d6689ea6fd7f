package provider_test

import (
	"cmp"
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"

	"terraform-provider-pim/internal/fixture"
)

// nobody is an object id that no tenant has.
const nobody = "00000000-0000-4000-8000-00000000dead"

// assumptions has a case for each thing that the provider or the fixture takes
// from a single source. A failure is news about the service.
func (l liveTenant) assumptions(s stage, targets liveTargets) map[string]func(*testing.T) {
	return map[string]func(*testing.T){
		"an approver who does not exist is refused": func(t *testing.T) {
			if err := l.try(targets.role, approvalRule, approvalBy(true, user(nobody))); err == nil || !strings.Contains(err.Error(), "InvalidPolicy") {
				t.Errorf("the write gave %v", err)
			}
		},
		"a rule may name a context that does not exist": func(t *testing.T) {
			if err := cmp.Or(l.try(targets.role, enablementRule, `{"enabledRules":[]}`), l.try(targets.role, contextRule, `{"isEnabled":true,"claimValue":"c99"}`)); err != nil {
				t.Error(err)
			}
		},
		"a filter by id shows whether a user is enabled": func(t *testing.T) {
			l.wantListed(t, "/v1.0/users?$select=id,accountEnabled&$filter=id%20in%20('"+targets.userID+"')", `{"id":"`+targets.userID+`","accountEnabled":true}`)
		},
		"a group whose policy was written is in PIM's list": func(t *testing.T) {
			s.edit(targets.members, expirationRule, lasts("PT5H"))
			l.wantListed(t, "/v1.0/identityGovernance/privilegedAccess/group/resources?$filter=id%20eq%20'"+targets.groupID+"'", `{"id":"`+targets.groupID+`"}`)
		},
		"an extension is linked with a typed target, and unlinked with an empty id": func(t *testing.T) {
			if targets.extensionID == "" {
				t.Skip("PIM_LIVE_EXTENSION_ID does not name a custom extension")
			}
			if s.stored(targets.role)[preApproval]["isEnabled"] != false {
				t.Skip("the role's policy lacks the rule, or has an extension linked already")
			}
			sc := s.newScenario(t)
			step := func(settings, stored string) {
				sc.converge(extensionStyles["rule resource"](targets.role, settings, restore))
				s.holds(t, targets.role, fullPolicy{preApproval: {graph: stored}})
			}
			step(linked(targets.extensionID), `{"isEnabled":true,"customExtensionId":"`+targets.extensionID+`"}`)
			step("enabled = false", `{"isEnabled":false}`)
			sc.destroy()
		},
	}
}

// try sends one change of a rule, once.
func (l liveTenant) try(ref fixture.Ref, ruleID, change string) error {
	policyID, rules, err := l.read("v1.0", ref)
	if err != nil {
		return err
	}
	overlay(rules[ruleID], decode(change))
	return l.patch("v1.0", ref, policyID, rules[ruleID])
}

func (l liveTenant) wantListed(t *testing.T, path, item string) {
	var list struct{ Value []any }
	err := l.send(http.MethodGet, path, nil, &list)
	if refused, ok := errors.AsType[*azcore.ResponseError](err); ok && refused.StatusCode == http.StatusForbidden {
		t.Skip("the application lacks the optional permission for this list")
	}
	if err != nil || !contains(list.Value, []any{decode(item)}) {
		t.Errorf("got %s, %v", encode(list.Value), err)
	}
}
