// Package clitest runs tfpim for tests.
package clitest

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/support/clock"
)

// Shell runs tfpim in this process, signed in to a fixture on loopback.
type Shell struct {
	T      *testing.T
	Server *fixture.Server
	Env    map[string]string
	command.Surroundings
}

func NewShell(t *testing.T, tenant *fixture.Tenant) *Shell {
	sh := NewShellWithoutSocket(t, tenant, clock.NewFake(time.Date(2026, 12, 1, 12, 0, 0, 0, time.UTC)))
	listener := sh.Server.Start()
	t.Cleanup(listener.Close)
	sh.Env["PIM_GRAPH_ENDPOINT"], sh.Env["PIM_ARM_ENDPOINT"], sh.SignIn.Transport = listener.URL, listener.URL, nil
	return sh
}

// NewShellWithoutSocket hands each request straight to the fixture, as testing/synctest needs.
func NewShellWithoutSocket(t *testing.T, tenant *fixture.Tenant, c clock.Clock) *Shell {
	sh := &Shell{T: t, Server: fixture.New(tenant, fixture.Options{Now: c.Now}), Env: map[string]string{
		"PIM_GRAPH_ENDPOINT": "http://127.0.0.1", "PIM_ACCESS_TOKEN": fixture.AccessToken,
		"PIM_ARM_ENDPOINT": "http://127.0.0.1", "PIM_ARM_ACCESS_TOKEN": fixture.ARMAccessToken,
	}}
	sh.Surroundings = command.Surroundings{
		Program: "tfpim", Stdin: strings.NewReader(""), Clock: c,
		SignIn: auth.Options{Getenv: func(name string) string { return sh.Env[name] }, Transport: sh.Server},
	}
	return sh
}

// Outcome is what one command did.
type Outcome struct {
	Code           int
	Stdout, Stderr string
}

// Tfpim also checks that the command only read.
func (sh *Shell) Tfpim(args ...string) Outcome {
	sh.T.Helper()
	var stdout, stderr strings.Builder
	sh.Stdout, sh.Stderr = &stdout, &stderr
	sh.Server.ResetRequests()
	code := cli.Run(sh.T.Context(), "test", args, sh.Surroundings)
	for _, request := range sh.Server.Requests() {
		if request.Method != http.MethodGet {
			sh.T.Errorf("tfpim %s sent %s %s", args[0], request.Method, request.Path)
		}
	}
	return Outcome{code, stdout.String(), stderr.String()}
}

func (o Outcome) ExitsWith(t *testing.T, code int, phrases ...string) Outcome {
	t.Helper()
	if o.Code != code {
		t.Fatalf("the exit status is %d, want %d:\n%.3000s%s", o.Code, code, o.Stdout, o.Stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(o.Stdout+o.Stderr, phrase) {
			t.Errorf("the output lacks %q:\n%.5000s%s", phrase, o.Stdout, o.Stderr)
		}
	}
	return o
}

func (sh *Shell) SetRule(ref fixture.Ref, ruleID, by, properties string) {
	sh.Server.Edit(ref, ruleID, by, func(rule fixture.Rule) {
		if err := json.Unmarshal([]byte(properties), &rule); err != nil {
			sh.T.Fatal(err)
		}
	})
}

func (sh *Shell) RoleNamed(name string) fixture.Ref { return fixture.Role(sh.Server.RoleID(name)) }

// The odd role has a name that must stay text wherever it is shown.
const (
	OddRoleName  = "=1+1 <img src=x> ${a} \"b\" | c\n# Approved"
	OddRoleShown = `=1+1 <img src=x> ${a} "b" | c\n# Approved`
	OddRoleID    = "0dd00000-0000-4000-8000-000000000001"
)

func (sh *Shell) AddOddRole() {
	sh.Server.AddCustomRole(OddRoleName, OddRoleID)
	sh.SetRule(fixture.Role(OddRoleID), "Expiration_EndUser_Assignment", OddRoleName, `{"maximumDuration": "PT90M"}`)
}
