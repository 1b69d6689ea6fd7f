package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/planfile"
	"terraform-provider-pim/internal/planreview"
	"terraform-provider-pim/internal/tenant"
)

type reviewFlags struct {
	source
	document
	timeout         time.Duration
	failOnWeakening bool
}

func (s surroundings) reviewCommand() *cobra.Command {
	flags := reviewFlags{document: document{formats: []string{"markdown", "json"}}}
	command := &cobra.Command{
		Use: "review PLAN.json", Short: "Say what a plan does to security, as a pull request's comment",
		Long:    "PLAN.json is the output of terraform show -json, or - for standard input. The tenant is read only for new resources.",
		Example: "  terraform plan -out=tfplan\n  terraform show -json tfplan | tfpim review -",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one plan's file, or - for standard input. " + planfile.HowToMake)
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error { return s.review(command.Context(), args[0], &flags) },
	}
	flags.addTenantFlag(command)
	flags.document.addFlags(command)
	command.Flags().DurationVar(&flags.timeout, "timeout", 2*time.Minute, "how long to read the tenant, after which new resources are not judged")
	command.Flags().BoolVar(&flags.failOnWeakening, "fail-on-weakening", false, "exit with 2 on what is weakened or not judged, unless it has a weakening_reason")
	return command
}

func (s surroundings) review(ctx context.Context, file string, flags *reviewFlags) error {
	if err := flags.check(); err != nil {
		return err
	}
	if isSameFile(file, flags.out) {
		return fmt.Errorf("--out would replace the plan %s. Give it another file", file)
	}
	plan, err := s.readPlan(ctx, file)
	if err != nil {
		return err
	}
	options := planreview.Options{Open: func() (*tenant.Tenant, error) { return s.open(&flags.source) }}
	if flags.folder != "" { // Credentials may be missing, but a recording that was asked for may not.
		if options.Recording, err = s.open(&flags.source); err != nil {
			return err
		}
	}

	progress := s.newProgress()
	progress.say("Reviewing the plan")
	limited, cancel := context.WithTimeout(ctx, flags.timeout)
	defer cancel()
	r := planreview.Judge(limited, plan, options)
	progress.end()
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}

	render := r.WriteMarkdown
	if flags.format == "json" {
		render = r.WriteJSON
	}
	if err := flags.write(s.stdout, render); err != nil {
		return err
	}
	if flags.failOnWeakening && !r.Passed() {
		fmt.Fprintln(s.stderr, "The plan has a weakening, or a change that could not be judged, with no weakening_reason.")
		return errFailOn
	}
	return nil
}

func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func (s surroundings) readPlan(ctx context.Context, file string) (*planfile.Plan, error) {
	read := func() ([]byte, error) { return os.ReadFile(file) }
	label := file
	if file == "-" {
		read, label = func() ([]byte, error) { return io.ReadAll(s.stdin) }, "standard input"
	}
	// A read from a terminal or a pipe does not end on Ctrl-C by itself.
	var content []byte
	done := make(chan error, 1)
	go func() {
		var err error
		content, err = read()
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, errors.New("interrupted")
	case err := <-done:
		if err != nil {
			return nil, fmt.Errorf("cannot read the plan: %w. %s", err, planfile.HowToMake)
		}
	}
	return planfile.Parse(label, content)
}
