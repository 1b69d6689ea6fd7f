package provider_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/fixture"
)

// The tests state what they expect in Graph's own JSON, and never through the
// provider's mapping, so that a mistake in the mapping cannot agree with itself.

const (
	gate = `weakening = "error"`

	portalUser = "Portal Admin"
	userA      = "aaaaaaaa-0000-4000-8000-00000000000a"
	userB      = "bbbbbbbb-0000-4000-8000-00000000000b"
	groupA     = "cccccccc-0000-4000-8000-00000000000c"
	newGroupID = "dddddddd-0000-4000-8000-00000000000d"

	exchangeID = "29232cdf-9323-42fd-ade2-1d097af3e4de"
	globalID   = "62e90394-69f5-4237-9190-012177145e10"

	expirationRule   = "Expiration_EndUser_Assignment"
	enablementRule   = "Enablement_EndUser_Assignment"
	approvalRule     = "Approval_EndUser_Assignment"
	contextRule      = "AuthenticationContext_EndUser_Assignment"
	adminMailRule    = "Notification_Admin_EndUser_Assignment"
	approverMailRule = "Notification_Approver_EndUser_Assignment"
)

var (
	// exchange starts without MFA on activation, and global with it.
	exchange   = fixture.Role(exchangeID)
	global     = fixture.Role(globalID)
	azureOwner = fixture.Azure(fixture.SubscriptionScope, fixture.AzureOwnerID)
	members    = fixture.Member(fixture.GroupID)
)

func decode(text string) (object map[string]any) {
	if err := json.Unmarshal([]byte(text), &object); err != nil {
		panic(fmt.Sprintf("%v in %s", err, text))
	}
	return object
}

func encode(value any) string {
	encoded, err := json.Marshal(value)
	must(err)
	return string(encoded)
}

// contains reports whether got has all that want has. Lists must match item
// for item, in any order.
func contains(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		object, ok := got.(map[string]any)
		for name, value := range want {
			ok = ok && contains(object[name], value)
		}
		return ok
	case []any:
		items, ok := got.([]any)
		items = slices.Clone(items)
		for _, value := range want {
			i := slices.IndexFunc(items, func(item any) bool { return contains(item, value) })
			if i < 0 {
				return false
			}
			items = slices.Delete(items, i, i+1)
		}
		return ok && len(items) == 0
	}
	return got == want
}

// overlay writes change into rule. It merges objects and approval stages, and
// replaces other lists.
func overlay(rule, change map[string]any) {
	for name, value := range change {
		held, heldObject := rule[name].(map[string]any)
		object, isObject := value.(map[string]any)
		stages, _ := rule[name].([]any)
		newStages, _ := value.([]any)
		switch {
		case heldObject && isObject:
			overlay(held, object)
		case name == "approvalStages" && len(stages) == 1 && len(newStages) == 1:
			overlay(stages[0].(map[string]any), newStages[0].(map[string]any))
		default:
			rule[name] = value
		}
	}
}

func user(id string) string {
	return `{"@odata.type":"#microsoft.graph.singleUser","userId":"` + id + `"}`
}
func group(id string) string {
	return `{"@odata.type":"#microsoft.graph.groupMembers","groupId":"` + id + `"}`
}

func approvalBy(required bool, approvers ...string) string {
	return fmt.Sprintf(`{"setting":{"isApprovalRequired":%t,"approvalStages":[{"primaryApprovers":[%s]}]}}`, required, strings.Join(approvers, ","))
}

func lasts(duration string) string { return `{"maximumDuration":"` + duration + `"}` }

// sentRuleIDs lists the rules in a PATCH of a policy.
func sentRuleIDs(request fixture.Request) (ids []string) {
	if request.Service == fixture.ARM {
		request.Body = []byte(encode(decode(string(request.Body))["properties"]))
	}
	rules, _ := decode(string(request.Body))["rules"].([]any)
	for _, rule := range rules {
		ids = append(ids, rule.(map[string]any)["id"].(string))
	}
	return ids
}
