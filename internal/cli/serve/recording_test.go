package serve_test

import (
	"context"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli"
	"terraform-provider-pim/internal/cli/clitest"
	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
)

// servedExports hands over what serve prints once it listens.
type servedExports chan string

func (e servedExports) Write(lines []byte) (int, error) {
	e <- string(lines)
	return len(lines), nil
}

func TestServeGivesARecordingBackAtTheVariablesThatItPrints(t *testing.T) {
	sh, first := clitest.NewShell(t, fixture.Embedded()), filepath.Join(t.TempDir(), "first")
	if got := sh.Tfpim("record", "--out", first, "--skip-directory-roles", "--discover-groups"); got.Code != 0 {
		t.Fatalf("got %+v", got)
	}

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var log strings.Builder
	exports, exited := make(servedExports, 1), make(chan int, 1)
	go func() {
		exited <- cli.Run(ctx, "test", []string{"serve", "--tenant", first}, command.Surroundings{Stdout: exports, Stderr: &log})
	}()
	select {
	case code := <-exited:
		t.Fatalf("serve exited with %d: %s", code, &log)
	case lines := <-exports:
		for _, match := range regexp.MustCompile(`export (\w+)='(.*)'`).FindAllStringSubmatch(lines, -1) {
			sh.Env[match[1]] = match[2]
		}
	}

	got := sh.Tfpim("record", "--out", filepath.Join(t.TempDir(), "second"), "--skip-directory-roles", "--discover-groups")
	if !strings.HasPrefix(got.Stderr, "Saved 0 directory roles and 2 groups") || len(sh.Server.Requests()) > 0 {
		t.Errorf("recording the copy gave %+v", got)
	}
	if interrupt(); <-exited != 0 || !strings.Contains(log.String(), "200 GET") {
		t.Errorf("serve failed, or logged no request: %s", &log)
	}
}
