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
	"terraform-provider-pim/internal/tenant"
)

type reviewFlags struct {
	command.Source
	command.Document
	logs            []string
	failOnWeakening bool
}

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	flags := reviewFlags{Document: command.Document{Formats: []string{"markdown", "json"}}}
	cmd := &cobra.Command{
		Use: "review PLAN.json", Short: "Say what a plan does to security, as a pull request's comment",
		Long:    "PLAN.json is the output of terraform show -json, or - for standard input. The tenant is read only for new resources, and for authentication contexts.",
		Example: "  terraform plan -json -out=tfplan >plan.log\n  terraform show -json tfplan | tfpim review - --log plan.log",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one plan's file, or - for standard input. " + planjson.HowToMake)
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
	return cmd
}

func run(ctx context.Context, s command.Surroundings, plans []string, flags *reviewFlags) error {
	if err := errors.Join(flags.Check(), checkInputs(plans, flags.logs, flags.Out)); err != nil {
		return err
	}
	reader := s.NewReader(&flags.Source)
	r, err := newReviewer(reader, flags)
	if err == nil {
		err = r.addFiles(ctx, s.Stdin, reader, plans, flags.logs)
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
	if flags.failOnWeakening && !r.Passed() {
		fmt.Fprintln(s.Stderr, "The plan has a weakening, or a change that could not be judged, with no weakening_reason.")
		return command.ErrFailOn
	}
	return nil
}

func newReviewer(reader *command.Reader, flags *reviewFlags) (*Reviewer, error) {
	r := &Reviewer{open: sync.OnceValues(func() (*tenant.Tenant, error) {
		err := reader.Open()
		return reader.Tenant, err
	})}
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
		r.Add(ctx, plan)
	}
	return nil
}
