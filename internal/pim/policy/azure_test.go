package policy

import (
	"strings"
	"testing"
)

func TestEveryWayToWriteAnAzureRoleGivesItsGUID(t *testing.T) {
	const scope = "/subscriptions/00000000-0000-4000-8000-000000000001"
	for _, role := range []string{
		someGroup, RoleDefinitions + someGroup, scope + RoleDefinitions + someGroup + "|" + scope, // The last is azurerm_role_definition's id.
		RoleDefinitions + strings.ToUpper(someGroup) + "|/providers/Microsoft.Management/managementGroups/root", someGroup + "|" + scope,
	} {
		if got, ok := (Choice{Role: role, Scope: scope + "/resourceGroups/a"}).Local(); !ok || got != (Target{RoleID: someGroup, Scope: scope + "/resourceGroups/a"}) {
			t.Errorf("%q gives %v", role, got)
		}
	}
	for _, name := range []string{"Ops|/Dev", someGroup + "|Dev"} {
		if _, isID := AzureRoleGUID(name); isID {
			t.Errorf("the name %q is taken for an id", name)
		}
	}
}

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
