package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/clock"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/record"
	"terraform-provider-pim/internal/transport"
)

type recordOptions struct {
	record.Selection
	out          string
	anonymise    bool
	retryTimeout time.Duration
}

func parseRecord(args []string, stderr io.Writer) (recordOptions, error) {
	var o recordOptions
	flags := flag.NewFlagSet("pim-fixture record", flag.ContinueOnError)
	flags.Usage = func() {
		fmt.Fprint(stderr, "Usage: pim-fixture record --out FOLDER [flags]\n\n"+
			"It signs in from the provider's ARM_ and PIM_ variables, and sends Graph only GET.\n\n")
		flags.PrintDefaults()
	}
	flags.StringVar(&o.out, "out", "", "`folder` to save to; it must be new, be empty, or hold a recording, which is replaced")
	flags.Func("group", "also record the groups with these object `ids`; repeat the flag, or separate them with commas", o.addGroups)
	flags.BoolVar(&o.SkipDirectoryRoles, "skip-directory-roles", false, "record only the groups")
	flags.Func("skip-role", "leave out this directory `role`, by name or template id; repeat the flag for more", func(role string) error {
		o.SkipRoles = append(o.SkipRoles, role)
		return nil
	})
	flags.BoolVar(&o.anonymise, "anonymise", false, "replace names, addresses and ids, for sharing")
	flags.BoolVar(&o.anonymise, "anonymize", false, "the same as --anonymise")
	flags.DurationVar(&o.retryTimeout, "retry-timeout", transport.DefaultRetryTimeout, "retry one request through throttling and faults for this `duration`")
	switch err := parseFlags(flags, args, stderr); {
	case err != nil:
		return o, err
	case strings.TrimSpace(o.out) == "":
		return o, errors.New("there is no folder to save to. Name one, as in --out tenant")
	case o.SkipDirectoryRoles && len(o.GroupIDs) == 0:
		return o, errors.New("--skip-directory-roles leaves nothing to record. Add --group, or remove it")
	case o.SkipDirectoryRoles && len(o.SkipRoles) > 0:
		return o, errors.New("--skip-directory-roles already leaves every role out. Remove it, or --skip-role")
	case o.retryTimeout <= 0:
		return o, errors.New("--retry-timeout must be more than zero, such as 10m")
	}
	return o, nil
}

func (o *recordOptions) addGroups(list string) error {
	typed := strings.Fields(strings.NewReplacer(",", " ", ";", " ", "\ufeff", "").Replace(list))
	if len(typed) == 0 {
		// Most likely an unset variable, which must not give a recording without its groups.
		return errors.New("it names no group. Give an object id, or remove the flag")
	}
	for _, text := range typed {
		id, err := policy.ParseID(text)
		if err != nil {
			return err
		}
		if !slices.Contains(o.GroupIDs, id) {
			o.GroupIDs = append(o.GroupIDs, id)
		}
	}
	return nil
}

// recorder is what record takes from its surroundings. Zero values are the real ones.
type recorder struct {
	auth.Options
	clock clock.Clock
}

func (r recorder) run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	o, err := parseRecord(args, stderr)
	if err != nil {
		return err
	}
	if err := fixture.CheckDestination(o.out); err != nil {
		return err
	}
	client, err := r.connect(o.retryTimeout, stderr)
	if err != nil {
		return err
	}
	recording, err := record.Read(ctx, client, o.Selection, stderr)
	var replaced []record.Replacement
	if err == nil && o.anonymise {
		recording, replaced, err = record.Anonymise(recording)
	}
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	if err != nil {
		return fmt.Errorf("%w\nNothing was saved to %s", err, o.out)
	}
	if err := fixture.WriteRecording(o.out, recording); err != nil {
		return err
	}

	fmt.Fprintf(stderr, "Saved %s and %s to %s.\n", count(len(recording.Directory), "directory role"), count(len(recording.Groups), "group"), o.out)
	switch {
	case !o.anonymise:
		fmt.Fprintln(stderr, "It holds the tenant's names, addresses and ids. To share it, record with --anonymise.")
	case len(replaced) > 0:
		fmt.Fprintln(stderr, "Rehearse with these stand-ins. The list is saved nowhere; keep it, and do not share it with the recording.")
		return printReplacements(stdout, replaced)
	}
	return nil
}

func (r recorder) connect(retryTimeout time.Duration, progress io.Writer) (*graph.Client, error) {
	if r.Getenv == nil {
		r.Getenv = os.Getenv
	}
	version, err := graph.ParseVersion(r.Getenv("PIM_API_VERSION"))
	if err != nil {
		return nil, fmt.Errorf("PIM_API_VERSION: %w", err)
	}
	connection, err := auth.Connect(auth.Settings{}, r.Options)
	if err = cmp.Or(err, connection.Graph.Unavailable); err != nil {
		return nil, fmt.Errorf("cannot sign in: %w\nrecord reads no provider block, so set the provider's ARM_ and PIM_ variables", err)
	}
	// The endpoint shows when a shell still points at a fixture.
	fmt.Fprintf(progress, "Recording %s/%s (sign-in: %s)\n", connection.Graph.Endpoint, version, connection.Method)
	return graph.NewClient(version, transport.Options{
		Endpoint: connection.Graph.Endpoint, Scope: connection.Graph.Scope, Credential: connection.Graph.Credential,
		UserAgent: "pim-fixture", RetryTimeout: retryTimeout, Transport: r.Transport, Clock: r.clock, Logger: slog.New(waitLog{progress}),
	})
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func printReplacements(w io.Writer, replaced []record.Replacement) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, r := range replaced {
		fmt.Fprintf(table, "%s\t%q\t-> %q\n", r.Kind, r.Original, r.StandIn)
	}
	return table.Flush()
}

// waitLog shows the client's waits and nothing else of its log, so that a long
// pause does not look like a hang.
type waitLog struct{ w io.Writer }

func (waitLog) Enabled(context.Context, slog.Level) bool { return true }
func (l waitLog) WithAttrs([]slog.Attr) slog.Handler     { return l }
func (l waitLog) WithGroup(string) slog.Handler          { return l }

func (l waitLog) Handle(_ context.Context, entry slog.Record) error {
	fields := map[string]string{}
	for attribute := range entry.Attrs {
		fields[attribute.Key] = attribute.Value.String()
	}
	if wait, err := time.ParseDuration(fields["wait"]); err == nil {
		fmt.Fprintf(l.w, "  Waiting %s: %s\n", wait.Round(100*time.Millisecond), fields["reason"])
	}
	return nil
}
