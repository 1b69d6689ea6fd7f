package review

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/tenant"
)

type reviewFlags struct {
	command.Source
	command.Document
	logs     []string
	standard command.StandardFlags

	failOnWeakening, failOnFindings, failOnDrift, failOnUnmanaged bool
}

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	flags := reviewFlags{Document: command.Document{Formats: []string{"markdown", "json"}}}
	cmd := &cobra.Command{
		Use: "review PLAN.json...", Short: "Say what plans do to security, as one comment for a pull request",
		Long:    "PLAN.json is the output of terraform show -json, or - for standard input. The tenant is read only for what a plan does not show,\nsuch as the policy of a new resource, or what an authentication context demands.",
		Example: "  terraform plan -json -out=tfplan >plan.log\n  terraform show -json tfplan | tfpim review - --log plan.log",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("give a plan's file, or - for standard input. " + planjson.HowToMake)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return run(cmd.Context(), s, args, &flags) },
	}
	flags.AddTenantFlag(cmd)
	flags.Document.AddFlags(cmd)
	flags.AddTimeoutFlags(cmd.Flags(), 2*time.Minute)
	cmd.Flags().StringArrayVar(&flags.logs, "log", nil, "add what the provider said in this `file` from terraform plan -json, such as refusals and restores; may be repeated")
	cmd.Flags().BoolVar(&flags.failOnWeakening, "fail-on-weakening", false, "exit with 2 on what is weakened or not judged, unless it has a weakening_reason")
	flags.standard.AddFlags(cmd, baseline.GateNames())
	cmd.Flags().BoolVar(&flags.failOnFindings, "fail-on-findings", false, "exit with 2 where a plan breaks a control of --standard or --baseline, or cannot be checked against one")
	cmd.Flags().BoolVar(&flags.failOnDrift, "fail-on-drift", false, "exit with 2 where a setting was changed outside Terraform")
	cmd.Flags().BoolVar(&flags.failOnUnmanaged, "fail-on-unmanaged", false, "exit with 2 on a directory role that none of the plans manages")
	cmd.Flags().BoolVar(&flags.DiscoverGroups, "discover-groups", false, "with --fail-on-unmanaged, also on a group that uses PIM")
	return cmd
}

func run(ctx context.Context, s command.Surroundings, plans []string, flags *reviewFlags) error {
	if err := errors.Join(flags.Check(), flags.checkPairs(), checkInputs(plans, flags.logs, flags.Out)); err != nil {
		return err
	}
	reader := s.NewReader(&flags.Source)
	r, err := newReviewer(reader, flags, s.Clock.Now())
	if err == nil {
		err = r.addFiles(ctx, s.Stdin, reader, plans, flags.logs)
	}
	if err == nil && flags.failOnUnmanaged {
		reader.Step("Listing what nobody manages")
		r.FindUnmanaged(ctx, flags.DiscoverGroups)
	}
	reader.End() // An outage is no error here: the review calls what it could not read "not judged".
	if ctx.Err() != nil {
		return errInterrupted
	}
	if err != nil {
		return err
	}
	r.Finish()

	render := r.WriteMarkdown
	if flags.Format == "json" {
		render = r.WriteJSON
	}
	if err := flags.Write(s.Stdout, render); err != nil {
		return err
	}
	return flags.exitStatus(s.Stderr, &r.Review)
}

// checkPairs refuses a flag that would check nothing.
func (f *reviewFlags) checkPairs() error {
	switch {
	case f.failOnFindings && !f.standard.IsGiven():
		return errors.New("--fail-on-findings has no controls to go by. Add --standard FILE or --baseline NAME")
	case f.DiscoverGroups && !f.failOnUnmanaged:
		return errors.New("--discover-groups widens --fail-on-unmanaged. Add that flag, or remove it")
	}
	return nil
}

func (f *reviewFlags) exitStatus(stderr io.Writer, r *Review) (err error) {
	failIf := func(isMet bool, why string) {
		if isMet {
			fmt.Fprintln(stderr, why)
			err = command.ErrFailOn
		}
	}
	results := r.results()
	failIf(f.failOnWeakening && !r.Passed(), "The plan has a weakening, or a change that could not be judged, with no weakening_reason.")
	failIf(f.failOnFindings && results.Standard.Fails(), "The plan breaks a control, or could not be checked against one.")
	failIf(results.Drift.Fails(), "A setting was changed outside Terraform, or a resource was not refreshed.")
	failIf(results.Unmanaged.Fails(), "A role or a group is not managed, or the tenant could not be listed.")
	return err
}

func newReviewer(reader *command.Reader, flags *reviewFlags, now time.Time) (_ *Reviewer, err error) {
	r := &Reviewer{open: sync.OnceValues(func() (*tenant.Tenant, error) {
		err := reader.Open()
		return reader.Tenant, err
	})}
	r.failsOnDrift, r.failsOnUnmanaged = flags.failOnDrift, flags.failOnUnmanaged
	if r.standard, err = flags.standard.Read(now); err != nil {
		return nil, err
	}
	for _, b := range r.standard.Baselines {
		if b.AuditOnly {
			r.Note(fmt.Sprintf("The baseline %s reads more than a plan shows, so only tfpim report judges by it.", b.Name))
		}
	}
	if flags.Folder == "" {
		return r, nil
	}
	// Credentials may be missing, but a recording that was asked for may not.
	if _, err := r.open(); err != nil {
		return nil, err
	}
	folder, err := filepath.Abs(flags.Folder)
	r.recording = &Source{Kind: Recording, Name: filepath.Base(folder), RecordedAt: reader.RecordedAt()}
	return r, err
}

// addFiles holds one plan in memory at a time.
func (r *Reviewer) addFiles(ctx context.Context, stdin io.Reader, reader *command.Reader, plans, logNames []string) error {
	logs, err := readLogs(ctx, stdin, logNames)
	if err != nil {
		return err
	}
	for i, name := range plans {
		plan, err := readInput(ctx, stdin, "plan", name, planjson.Parse)
		if err != nil {
			return err
		}
		if logs.giveTo(plan); i == len(plans)-1 {
			if err := logs.checkAllTaken(); err != nil {
				return err
			}
		}
		reader.Step("Reviewing the plan")
		if len(plans) == 1 {
			name = ""
		}
		r.Add(ctx, name, plan)
	}
	return nil
}
