// Package serve is tfpim serve.
package serve

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/support/staging"
)

// Command runs the fixture on a loopback port until it is interrupted.
type Command struct {
	listen, tenant    string
	certFile, envFile string
	tls, quiet        bool
	switches          fixture.Switches
	switchArguments   []string
	azureRoles        int
}

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	return s.WithShared(&Command{}, &cobra.Command{
		Use:   "serve",
		Short: "Serve a made-up tenant, or a recording, on a loopback port",
		Long: "Serve stands in for Graph and Azure Resource Manager, so that a plan and an apply need no account.\n" +
			"It prints the variables that point the provider at it, and keeps changes in memory until Ctrl-C.",
		Example: "  tfpim serve\n  tfpim serve --tenant tenant --env-file fixture.env --quiet",
	})
}

func (c *Command) AddFlags(flags *flag.FlagSet) {
	flags.StringVar(&c.listen, "listen", "127.0.0.1:0", "loopback `address` to listen on; port 0 takes a free one")
	flags.StringVar(&c.tenant, "tenant", "", "`folder` of a recorded tenant (default: the embedded tenant)")
	flags.BoolVar(&c.tls, "tls", false, "serve HTTPS, so that sign-in goes through the fixture's login service")
	flags.StringVar(&c.certFile, "cert-file", "", "with --tls, the `file` to write the certificate to (default: a temporary one)")
	flags.StringVar(&c.envFile, "env-file", "", "also write the exports to this `file`, which exists only while the fixture listens")
	flags.BoolVar(&c.quiet, "quiet", false, "do not log requests")
	flags.IntVar(&c.azureRoles, "azure-roles", 0, "add custom Azure roles until there are this `many`, such as 1000")
	flags.DurationVar(&c.switches.Latency, "latency", 0, "delay each Graph or ARM request by this `duration`, such as 100ms")
	flags.Func("rate-limit", "serve this many `requests` in any 10s and answer 429 to the rest; 20/1m sets the window too",
		func(value string) error { return setRateLimit(&c.switches, value) })
	flags.Func("switch", "turn on a `behaviour`; repeat the flag for more:"+describeSwitches(),
		func(value string) error {
			c.switchArguments = append(c.switchArguments, value)
			return setSwitch(&c.switches, value)
		})
}

func (c *Command) Run(ctx context.Context, s command.Surroundings) (err error) {
	switch {
	case c.switches.Latency < 0:
		return errors.New("--latency cannot be negative")
	case c.certFile != "" && !c.tls:
		return errors.New("--cert-file needs --tls")
	}
	tenant := fixture.Embedded()
	if c.tenant != "" {
		if tenant, err = fixture.Load(c.tenant); err != nil {
			return err
		}
	}

	logger := log.New(s.Stderr, "", log.Ltime)
	var server *fixture.Server
	server = fixture.New(tenant, fixture.Options{Log: func(r fixture.Request) {
		server.ResetRequests() // nobody reads them here, and they would pile up
		if !c.quiet {
			logger.Print(describeRequest(r))
		}
	}})
	server.Configure(func(switches *fixture.Switches) { *switches = c.switches })
	stage(server, c.switches, c.switchArguments)
	server.FillAzureRoles(c.azureRoles)
	listener, err := server.Listen(c.listen, c.tls)
	if err != nil {
		return err
	}
	defer listener.Close()

	if c.tls && c.certFile == "" {
		dir, err := os.MkdirTemp("", "pim-fixture-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		c.certFile = filepath.Join(dir, "certificate.pem")
	}
	if c.tls {
		if c.certFile, err = filepath.Abs(c.certFile); err != nil {
			return err
		}
		if err := os.WriteFile(c.certFile, listener.CertificatePEM, 0o644); err != nil {
			return fmt.Errorf("cannot write the certificate: %w", err)
		}
	}
	lines := exports(listener.URL, c.certFile)
	if c.envFile != "" {
		if err := writeWhole(c.envFile, lines); err != nil {
			return fmt.Errorf("cannot write %s: %w", c.envFile, err)
		}
		defer os.Remove(c.envFile)
	}
	logger.Printf("Serving %d policies and %d Azure scopes at %s. Ctrl-C stops it, and changes are not saved.",
		len(tenant.Refs()), len(tenant.Scopes()), listener.URL)
	fmt.Fprint(s.Stdout, lines)

	<-ctx.Done()
	return nil
}

// exports are the shell lines that point the provider at the fixture.
func exports(url, certFile string) string {
	var lines strings.Builder
	export := func(name, value string) {
		fmt.Fprintf(&lines, "export %s='%s'\n", name, strings.ReplaceAll(value, "'", `'\''`))
	}
	export("PIM_GRAPH_ENDPOINT", url)
	export("PIM_ARM_ENDPOINT", url)
	if certFile == "" {
		export("PIM_ACCESS_TOKEN", fixture.AccessToken)
		export("PIM_ARM_ACCESS_TOKEN", fixture.ARMAccessToken)
		return lines.String()
	}
	export("PIM_AUTHORITY_HOST", url)
	export("ARM_TENANT_ID", fixture.TenantID)
	export("ARM_CLIENT_ID", fixture.ClientID)
	export("ARM_CLIENT_SECRET", fixture.ClientSecret)
	export("SSL_CERT_FILE", certFile)
	// A ready token comes before every other method, so sign-in would never run.
	lines.WriteString("unset PIM_ACCESS_TOKEN PIM_ARM_ACCESS_TOKEN\n")
	lines.WriteString("# To skip sign-in: export PIM_ACCESS_TOKEN='" + fixture.AccessToken + "' PIM_ARM_ACCESS_TOKEN='" + fixture.ARMAccessToken + "'\n")
	lines.WriteString("# On macOS and Windows, Go ignores SSL_CERT_FILE: add that file to the system's trust store.\n")
	return lines.String()
}

// writeWhole never lets a script that waits for the file see part of it.
func writeWhole(name, content string) error {
	if info, err := os.Lstat(name); err == nil && !info.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	return staging.WriteFile(name, []byte(content), 0o600)
}

// describeRequest leaves out the headers, the body and all of the query but
// its filter, as any of them could hold a token or a secret.
func describeRequest(r fixture.Request) string {
	line := fmt.Sprintf("%d %s %s", r.Status, r.Method, r.Path)
	if filter := r.Query.Get("$filter"); filter != "" {
		line += " " + filter
	}
	return strings.Join(strings.Fields(line), " ")
}
