package main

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
