package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/report"
	"terraform-provider-pim/internal/tenant"
)

const defaultBaseline = "cisa-scuba"

var reportWriters = map[string]func(report.Report, io.Writer) error{
	"html": report.Report.WriteHTML, "markdown": report.Report.WriteMarkdown, "csv": report.Report.WriteCSV, "json": report.Report.WriteJSON,
}

type reportFlags struct {
	source
	document
	baselines      []string
	failOnFindings bool
}

func (s surroundings) reportCommand() *cobra.Command {
	flags := reportFlags{document: document{formats: []string{"html", "markdown", "csv", "json"}}}
	command := &cobra.Command{
		Use: "report", Short: "Show the tenant's settings, role by role, with findings", Args: onlyFlags,
		Example: "  tfpim report --out pim.html\n  tfpim report --discover-groups --baseline effective --format json --fail-on-findings",
		RunE:    func(command *cobra.Command, _ []string) error { return s.report(command.Context(), &flags) },
	}
	flags.source.addFlags(command)
	flags.document.addFlags(command)
	command.Flags().StringSliceVar(&flags.baselines, "baseline", []string{defaultBaseline},
		"hold the tenant to the baseline of this `name`: "+strings.Join(baseline.Names(), ", ")+"; may be repeated")
	command.Flags().BoolVar(&flags.failOnFindings, "fail-on-findings", false, "exit with 2 on a finding, or on anything that could not be read or checked")
	return command
}

func (s surroundings) report(ctx context.Context, flags *reportFlags) error {
	baselines, err := findBaselines(flags.baselines)
	if err := cmp.Or(err, flags.check()); err != nil {
		return err
	}
	t, err := s.open(&flags.source)
	if err != nil {
		return err
	}
	policies, gaps, err := s.survey(ctx, t, &flags.source)
	if err != nil {
		return err
	}
	progress := s.newProgress()
	progress.say("Checking the baselines")
	r := report.Gather(ctx, t, policies, baselines, flags.skipDirectoryRoles)
	progress.end()
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}
	r.Gaps = append(gaps, r.Gaps...)
	r.MadeAt, r.Source = s.clock.Now(), describeSource(flags.folder, policies)

	if err := flags.write(s.stdout, func(w io.Writer) error { return reportWriters[flags.format](r, w) }); err != nil {
		return err
	}
	failed := flags.failOnFindings && !r.Passed()
	if flags.out != "" && s.onTerminal {
		fmt.Fprintf(s.stderr, "Wrote %s. %s\n", flags.out, r.Verdict())
	} else if failed {
		fmt.Fprintln(s.stderr, r.Verdict())
	}
	if failed {
		return errFailOn
	}
	return nil
}

func findBaselines(names []string) (found []baseline.Baseline, _ error) {
	if len(names) == 0 {
		names = []string{""} // A variable that was not set must not pass for a clean tenant.
	}
	for _, name := range names {
		b, ok := baseline.Find(name)
		if !ok {
			return nil, fmt.Errorf("there is no baseline %q. Give --baseline %s", name, oneOf(baseline.Names()))
		}
		if !slices.ContainsFunc(found, func(earlier baseline.Baseline) bool { return earlier.Name == b.Name }) {
			found = append(found, b)
		}
	}
	return found, nil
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
