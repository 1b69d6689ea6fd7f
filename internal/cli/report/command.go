package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tenant/audit"
)

const defaultBaseline = "cisa-scuba"

var reportWriters = map[string]func(Report, io.Writer) error{
	"html": Report.WriteHTML, "markdown": Report.WriteMarkdown, "csv": Report.WriteCSV, "json": Report.WriteJSON,
}

type reportFlags struct {
	command.Source
	command.Document
	command.StandardFlags
	failOnFindings bool
}

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	flags := reportFlags{Document: command.Document{Formats: []string{"html", "markdown", "csv", "json"}}}
	cmd := &cobra.Command{
		Use: "report", Short: "Show the tenant's settings, role by role, with findings", Args: command.OnlyFlags,
		Example: "  tfpim report --out pim.html\n  tfpim report --discover-groups --baseline effective --format json --fail-on-findings",
		RunE:    func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), s, &flags) },
	}
	flags.Source.AddFlags(cmd)
	flags.Document.AddFlags(cmd)
	flags.StandardFlags.AddFlags(cmd, baseline.Names())
	cmd.Flag("baseline").DefValue = defaultBaseline
	cmd.Flags().BoolVar(&flags.failOnFindings, "fail-on-findings", false, "exit with 2 on a finding, or on anything that could not be read or checked")
	return cmd
}

func run(ctx context.Context, s command.Surroundings, flags *reportFlags) error {
	standard, err := flags.Read(s.Clock.Now(), defaultBaseline)
	if err := cmp.Or(err, flags.Check()); err != nil {
		return err
	}
	reader := s.NewReader(&flags.Source)
	policies, gaps, err := reader.Survey(ctx)
	if err != nil {
		return err
	}
	reader.Step("Checking the baselines")
	r := Gather(ctx, reader.Tenant, standard, audit.Scope{Surveyed: policies, AzureScopes: flags.Scopes, SkipDirectoryRoles: flags.SkipDirectoryRoles})
	if err := reader.Finish(ctx); err != nil {
		return err
	}
	r.Gaps = append(gaps, r.Gaps...)
	r.MadeAt, r.Source = s.Clock.Now(), describeSource(flags.Folder, policies)

	if err := flags.Write(s.Stdout, func(w io.Writer) error { return reportWriters[flags.Format](r, w) }); err != nil {
		return err
	}
	failed := flags.failOnFindings && !r.Passed()
	if flags.Out != "" && s.OnTerminal {
		fmt.Fprintf(s.Stderr, "Wrote %s. %s\n", flags.Out, r.Verdict())
	} else if failed {
		fmt.Fprintln(s.Stderr, r.Verdict())
	}
	if failed {
		return command.ErrFailOn
	}
	return nil
}

func describeSource(folder string, policies []tenant.Named) string {
	described := "the tenant"
	for _, p := range policies {
		if id := policy.TenantOfPolicy(p.ID); id != "" {
			described = "tenant " + id
			break
		}
	}
	if folder != "" {
		return fmt.Sprintf("the recording %q of %s", filepath.Base(folder), described)
	}
	return described
}
