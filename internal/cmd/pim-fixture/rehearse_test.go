package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/provider"
	"terraform-provider-pim/internal/tfrun"
)

func TestMain(m *testing.M) {
	// The provider runs in this process, where it would log every call.
	check(os.Setenv("TF_LOG_SDK", "off"))
	check(os.Setenv("TF_LOG_PROVIDER_PIM", "off"))
	os.Exit(m.Run())
}

// apply runs real Terraform once, from an empty state, and returns the outputs.
func (s *source) apply(signIn auth.Options, config string) map[string]any {
	t := s.t
	t.Helper()
	workspace, err := tfrun.New(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	check(workspace.Attach(t.Context(), provider.Address, func() tfprotov6.ProviderServer {
		return provider.NewServer(provider.Options{Options: signIn, Clock: s.clock})
	}))

	check(workspace.Write("main.tf", tfrun.Requirement+config))
	if output, err := workspace.Command(t.Context(), "apply", "-auto-approve", "-no-color").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	var state struct{ Outputs map[string]any }
	check(json.Unmarshal(must(os.ReadFile(filepath.Join(workspace.Dir, "terraform.tfstate"))), &state))
	return state.Outputs
}

// serveCopy serves the recording to a provider that has no credentials of the source's.
func (s *source) serveCopy() (*fixture.Server, auth.Options) {
	copied := s.load()
	listener := copied.Start()
	s.t.Cleanup(listener.Close)
	env := map[string]string{"PIM_GRAPH_ENDPOINT": listener.URL, "PIM_ACCESS_TOKEN": fixture.AccessToken, "PIM_API_VERSION": s.env["PIM_API_VERSION"]}
	return copied, auth.Options{Getenv: func(name string) string { return env[name] }}
}

func TestTheCopyGivesTheSameDataSourceOutput(t *testing.T) {
	// As JSON text, which Terraform handles far faster than nested objects.
	config := fmt.Sprintf(`
data "pim_role_policies" "all" { group_ids = [%q, %q] }
data "pim_role_policy_rule_approval" "custom" { role = %q }
output "all" { value = jsonencode(data.pim_role_policies.all) }
output "rule" { value = jsonencode(data.pim_role_policy_rule_approval.custom) }
`, fixture.GroupID, fixture.FreshGroupID, fixture.CustomRoleName)

	for _, version := range []string{"v1.0", "beta"} {
		t.Run(version, func(t *testing.T) {
			s := newSource(t).customise()
			if version == "beta" {
				s.fewRoles()
			}
			s.env["PIM_API_VERSION"] = version
			s.Configure(func(sw *fixture.Switches) { sw.PageSize = 7 })
			s.records("--group", fixture.GroupID+","+fixture.FreshGroupID)
			mentions(t, s.saved(), `"api_version": "`+version, "Future_EndUser_Assignment", "hooks.contoso.example")
			for _, r := range s.Requests() {
				mentions(t, r.Path, "/"+version+"/")
			}

			original := s.apply(s.signIn(), config)
			mentions(t, fmt.Sprint(original), approverID, "SOC@contoso.example", "Zoë Müller", "group/"+fixture.FreshGroupID+"/owner")
			_, signIn := s.serveCopy()
			if diff := cmp.Diff(original, s.apply(signIn, config)); diff != "" {
				t.Errorf("the copy differs:\n%.3000s", diff)
			}
		})
	}
}

func TestAnAnonymisedCopyHoldsNoOriginalAndTakesAnApply(t *testing.T) {
	s := newSource(t).customise()
	s.records("--group", fixture.GroupID)
	guids := regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)
	originals := guids.FindAllString(strings.ToLower(s.saved()), -1)

	output := s.records("--anonymise", "--group", fixture.GroupID)
	saved := strings.ToLower(s.saved())
	kept := map[string]bool{}
	for _, id := range guids.FindAllString(saved, -1) {
		kept[id] = true
	}
	for _, ref := range s.Refs() {
		if ref.RoleID != fixture.CustomRoleID {
			delete(kept, ref.RoleID)
		}
	}
	delete(kept, "00000000-0000-0000-0000-000000000004") // Microsoft's phishing-resistant strength
	for _, id := range originals {
		if kept[id] {
			t.Fatalf("the recording holds %s", id)
		}
	}
	for _, original := range []string{"contoso", "zoë", "müller", "brien", "fixture operator", "127.0.0.1"} {
		if strings.Contains(saved, original) {
			t.Errorf("the recording holds %q", original)
		}
	}

	standIn := map[string]string{}
	for _, m := range regexp.MustCompile(`"(.+)" +-> "(.+)"`).FindAllStringSubmatch(output, -1) {
		standIn[m[1]] = m[2]
	}
	group, role := standIn[fixture.GroupID], standIn[fixture.CustomRoleID]
	copied, signIn := s.serveCopy()
	outputs := s.apply(signIn, fmt.Sprintf(`
resource "pim_role_policy" "each" {
  for_each = { "Global Administrator" = null, %q = null, member = %q }
  role     = each.key
  group_id = each.value
  activation = {
    expiration = { maximum_duration = "PT45M" }
    approval   = { require_approver_justification = false }
  }
}
output "approvers" { value = pim_role_policy.each["member"].activation.approval.approvers.group_ids }
`, standIn[fixture.CustomRoleName], group))

	// The group approves for itself, and was listed there in capitals.
	mentions(t, fmt.Sprint(outputs), group)
	for _, ref := range []fixture.Ref{fixture.Role(globalAdminID), fixture.Role(role), fixture.Member(group)} {
		if got := copied.Rule(ref, "Expiration_EndUser_Assignment")["maximumDuration"]; got != "PT45M" {
			t.Errorf("%s holds %v", ref, got)
		}
	}
}
