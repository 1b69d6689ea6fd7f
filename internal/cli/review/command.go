package review

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/tenant"
)

type reviewFlags struct {
	command.Source
	command.Document
	failOnWeakening bool
}

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	flags := reviewFlags{Document: command.Document{Formats: []string{"markdown", "json"}}}
	cmd := &cobra.Command{
		Use: "review PLAN.json", Short: "Say what a plan does to security, as a pull request's comment",
		Long:    "PLAN.json is the output of terraform show -json, or - for standard input. The tenant is read only for new resources.",
		Example: "  terraform plan -out=tfplan\n  terraform show -json tfplan | tfpim review -",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one plan's file, or - for standard input. " + planjson.HowToMake)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return run(cmd.Context(), s, args[0], &flags) },
	}
	flags.AddTenantFlag(cmd)
	flags.Document.AddFlags(cmd)
	flags.AddTimeoutFlags(cmd.Flags(), 2*time.Minute)
	cmd.Flags().BoolVar(&flags.failOnWeakening, "fail-on-weakening", false, "exit with 2 on what is weakened or not judged, unless it has a weakening_reason")
	return cmd
}

func run(ctx context.Context, s command.Surroundings, file string, flags *reviewFlags) error {
	if err := flags.Check(); err != nil {
		return err
	}
	if isSameFile(file, flags.Out) {
		return fmt.Errorf("--out would replace the plan %s. Give it another file", file)
	}
	plan, err := readPlan(ctx, s, file)
	if err != nil {
		return err
	}
	reader := s.NewReader(&flags.Source)
	options := Options{Open: func() (*tenant.Tenant, error) {
		err := reader.Open()
		return reader.Tenant, err
	}}
	if flags.Folder != "" { // Credentials may be missing, but a recording that was asked for may not.
		if options.Recording, err = options.Open(); err != nil {
			return err
		}
	}

	reader.Step("Reviewing the plan")
	r := Judge(ctx, plan, options)
	reader.End() // An outage is no error here: the review calls what it could not read "not judged".
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}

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

func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func readPlan(ctx context.Context, s command.Surroundings, file string) (*planjson.Plan, error) {
	// Opening or reading a terminal or a pipe does not end on Ctrl-C by itself.
	type result struct {
		plan *planjson.Plan
		err  error
	}
	done := make(chan result, 1)
	go func() {
		plan, err := parsePlan(s, file)
		done <- result{plan, err}
	}()
	select {
	case <-ctx.Done():
		return nil, errors.New("interrupted")
	case r := <-done:
		return r.plan, r.err
	}
}

func parsePlan(s command.Surroundings, name string) (*planjson.Plan, error) {
	if name == "-" {
		return planjson.Parse("standard input", s.Stdin)
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the plan: %w. %s", err, planjson.HowToMake)
	}
	defer file.Close()
	return planjson.Parse(name, file)
}
