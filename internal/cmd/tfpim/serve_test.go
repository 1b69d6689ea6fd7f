package main

import (
	"context"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

// servedExports hands over what serve prints once it listens.
type servedExports chan string

func (e servedExports) Write(lines []byte) (int, error) {
	e <- string(lines)
	return len(lines), nil
}

func TestServeGivesARecordingBackAtTheVariablesThatItPrints(t *testing.T) {
	sh, first := newShell(t, fixture.Embedded()), filepath.Join(t.TempDir(), "first")
	if got := sh.tfpim("record", "--out", first, "--skip-directory-roles", "--discover-groups"); got.code != 0 {
		t.Fatalf("got %+v", got)
	}

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var log strings.Builder
	exports, exited := make(servedExports, 1), make(chan int, 1)
	go func() {
		exited <- run(ctx, []string{"serve", "--tenant", first}, surroundings{stdout: exports, stderr: &log})
	}()
	select {
	case code := <-exited:
		t.Fatalf("serve exited with %d: %s", code, &log)
	case lines := <-exports:
		for _, match := range regexp.MustCompile(`export (\w+)='(.*)'`).FindAllStringSubmatch(lines, -1) {
			sh.env[match[1]] = match[2]
		}
	}

	got := sh.tfpim("record", "--out", filepath.Join(t.TempDir(), "second"), "--skip-directory-roles", "--discover-groups")
	if !strings.HasPrefix(got.stderr, "Saved 0 directory roles and 2 groups") || len(sh.server.Requests()) > 0 {
		t.Errorf("recording the copy gave %+v", got)
	}
	if interrupt(); <-exited != 0 || !strings.Contains(log.String(), "200 GET") {
		t.Errorf("serve failed, or logged no request: %s", &log)
	}
}
