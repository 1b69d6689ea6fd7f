package policy

import (
	"strings"
	"testing"
)

func TestEveryWayToWriteAScopeGivesOneSpelling(t *testing.T) {
	const subscription = "/subscriptions/" + someGroup
	for text, want := range map[string]struct {
		scope string
		kind  ScopeKind
	}{
		" SUBSCRIPTIONS/" + strings.ToUpper(someGroup) + "/\n":                   {subscription, Subscription},
		subscription + "/resourcegroups/Prod (EU)":                               {subscription + "/resourceGroups/prod (eu)", ResourceGroup},
		subscription + "/resourceGroups/a/providers/Microsoft.Sql/servers/s/x/y": {subscription + "/resourceGroups/a/providers/microsoft.sql/servers/s/x/y", Resource},
		"/providers/microsoft.management/managementgroups/Root":                  {"/providers/Microsoft.Management/managementGroups/root", ManagementGroup},
	} {
		if got, err := ParseScope(text); err != nil || got != want.scope || KindOfScope(got) != want.kind || CanonicalScope(got) != got {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
	for text, advice := range map[string]string{
		"": "is not a scope", "/": "is not a scope", subscription + RoleDefinitions + someGroup: "Give it to role", someGroup: `write "` + subscription, "/subscriptions/Production": "Write its GUID",
		subscription + "/resourceGroups": "is not a scope", subscription + "/resourceGroups/..": "is not a scope", subscription + "/resourceGroups/a?b": "is not a scope",
	} {
		if _, err := ParseScope(text); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
