package serve

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"flag"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
)

type printed chan string

func (p printed) Write(b []byte) (int, error) {
	p <- string(b)
	return len(b), nil
}

func parseServe(t *testing.T, args ...string) *Command {
	t.Helper()
	serve, flags := &Command{}, flag.NewFlagSet("serve", flag.ContinueOnError)
	serve.AddFlags(flags)
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	return serve
}

// startServe runs serve until stop is called, which returns its log.
func startServe(t *testing.T, args ...string) (exported map[string]string, stop func() string) {
	t.Helper()
	ctx, interrupt := context.WithCancel(t.Context())
	t.Cleanup(interrupt)
	serve, stdout, ended := parseServe(t, args...), make(printed, 1), make(chan error, 1)
	var stderr bytes.Buffer
	go func() { ended <- serve.Run(ctx, command.Surroundings{Stdout: stdout, Stderr: &stderr}) }()

	select {
	case err := <-ended:
		t.Fatalf("serve ended with %v: %s", err, &stderr)
	case lines := <-stdout:
		exported = parseExports(lines)
	}
	return exported, func() string {
		interrupt()
		if err := <-ended; err != nil {
			t.Errorf("serve ended with %v: %s", err, &stderr)
		}
		return stderr.String()
	}
}

func parseExports(lines string) map[string]string {
	exported := map[string]string{}
	for _, m := range regexp.MustCompile(`(?m)^export (\w+)='(.*)'$`).FindAllStringSubmatch(lines, -1) {
		exported[m[1]] = m[2]
	}
	return exported
}

func TestServePrintsWorkingExportsAndLogsNoToken(t *testing.T) {
	envFile := filepath.Join(t.TempDir(), "env")
	env, stop := startServe(t, "--env-file", envFile, "--rate-limit", "1/1h")
	written, err := os.ReadFile(envFile)
	if err != nil || !cmp.Equal(parseExports(string(written)), env) {
		t.Errorf("the file holds %q (%v), but %v was printed", written, err, env)
	}

	path := "/v1.0/groups/" + fixture.GroupID
	for _, want := range []int{http.StatusOK, http.StatusTooManyRequests} {
		req, _ := http.NewRequest(http.MethodGet, env["PIM_GRAPH_ENDPOINT"]+path, nil)
		req.Header.Set("Authorization", "Bearer "+env["PIM_ACCESS_TOKEN"])
		resp, err := http.DefaultClient.Do(req)
		if err != nil {
			t.Fatal(err)
		}
		resp.Body.Close()
		if resp.StatusCode != want {
			t.Errorf("status %d, want %d", resp.StatusCode, want)
		}
	}

	if log := stop(); !strings.Contains(log, "200 GET "+path) || strings.Contains(log, fixture.AccessToken) {
		t.Errorf("log:\n%s", log)
	}
	if _, err := os.Stat(envFile); err == nil {
		t.Error("the exports outlived the server")
	}
}

func TestServeWithTLSSignsInAndLogsNoSecret(t *testing.T) {
	env, stop := startServe(t, "--tls")
	certificate, err := os.ReadFile(env["SSL_CERT_FILE"])
	if err != nil {
		t.Fatal(err)
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
	resp, err := client.PostForm(env["PIM_AUTHORITY_HOST"]+"/"+env["ARM_TENANT_ID"]+"/oauth2/v2.0/token", url.Values{
		"grant_type":    {"client_credentials"},
		"client_id":     {env["ARM_CLIENT_ID"]},
		"client_secret": {env["ARM_CLIENT_SECRET"]},
		"scope":         {env["PIM_GRAPH_ENDPOINT"] + "/.default"},
	})
	if err != nil {
		t.Fatal(err)
	}
	resp.Body.Close()

	if log := stop(); !strings.Contains(log, "200 POST") || strings.Contains(log, fixture.ClientSecret) {
		t.Errorf("log:\n%s", log)
	}
	if env["PIM_ACCESS_TOKEN"]+env["PIM_ARM_ACCESS_TOKEN"] != "" {
		t.Error("a ready token was exported, which bypasses sign-in")
	}
	if env["PIM_ARM_ENDPOINT"] != env["PIM_GRAPH_ENDPOINT"] {
		t.Errorf("ARM is at %q", env["PIM_ARM_ENDPOINT"])
	}
	if _, err := os.Stat(env["SSL_CERT_FILE"]); err == nil {
		t.Error("the temporary certificate was left behind")
	}
}

func TestServeLoadsARecording(t *testing.T) {
	_, stop := startServe(t, "--tenant", filepath.Join("..", "..", "fixture", "testdata", "recording-v1"))
	if log := stop(); !strings.Contains(log, "Serving 4 policies") {
		t.Errorf("log:\n%s", log)
	}
}

func TestFlagsSetSwitches(t *testing.T) {
	serve := parseServe(t, strings.Fields(
		"--latency 100ms --rate-limit 20 --switch page-size=5 --switch stale-for=1s --switch patch-204 --switch no-license --switch broken-roles=a,b --switch permissions=")...)
	want := fixture.Switches{
		Latency: 100 * time.Millisecond, RateLimit: 20, PageSize: 5, StaleFor: time.Second,
		PatchAnswers204: true, NoLicence: true, BrokenRoles: []string{"a", "b"}, Permissions: []string{},
	}
	if diff := cmp.Diff(want, serve.switches); diff != "" {
		t.Error(diff)
	}
}
