package auth_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"terraform-provider-pim/internal/microsoft/auth"
)

// standInCLI makes the script the only program on PATH. The result returns the arguments of its calls.
func standInCLI(t *testing.T, script string) func() string {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in for az is a shell script")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "az"), []byte("#!/bin/sh\necho \"$*\" >>\"$PATH/calls\"\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir)
	return func() string {
		calls, _ := os.ReadFile(filepath.Join(dir, "calls"))
		return strings.TrimSpace(string(calls))
	}
}

func cliAnswer(token string) string {
	return fmt.Sprintf(`echo '{"accessToken":%q,"expires_on":4102444800}'`, token)
}

func TestCLI(t *testing.T) {
	for want, env := range map[string]vars{
		"--resource https://graph.microsoft.com":                     nil,
		"--resource https://graph.microsoft.us --tenant " + tenantID: {"ARM_TENANT_ID": tenantID, "ARM_ENVIRONMENT": "usgovernment"},
	} {
		az := standInCLI(t, cliAnswer("from-cli"))
		n := &network{}
		c := n.connect(t, auth.Settings{}, env)
		wantEqual(t, "calls by Connect", az(), "")
		wantToken(t, c, "from-cli")
		wantEqual(t, "command", az(), "account get-access-token -o json "+want)
		wantEqual(t, "requests, managed identity probes included", len(n.requests), 0)
	}
}

func TestCLIWithClientID(t *testing.T) {
	for _, token := range []string{jwt(`{"appid":%q}`, strings.ToUpper(clientID)), jwt(`{"azp":%q}`, clientID)} {
		standInCLI(t, cliAnswer(token))
		wantToken(t, new(network).connect(t, auth.Settings{}, app(nil)), token)
	}
	for _, token := range []string{jwt(`{"appid":%q}`, otherID), "opaque"} {
		standInCLI(t, cliAnswer(token))
		wantTokenError(t, new(network).connect(t, auth.Settings{}, app(nil)), "not signed in as the application", "client_secret", "use_cli")
		wantToken(t, new(network).connect(t, auth.Settings{UseCLI: new(true)}, app(nil)), token)
	}
}

func TestCLIThatTakesNoTenant(t *testing.T) {
	token := jwt(`{"tid":%q}`, tenantID)
	standInCLI(t, `case "$*" in *--tenant*) echo "ERROR: Tenant shouldn't be specified for Cloud Shell account" >&2; exit 1;; esac;`+cliAnswer(token))
	wantToken(t, new(network).connect(t, auth.Settings{TenantID: tenantID}, nil), token)
	wantTokenError(t, new(network).connect(t, auth.Settings{TenantID: otherID}, nil), "not tenant_id")
}

func TestCLIFailures(t *testing.T) {
	c := new(network).connect(t, auth.Settings{}, nil)

	standInCLI(t, "echo 'ERROR: nobody is signed in' >&2; exit 1")
	wantTokenError(t, c, "nobody is signed in", "az login")

	standInCLI(t, cliAnswer(""))
	wantTokenError(t, c, "no usable token")

	t.Setenv("PATH", t.TempDir())
	wantTokenError(t, c, "not found", "Install the Azure CLI")
}
