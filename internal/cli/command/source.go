package command

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/tenant"
)

// Source is where a command reads policies, and which.
type Source struct {
	// Folder is a recording, or "" for the tenant that the variables sign in to.
	Folder string
	Choice
	SkipDirectoryRoles bool
	// Recorded is the content of Folder, once that is open.
	Recorded *fixture.Tenant
}

func (src *Source) AddTenantFlag(cmd *cobra.Command) {
	cmd.Flags().Func("tenant", "read the recording in this `folder`, and not a live tenant", func(folder string) error {
		if src.Folder = folder; strings.TrimSpace(folder) == "" { // A variable that was not set must not lead to the live tenant.
			return errors.New("it is empty. Name a recording's folder, or leave the flag out to read the live tenant")
		}
		return nil
	})
}

func (src *Source) AddFlags(cmd *cobra.Command) {
	src.AddTenantFlag(cmd)
	cmd.Flags().Func("group", GroupUsage, src.AddGroups)
	cmd.Flags().BoolVar(&src.DiscoverGroups, "discover-groups", false, DiscoverUsage)
	cmd.Flags().Func("scope", ScopeUsage, src.AddScope)
	cmd.Flags().BoolVar(&src.SkipDirectoryRoles, "skip-directory-roles", false, "only the groups and scopes")
}

// Open makes no request. A recording is served inside this process, with no socket.
func (s Surroundings) Open(src *Source) (*tenant.Tenant, error) {
	signIn, settings := s.SignIn, auth.Settings{}
	if src.Folder != "" {
		recorded, err := fixture.Load(src.Folder)
		if err != nil {
			return nil, err
		}
		src.Recorded = recorded
		const nowhere = "http://127.0.0.1"
		signIn = auth.Options{Getenv: func(string) string { return "" }, Transport: fixture.New(recorded, fixture.Options{})}
		settings = auth.Settings{GraphEndpoint: nowhere, AccessToken: fixture.AccessToken, ARMEndpoint: nowhere, ARMAccessToken: fixture.ARMAccessToken}
	}
	version, err := graph.ParseVersion(s.SignIn.Getenv("PIM_API_VERSION"))
	if err != nil {
		return nil, fmt.Errorf("PIM_API_VERSION: %w", err)
	}
	clients, err := connect.Open(settings, signIn, version, transport.Options{UserAgent: "tfpim", Clock: s.Clock, Recorded: src.Folder != ""})
	if err != nil {
		return nil, fmt.Errorf("cannot sign in: %w\ntfpim reads no provider block, so set the provider's ARM_ and PIM_ variables, or give --tenant a recording", err)
	}
	return tenant.New(clients, tenant.Options{Clock: s.Clock, Recorded: src.Folder != ""}), nil
}

// fitToRecording takes --discover-groups to cover every recorded group, however it was chosen.
// It returns a sentence for each whole list that the selection needs and the recording lacks.
func fitToRecording(ctx context.Context, t *tenant.Tenant, recorded *fixture.Tenant, s *tenant.Selection) (gaps []string) {
	s.AlsoRoles = recorded.SkippedRoles()
	hasRoles := false
	for _, ref := range recorded.Refs() {
		hasRoles = hasRoles || ref.GroupID == ""
		if ref.GroupID != "" && s.DiscoverGroups {
			s.GroupIDs = append(s.GroupIDs, ref.GroupID)
		}
	}
	if s.DirectoryRoles && !hasRoles {
		gaps = append(gaps, "The recording has no directory roles. Give --skip-directory-roles here too, or record again without it.")
	}
	if s.DiscoverGroups {
		if _, err := t.PIMGroups(ctx); err != nil {
			s.DiscoverGroups = false
			gaps = append(gaps, "Only the recorded groups are covered, for want of the list of those that use PIM. "+tenant.Explain(err))
		}
	}
	return gaps
}

// Survey reads every directory role's policy, and what the flags add. One that cannot be read has its Err.
// gaps says what else a recording lacks.
func (s Surroundings) Survey(ctx context.Context, t *tenant.Tenant, src *Source) (_ []tenant.Named, gaps []string, _ error) {
	if src.SkipDirectoryRoles && len(src.GroupIDs)+len(src.Scopes) == 0 && !src.DiscoverGroups {
		return nil, nil, errors.New("--skip-directory-roles leaves nothing to read. Add --group, --discover-groups or --scope, or remove it")
	}
	progress := s.NewProgress()
	defer progress.End()
	progress.Step("Listing the policies")
	selection := tenant.Selection{
		DirectoryRoles: !src.SkipDirectoryRoles, GroupIDs: src.GroupIDs, DiscoverGroups: src.DiscoverGroups, Scopes: src.Scopes,
		Progress: func(done, total int) { progress.Step(fmt.Sprintf("Reading policy %d of %d", done, total)) },
	}
	if src.Recorded != nil {
		gaps = fitToRecording(ctx, t, src.Recorded, &selection)
	}
	policies, err := t.Survey(ctx, selection)
	if ctx.Err() != nil {
		return nil, nil, errors.New("interrupted")
	}
	return policies, gaps, explain(err)
}

// explain gives an error of the tenant its cause and cure.
func explain(err error) error {
	if failed, ok := errors.AsType[*tenant.ListError](err); ok {
		return fmt.Errorf("cannot list %s. %s", failed.What, tenant.Explain(err))
	}
	return err
}
