package pimfixture

import (
	"bytes"
	"context"
	"io"
	"strings"
	"testing"

	"terraform-provider-pim/internal/microsoft/auth"
)

// noVariables keeps the caller's own sign-in out of a test.
var noVariables = auth.Options{Getenv: func(string) string { return "" }}

func TestBadCommandLinesSayWhatIsWrong(t *testing.T) {
	// Should one be accepted, the server stops at once.
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for args, want := range map[string]string{
		"":                                 "Usage: pim-fixture",
		"sevre":                            `no command "sevre"`,
		"serve folder":                     `unexpected argument "folder"`,
		"serve --listen 8080":              "write it as 127.0.0.1:8080",
		"serve --listen :0":                "use a loopback address",
		"serve --tenant missing":           "cannot open the recording folder missing",
		"serve --cert-file c.pem":          "needs --tls",
		"serve --env-file .":               "not a regular file",
		"serve --latency -1s":              "cannot be negative",
		"serve --rate-limit fast":          "20/10s",
		"serve --switch nope":              `no switch "nope"`,
		"serve --switch new-scope=500":     "write it as new-scope=404|403",
		"serve --switch page-size":         "write it as page-size=N",
		"serve --switch merge-rules=false": "write it as merge-rules",
	} {
		var stderr bytes.Buffer
		if code := Run(ctx, strings.Fields(args), Surroundings(io.Discard, &stderr, noVariables)); code == 0 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%q exited with %d and said %q, want a failure with %q", args, code, &stderr, want)
		}
	}
}

func TestExitStatusTellsBadUsageFromFailureInEitherSpelling(t *testing.T) {
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for args, want := range map[string]int{
		"help": 0, "record -h": 0, "serve -quiet -switch=patch-204 --latency 1ms": 0,
		"serve -tenant missing": 1, "record -anonymise": 1,
		"": 2, "report": 2, "serve -nope": 2, "record -scope nowhere": 2, "record folder": 2,
	} {
		var output bytes.Buffer
		if code := Run(stopped, strings.Fields(args), Surroundings(&output, &output, noVariables)); code != want {
			t.Errorf("%q exited with %d, want %d: %s", args, code, want, &output)
		}
	}
}
