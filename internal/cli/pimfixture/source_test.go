package pimfixture

import (
	"bytes"
	"context"
	"encoding/json"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"terraform-provider-pim/internal/cli/record"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/support/clock"
)

const (
	globalAdminID = "62e90394-69f5-4237-9190-012177145e10"
	approverID    = "a11ce000-0000-4000-8000-00000000beef"
	extensionID   = "e87e0000-0000-4000-8000-00000000cafe"
	approvalRule  = "Approval_EndUser_Assignment"
	mailRule      = "Notification_Admin_EndUser_Assignment"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// source is a fixture that plays the tenant to be recorded.
type source struct {
	*fixture.Server
	t        *testing.T
	clock    *clock.Fake
	listener *fixture.Listener
	env      map[string]string
	// out is the only entry of the folder above it, once it exists.
	out string
}

// newSource signs in with a client secret over TLS. It marks the test as parallel.
func newSource(t *testing.T) *source {
	t.Parallel()
	s := &source{t: t, clock: clock.NewFake(time.Now().Truncate(time.Second)), out: filepath.Join(t.TempDir(), "tenant")}
	s.Server = fixture.New(fixture.Embedded(), fixture.Options{Now: s.clock.Now})
	s.listener = s.StartTLS()
	t.Cleanup(s.listener.Close)
	s.env = map[string]string{
		"PIM_GRAPH_ENDPOINT": s.listener.URL, "PIM_AUTHORITY_HOST": s.listener.URL, "ARM_USE_CLI": "false",
		"ARM_TENANT_ID": fixture.TenantID, "ARM_CLIENT_ID": fixture.ClientID, "ARM_CLIENT_SECRET": fixture.ClientSecret,
	}
	return s
}

// customise gives a built-in role, a custom role and a group what a tenant in use has.
func (s *source) customise() *source {
	overlay := func(change string) func(fixture.Rule) {
		return func(rule fixture.Rule) { check(json.Unmarshal([]byte(change), &rule)) }
	}
	for _, ref := range []fixture.Ref{fixture.Role(globalAdminID), fixture.Role(fixture.CustomRoleID), fixture.Member(fixture.GroupID)} {
		s.Edit(ref, approvalRule, "Zoë Müller", overlay(`{"setting": {"isApprovalRequired": true, "approvalMode": "SingleStage",
			"isApprovalRequiredForExtension": false, "isRequestorJustificationRequired": true, "approvalStages": [{
			"approvalStageTimeOutInDays": 1, "isApproverJustificationRequired": true, "escalationTimeInMinutes": 0, "isEscalationEnabled": false,
			"escalationApprovers": [], "primaryApprovers": [
				{"@odata.type": "#microsoft.graph.singleUser", "userId": "`+approverID+`", "description": "Zoë Müller"},
				{"@odata.type": "#microsoft.graph.groupMembers", "groupId": "`+strings.ToUpper(fixture.GroupID)+`", "description": "Contoso Approvers"}]}]}}`))
		s.Edit(ref, mailRule, "Zoë Müller", overlay(`{"notificationRecipients": ["SOC@contoso.example", "o'brien@contoso.example"],
			"webhook": "https://hooks.contoso.example/pim"}`))
		s.Edit(ref, "AuthenticationContext_EndUser_Assignment", "Zoë Müller", overlay(`{"isEnabled": false, "claimValue": "c7"}`))
		s.AddRule(ref, "Zoë Müller", fixture.Rule{
			"@odata.type": "#microsoft.graph.unifiedRoleManagementPolicyFutureRule", "id": "Future_EndUser_Assignment",
			"extension": map[string]any{"id": extensionID, "level": "Contoso", "owners": map[string]any{"soc@contoso.example": true}},
		})
	}
	return s
}

func (s *source) signIn() auth.Options {
	return auth.Options{Getenv: func(name string) string { return s.env[name] }, Transport: s.listener.Client.Transport}
}

// record also checks what holds for every run: only GET, no secret, no litter.
func (s *source) record(ctx context.Context, args ...string) (output string, err error) {
	s.t.Helper()
	var printed bytes.Buffer
	around := Surroundings(&printed, &printed, s.signIn())
	around.Clock = s.clock
	err = subcommand{name: "record", Shared: &record.Command{}}.run(ctx, append([]string{"--out", s.out}, args...), around)
	if err != nil {
		printed.WriteString(err.Error())
	}
	for _, r := range s.Requests() {
		if r.Method != http.MethodGet {
			s.t.Errorf("record sent %s %s", r.Method, r.Path)
		}
	}
	secrets := []string{fixture.ClientSecret, fixture.AccessToken, s.env["ARM_CLIENT_SECRET"]}
	for _, r := range s.TokenRequests() {
		secrets = append(secrets, r.Token)
	}
	everything := printed.String() + s.saved()
	for _, secret := range secrets {
		if secret != "" && strings.Contains(everything, secret) {
			s.t.Errorf("%q was printed or saved", secret)
		}
	}
	for _, entry := range must(os.ReadDir(filepath.Dir(s.out))) {
		if entry.Name() != filepath.Base(s.out) {
			s.t.Errorf("%s was left behind", entry.Name())
		}
	}
	return printed.String(), err
}

func (s *source) records(args ...string) (output string) {
	s.t.Helper()
	output, err := s.record(s.t.Context(), args...)
	if err != nil {
		s.t.Fatalf("record %q failed:\n%s", args, output)
	}
	return output
}

// refuses returns the error, having checked that the folder is as it was.
func (s *source) refuses(args ...string) string {
	s.t.Helper()
	before := s.saved()
	output, err := s.record(s.t.Context(), args...)
	if err == nil || s.saved() != before {
		s.t.Fatalf("record %q succeeded, or changed the folder:\n%s", args, output)
	}
	return err.Error()
}

// saved is the name and content of every file in the recording.
func (s *source) saved() string {
	var all strings.Builder
	folder := os.DirFS(s.out)
	for _, name := range must(fs.Glob(folder, "*")) {
		all.WriteString(name + "\n")
		all.Write(must(fs.ReadFile(folder, name)))
	}
	return all.String()
}

func (s *source) load() *fixture.Server {
	s.t.Helper()
	tenant, err := fixture.Load(s.out)
	if err != nil {
		s.t.Fatal(err)
	}
	return fixture.New(tenant, fixture.Options{Now: s.clock.Now})
}

func mentions(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%.3000s", want, text)
		}
	}
}
