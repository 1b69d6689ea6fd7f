package serve

import (
	"io"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func TestEverySwitchSetsAFieldOfItsOwn(t *testing.T) {
	samples := map[string]string{"N": "3", "DURATION": "1s"}
	var seen []fixture.Switches
	for _, h := range handSwitches {
		argument := h.form()
		if sample, ok := samples[h.value]; ok {
			argument = h.name + "=" + sample
		} else if choices := strings.Split(h.value, "|"); len(choices) > 1 {
			argument = h.name + "=" + choices[1]
		}
		var s fixture.Switches
		if err := setSwitch(&s, argument); err != nil || reflect.ValueOf(s).IsZero() {
			t.Errorf("%s sets nothing (error %v)", argument, err)
		}
		for _, other := range seen {
			if reflect.DeepEqual(s, other) {
				t.Errorf("%s does what an earlier switch does", argument)
			}
		}
		seen = append(seen, s)
	}
}

// fetch reads from a running serve, at the endpoint and with the token that it printed.
func fetch(t *testing.T, link, token string) (status int, body string) {
	t.Helper()
	req, _ := http.NewRequest(http.MethodGet, link, nil)
	req.Header.Set("Authorization", "Bearer "+token)
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		t.Fatal(err)
	}
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	if err != nil {
		t.Fatal(err)
	}
	return resp.StatusCode, string(data)
}

func TestSwitchesBringWhatTheyActOn(t *testing.T) {
	env, stop := startServe(t, "--switch", "new-role-policy-after=1h", "--switch", "new-group-shown-after=1h")
	defer stop()
	graph := func(path string) string {
		_, body := fetch(t, env["PIM_GRAPH_ENDPOINT"]+"/v1.0"+path, env["PIM_ACCESS_TOKEN"])
		return body
	}
	policies := graph("/policies/roleManagementPolicyAssignments?$filter=" + url.QueryEscape("scopeId eq '/' and scopeType eq 'DirectoryRole'"))
	if !strings.Contains(graph("/roleManagement/directory/roleDefinitions"), newRoleID) {
		t.Error("the new role is not defined")
	}
	if strings.Contains(policies, newRoleID) || !strings.Contains(policies, fixture.CustomRoleID) {
		t.Error("only the new role should lack a policy")
	}
	policies = graph("/policies/roleManagementPolicyAssignments?$filter=" + url.QueryEscape("scopeId eq '"+newGroupID+"' and scopeType eq 'Group'"))
	if !strings.Contains(policies, "owner") || strings.Contains(graph("/groups"), newGroupID) {
		t.Error("PIM should know the new group, and the directory should not")
	}
}

func TestChoicesNameTheirModes(t *testing.T) {
	for argument, want := range map[string]fixture.Switches{
		"assignments-filter=ignored": {AssignmentsFilter: fixture.FilterIgnored},
		"assignments-filter=refused": {AssignmentsFilter: fixture.FilterRefused},
		"empty-values=null":          {EmptyValues: fixture.EmptyValuesNull},
		"empty-values=empty":         {EmptyValues: fixture.EmptyValuesEmpty},
		"azure-access=contributor":   {AzureAccess: fixture.ContributorAccess},
		"azure-access=reader":        {AzureAccess: fixture.ReaderAccess},
		"azure-access=none":          {AzureAccess: fixture.NoAccess},
	} {
		var got fixture.Switches
		if err := setSwitch(&got, argument); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %+v (error %v)", argument, got, err)
		}
	}
}

func TestServeHasScopesForItsSwitches(t *testing.T) {
	for _, tc := range []struct {
		switches, scope string
		want            int
	}{
		{"old-azure-ids", fixture.SubscriptionScope, http.StatusOK},
		{"new-scope-for=1h", newScope, http.StatusNotFound},
		{"new-scope-requests=1 new-scope=403", newScope, http.StatusForbidden},
		{"new-scope-for=1ns", newScope, http.StatusOK},
		{"deleted-scope=404", deletedScope, http.StatusNotFound},
		{"deleted-scope=400", deletedScope, http.StatusBadRequest},
		{"deleted-scope=403", deletedScope, http.StatusForbidden},
		{"deleted-scope=lingers", deletedScope, http.StatusOK},
	} {
		var args []string
		for _, argument := range strings.Fields(tc.switches) {
			args = append(args, "--switch", argument)
		}
		env, stop := startServe(t, args...)
		link := env["PIM_ARM_ENDPOINT"] + tc.scope + "/providers/Microsoft.Authorization/roleManagementPolicies/" + fixture.AzureOwnerID + "?api-version=2020-10-01"
		if status, body := fetch(t, link, env["PIM_ARM_ACCESS_TOKEN"]); status != tc.want {
			t.Errorf("%s: got %d %.200s, want %d", tc.switches, status, body, tc.want)
		}
		stop()
	}
}

func TestServeFillsUpTheAzureRoles(t *testing.T) {
	env, stop := startServe(t, "--azure-roles", "1000")
	defer stop()
	link := env["PIM_ARM_ENDPOINT"] + fixture.SubscriptionScope + "/providers/Microsoft.Authorization/roleDefinitions?api-version=2022-04-01"
	if _, body := fetch(t, link, env["PIM_ARM_ACCESS_TOKEN"]); strings.Count(body, `"roleName"`) != 1000 {
		t.Errorf("got %d roles", strings.Count(body, `"roleName"`))
	}
}
