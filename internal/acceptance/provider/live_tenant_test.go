package provider_test

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/runtime"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/provider"
	"terraform-provider-pim/internal/support/clock"
)

// liveTenant reads and edits a tenant over HTTP without the provider's Graph
// client, so that it can witness what the provider did.
type liveTenant struct {
	*testing.T
	connection auth.Connection
	clock      clock.Clock
}

func connectLive(t *testing.T, options provider.Options) liveTenant {
	connection, err := auth.Connect(auth.Settings{}, options.Options)
	if err = cmp.Or(err, connection.Graph.Unavailable); err != nil {
		t.Fatal(err)
	}
	t.Logf("testing %s, signed in by %s", connection.Graph.Endpoint, connection.Method)
	if connection.Graph.Local {
		// Last, so that it stands beside the verdict.
		t.Cleanup(func() {
			t.Logf("%s IS ON THIS MACHINE: if it is a fixture, this run says nothing about a tenant", connection.Graph.Endpoint)
		})
	}
	return liveTenant{T: t, connection: connection, clock: cmp.Or[clock.Clock](options.Clock, clock.System{})}
}

func pipelineTo(service auth.Service) runtime.Pipeline {
	bearer := runtime.NewBearerTokenPolicy(service.Credential, []string{service.Scope},
		&policy.BearerTokenOptions{InsecureAllowCredentialWithHTTP: strings.HasPrefix(service.Endpoint, "http:")})
	return runtime.NewPipeline("pim-live-suite", "", runtime.PipelineOptions{PerRetry: []policy.Policy{bearer}},
		&policy.ClientOptions{Retry: policy.RetryOptions{MaxRetries: 10, MaxRetryDelay: 10 * time.Minute}})
}

// send goes to ARM where the path has its api-version.
func (l liveTenant) send(method, path string, body, into any) error {
	service := l.connection.Graph
	if strings.Contains(path, "api-version=") {
		service = l.connection.ARM
	}
	if service.Unavailable != nil {
		return service.Unavailable
	}
	// The test's own context has ended by the time that settings are put back.
	request, err := runtime.NewRequest(context.Background(), method, service.Endpoint+path)
	if err == nil && body != nil {
		err = runtime.MarshalAsJSON(request, body)
	}
	if err != nil {
		return err
	}
	request.Raw().Header.Set("Accept-Language", "en-US")
	response, err := pipelineTo(service).Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return runtime.NewResponseError(response)
	}
	return runtime.UnmarshalAsJSON(response, into)
}

// read returns a policy's id, and its rules as they could be sent back.
func (l liveTenant) read(version string, ref fixture.Ref) (policyID string, byID map[string]fixture.Rule, err error) {
	if ref.Scope != "" {
		return l.readAzure(ref)
	}
	filter := "scopeId eq '/' and scopeType eq 'DirectoryRole'"
	if ref.GroupID != "" {
		filter = "scopeId eq '" + ref.GroupID + "' and scopeType eq 'Group'"
	}
	filter = strings.ReplaceAll(url.QueryEscape(filter+" and roleDefinitionId eq '"+ref.RoleID+"'"), "+", "%20")
	var list struct {
		Value []struct {
			PolicyID string
			Policy   struct{ Rules []fixture.Rule }
		}
	}
	if err := l.send(http.MethodGet, "/"+version+"/policies/roleManagementPolicyAssignments?$expand=policy($expand=rules)&$filter="+filter, nil, &list); err != nil {
		return "", nil, err
	}
	if len(list.Value) != 1 {
		return "", nil, fmt.Errorf("%s has %d policies", ref, len(list.Value))
	}
	byID = map[string]fixture.Rule{}
	for _, rule := range list.Value[0].Policy.Rules {
		dropDescriptions(map[string]any(rule))
		byID[rule["id"].(string)] = rule
	}
	return list.Value[0].PolicyID, byID, nil
}

func dropDescriptions(value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			dropDescriptions(item)
		}
	case map[string]any:
		delete(value, "description")
		for _, child := range value {
			dropDescriptions(child)
		}
	}
}

// put writes the rules that differ until all of them show. A rule that Graph
// refuses for another's sake, as with MFA and a context, goes in a later round.
func (l liveTenant) put(version string, ref fixture.Ref, want map[string]fixture.Rule) error {
	var last error
	for round := range 8 {
		policyID, held, err := l.read(version, ref)
		differing := slices.DeleteFunc(slices.Clone(allRuleIDs), func(id string) bool {
			return want[id] == nil || sameMeaning(decode(encode(held[id])), decode(encode(want[id]))) && cmp.Or(held[id]["claimValue"], "") == cmp.Or(want[id]["claimValue"], "")
		})
		if last = cmp.Or(err, last, fmt.Errorf("%q of %s do not show what was written", differing, ref)); err == nil && len(differing) == 0 {
			return nil
		}
		for _, id := range differing {
			if err == nil {
				last = cmp.Or(l.patch(version, ref, policyID, want[id]), last)
			}
		}
		must(l.clock.Sleep(context.Background(), time.Second<<round))
	}
	return last
}

func (l liveTenant) patch(version string, ref fixture.Ref, policyID string, rule fixture.Rule) error {
	if ref.Scope != "" {
		return l.patchAzure(ref, policyID, rule)
	}
	return l.send(http.MethodPatch, fmt.Sprint("/", version, "/policies/roleManagementPolicies/", url.PathEscape(policyID), "/rules/", rule["id"]), rule, new(json.RawMessage))
}

func (l liveTenant) stage(options provider.Options, c cast) stage {
	stored := func(ref fixture.Ref) map[string]fixture.Rule {
		_, rules, err := l.read("v1.0", ref)
		if err != nil {
			l.Error(err)
		}
		return rules
	}
	return stage{options: options, cast: c, stored: stored, edit: func(ref fixture.Ref, ruleID, change string) {
		if rule := stored(ref)[ruleID]; rule != nil {
			overlay(rule, decode(change))
			if err := l.put("v1.0", ref, map[string]fixture.Rule{ruleID: rule}); err != nil {
				l.Error(err)
			}
		}
	}}
}
