package commandline

import (
	"encoding/json"
	"net/http"
	"net/url"
	"path/filepath"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/fixture"
)

func TestReviewAndReportReadARecording(t *testing.T) {
	pr := newPullRequest(t)
	pr.SetRule(pr.RoleNamed("Global Administrator"), "Expiration_EndUser_Assignment", "Ada", `{"maximumDuration": "PT3H"}`)
	plan := pr.plan(limited("a", `"Global Administrator"`, `"PT4H"`))

	query := url.Values{"$filter": {"scopeId eq '/' and scopeType eq 'DirectoryRole'"}, "$expand": {"policy($expand=rules)"}}
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, pr.Env["PIM_GRAPH_ENDPOINT"]+"/v1.0/policies/roleManagementPolicyAssignments?"+query.Encode(), nil)
	request.Header.Set("Authorization", "Bearer "+fixture.AccessToken)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var page struct{ Value []json.RawMessage }
	if err := json.NewDecoder(response.Body).Decode(&page); err != nil {
		t.Fatal(err)
	}
	folder := filepath.Join(t.TempDir(), "saved")
	if err := fixture.WriteRecording(folder, fixture.Recording{APIVersion: "v1.0", Directory: page.Value}); err != nil {
		t.Fatal(err)
	}

	pr.Tfpim("review", plan, "--tenant", folder, "--fail-on-weakening").ExitsWith(t, cli.ExitFailOn, "| `PT3H` | `PT4H` |")
	pr.readNothing()
	pr.Tfpim("report", "--tenant", folder, "--format", "markdown").ExitsWith(t, 0, "the recording `\"saved\"`", "| Global Administrator | Yes | 3 hours |")
	pr.readNothing()
}
