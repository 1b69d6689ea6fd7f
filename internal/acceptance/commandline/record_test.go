package commandline

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/fixture"
)

const (
	globalAdminID = "62e90394-69f5-4237-9190-012177145e10"
	approverID    = "a11ce000-0000-4000-8000-00000000beef"
)

// newSource is a tenant to record. A built-in role, a custom role and a group have what a tenant in use has.
func newSource(t *testing.T) *shell {
	t.Parallel()
	s := newShell(t, fixture.Small())
	for _, ref := range []fixture.Ref{fixture.Role(globalAdminID), fixture.Role(fixture.CustomRoleID), fixture.Member(fixture.GroupID)} {
		s.SetRule(ref, "Approval_EndUser_Assignment", "Zoë Müller", `{"setting": {"isApprovalRequired": true, "approvalMode": "SingleStage", "approvalStages": [{
			"approvalStageTimeOutInDays": 1, "isApproverJustificationRequired": true, "primaryApprovers": [
				{"@odata.type": "#microsoft.graph.singleUser", "userId": "`+approverID+`", "description": "Zoë Müller"},
				{"@odata.type": "#microsoft.graph.groupMembers", "groupId": "`+strings.ToUpper(fixture.GroupID)+`", "description": "Contoso Approvers"}]}]}}`)
		s.SetRule(ref, "Notification_Admin_EndUser_Assignment", "Zoë Müller",
			`{"notificationRecipients": ["SOC@contoso.example", "o'brien@contoso.example"], "webhook": "https://hooks.contoso.example/pim"}`)
		s.SetRule(ref, "AuthenticationContext_EndUser_Assignment", "Zoë Müller", `{"isEnabled": false, "claimValue": "c7"}`)
		s.Server.AddRule(ref, "Zoë Müller", fixture.Rule{
			"@odata.type": "#microsoft.graph.unifiedRoleManagementPolicyFutureRule", "id": "Future_EndUser_Assignment",
			"extension": map[string]any{"id": "e87e0000-0000-4000-8000-00000000cafe", "level": "Contoso", "owners": map[string]any{"soc@contoso.example": true}},
		})
	}
	return s
}

// recording is what tfpim record saved, with a shell that has none of the source's credentials.
type recording struct {
	copied *shell
	// saved is the name and content of every file.
	saved, stdout string
}

func (sh *shell) records(args ...string) recording {
	t, out := sh.T, sh.T.TempDir()
	t.Helper()
	r := recording{stdout: sh.Tfpim(append([]string{"record", "--out", out}, args...)...).ExitsWith(t, 0).Stdout}
	paths, _ := filepath.Glob(filepath.Join(out, "*"))
	for _, path := range paths {
		content, _ := os.ReadFile(path)
		r.saved += filepath.Base(path) + "\n" + string(content)
	}
	tenant, err := fixture.Load(out)
	if err != nil {
		t.Fatal(err)
	}
	r.copied = newShell(t, tenant)
	r.copied.Env["PIM_API_VERSION"] = sh.Env["PIM_API_VERSION"]
	return r
}

// outputsOf applies a configuration once, from an empty state.
func (sh *shell) outputsOf(config string) map[string]any {
	sh.T.Helper()
	pr := &pullRequest{sh, sh.newWorkspace()}
	pr.apply(config)
	var outputs map[string]any
	if err := json.Unmarshal([]byte(pr.succeeds("output", "-json")), &outputs); err != nil {
		sh.T.Fatal(err)
	}
	return outputs
}

func mentions(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%.3000s", want, text)
		}
	}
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
			s := newSource(t)
			if version == "beta" {
				s.keepOnlyRoles(12, globalAdminID, fixture.CustomRoleID)
			}
			s.Env["PIM_API_VERSION"] = version
			s.Server.Configure(func(sw *fixture.Switches) { sw.PageSize = 7 })
			recorded := s.records("--group", fixture.GroupID+","+fixture.FreshGroupID)
			mentions(t, recorded.saved, `"api_version": "`+version, "Future_EndUser_Assignment", "hooks.contoso.example")
			for _, r := range s.Server.Requests() {
				mentions(t, r.Path, "/"+version+"/")
			}

			original := s.outputsOf(config)
			mentions(t, fmt.Sprint(original), approverID, "SOC@contoso.example", "Zoë Müller", "group/"+fixture.FreshGroupID+"/owner")
			if diff := cmp.Diff(original, recorded.copied.outputsOf(config)); diff != "" {
				t.Errorf("the copy differs:\n%.3000s", diff)
			}
		})
	}
}

func TestAnAnonymisedCopyHoldsNoOriginalAndTakesAnApply(t *testing.T) {
	s := newSource(t)
	guids := regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)
	originals := guids.FindAllString(strings.ToLower(s.records("--group", fixture.GroupID).saved), -1)

	recorded := s.records("--anonymise", "--group", fixture.GroupID)
	saved := strings.ToLower(recorded.saved)
	kept := map[string]bool{}
	for _, id := range guids.FindAllString(saved, -1) {
		kept[id] = true
	}
	for _, ref := range s.Server.Refs() {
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
	for _, m := range regexp.MustCompile(`"(.+)" +-> "(.+)"`).FindAllStringSubmatch(recorded.stdout, -1) {
		standIn[m[1]] = m[2]
	}
	group, role := standIn[fixture.GroupID], standIn[fixture.CustomRoleID]
	outputs := recorded.copied.outputsOf(fmt.Sprintf(`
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
		if got := recorded.copied.Server.Rule(ref, "Expiration_EndUser_Assignment")["maximumDuration"]; got != "PT45M" {
			t.Errorf("%s holds %v", ref, got)
		}
	}
}
