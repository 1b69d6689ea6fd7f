package record

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/transport"
)

// Command saves a tenant in a folder that serve loads.
type Command struct {
	selection Selection
	out       string
	anonymise bool
	source    command.Source
}

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	return s.WithShared(&Command{}, &cobra.Command{
		Use:   "record --out FOLDER",
		Short: "Save a tenant's policies, and what they point at, in a folder",
		Long: "Record saves a copy of the tenant, which serve and the other commands take with --tenant.\n" +
			"It signs in from the provider's ARM_ and PIM_ variables, and sends Graph and Azure only GET.",
		Example: "  tfpim record --out tenant --discover-groups\n  tfpim record --out tenant --anonymise >stand-ins.txt",
	})
}

func (c *Command) AddFlags(flags *flag.FlagSet) {
	flags.StringVar(&c.out, "out", "", "`folder` to save to; it must be new, be empty, or hold a recording, which is replaced")
	flags.Func("group", command.GroupUsage, c.selection.AddGroups)
	flags.BoolVar(&c.selection.DiscoverGroups, "discover-groups", false, command.DiscoverUsage)
	flags.Func("scope", "also the policy of every Azure role at the scope with this `id`; repeat the flag for more", c.selection.AddScope)
	flags.BoolVar(&c.selection.SkipDirectoryRoles, "skip-directory-roles", false, "record only the groups and scopes")
	flags.Func("skip-role", "leave out this directory `role`, by name or template id; repeat the flag for more", func(role string) error {
		c.selection.SkipRoles = append(c.selection.SkipRoles, role)
		return nil
	})
	flags.BoolVar(&c.anonymise, "anonymise", false, "replace names, addresses and ids, for sharing")
	flags.BoolVar(&c.anonymise, "anonymize", false, "the same as --anonymise")
	c.source.AddTimeoutFlags(flags, transport.DefaultRetryTimeout)
}

func (c *Command) check() error {
	switch s := c.selection; {
	case strings.TrimSpace(c.out) == "":
		return errors.New("there is no folder to save to. Name one, as in --out tenant")
	case !s.NeedsGraph() && len(s.Scopes) == 0:
		return errors.New("--skip-directory-roles leaves nothing to record. Add --group, --discover-groups or --scope, or remove it")
	case s.SkipDirectoryRoles && len(s.SkipRoles) > 0:
		return errors.New("--skip-directory-roles already leaves every role out. Remove it, or --skip-role")
	}
	return fixture.CheckDestination(c.out)
}

func (c *Command) Run(ctx context.Context, s command.Surroundings) error {
	if err := c.check(); err != nil {
		return err
	}
	reader := s.NewReader(&c.source)
	if err := c.open(reader); err != nil {
		return err
	}
	clients := reader.Clients
	// The endpoint shows when a shell still points at a fixture.
	reader.Begin(fmt.Sprintf("Recording %s (sign-in: %s)", c.endpoints(clients), clients.Connection.Method))
	began := s.Clock.Now()
	result, err := Read(ctx, clients, c.selection, reader.Step)
	reader.End()

	var replaced []Replacement
	if err == nil && c.anonymise {
		result.Recording, replaced, err = Anonymise(result.Recording)
	}
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	if err != nil {
		return fmt.Errorf("%w\nNothing was saved to %s", err, c.out)
	}
	result.RecordedAt = began
	if err := fixture.WriteRecording(c.out, result.Recording); err != nil {
		return err
	}
	return c.printClosingLines(s, result, replaced)
}

// open fails before any request if a service that the selection needs is out of reach.
func (c *Command) open(reader *command.Reader) error {
	switch err, services := reader.Open(), &reader.Clients.Connection; {
	case err != nil:
		return err
	case c.selection.NeedsGraph() && services.Graph.Unavailable != nil:
		return reader.CannotSignIn(services.Graph.Unavailable)
	case len(c.selection.Scopes) > 0 && services.ARM.Unavailable != nil:
		return reader.CannotSignIn(services.ARM.Unavailable)
	}
	return nil
}

func (c *Command) endpoints(clients connect.Clients) string {
	var used []string
	if c.selection.NeedsGraph() {
		used = append(used, fmt.Sprintf("%s/%s", clients.Connection.Graph.Endpoint, clients.Graph.Version()))
	}
	if len(c.selection.Scopes) > 0 {
		used = append(used, clients.Connection.ARM.Endpoint)
	}
	return strings.Join(used, " and ")
}

func (c *Command) printClosingLines(s command.Surroundings, result Result, replaced []Replacement) error {
	for _, line := range result.Omissions {
		fmt.Fprintln(s.Stderr, line)
	}
	roles, groups := count(len(result.Directory), "directory role"), count(len(result.Groups), "group")
	saved := roles + " and " + groups
	if len(result.Scopes) > 0 {
		saved = roles + ", " + groups + " and " + count(len(result.Scopes), "Azure scope")
	}
	fmt.Fprintf(s.Stderr, "Saved %s to %s.\n", saved, c.out)
	switch {
	case !c.anonymise:
		fmt.Fprintln(s.Stderr, "It holds the tenant's names, addresses and ids. To share it, record with --anonymise.")
	case len(replaced) > 0:
		fmt.Fprintln(s.Stderr, "Rehearse with these stand-ins. The list is saved nowhere; keep it, and do not share it with the recording.")
		return printReplacements(s.Stdout, replaced)
	}
	return nil
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func printReplacements(w io.Writer, replaced []Replacement) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, r := range replaced {
		fmt.Fprintf(table, "%s\t%q\t-> %q\n", r.Kind, r.Original, r.StandIn)
	}
	return table.Flush()
}
