package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/choice"
	"terraform-provider-pim/internal/connect"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/transport"
)

// source is where a command reads policies, and which.
type source struct {
	// folder is a recording, or "" for the tenant that the variables sign in to.
	folder string
	choice.Flags
	skipDirectoryRoles bool
	// recorded is the content of folder, once that is open.
	recorded *fixture.Tenant
}

func (src *source) addTenantFlag(command *cobra.Command) {
	command.Flags().Func("tenant", "read the recording in this `folder`, and not a live tenant", func(folder string) error {
		if src.folder = folder; strings.TrimSpace(folder) == "" { // A variable that was not set must not lead to the live tenant.
			return errors.New("it is empty. Name a recording's folder, or leave the flag out to read the live tenant")
		}
		return nil
	})
}

func (src *source) addFlags(command *cobra.Command) {
	src.addTenantFlag(command)
	command.Flags().Func("group", choice.GroupUsage, src.AddGroups)
	command.Flags().BoolVar(&src.DiscoverGroups, "discover-groups", false, choice.DiscoverUsage)
	command.Flags().Func("scope", choice.ScopeUsage, src.AddScope)
	command.Flags().BoolVar(&src.skipDirectoryRoles, "skip-directory-roles", false, "only the groups and scopes")
}

// open makes no request. A recording is served inside this process, with no socket.
func (s surroundings) open(src *source) (*tenant.Tenant, error) {
	signIn, settings := s.signIn, auth.Settings{}
	if src.folder != "" {
		recorded, err := fixture.Load(src.folder)
		if err != nil {
			return nil, err
		}
		src.recorded = recorded
		const nowhere = "http://127.0.0.1"
		signIn = auth.Options{Getenv: func(string) string { return "" }, Transport: fixture.New(recorded, fixture.Options{})}
		settings = auth.Settings{GraphEndpoint: nowhere, AccessToken: fixture.AccessToken, ARMEndpoint: nowhere, ARMAccessToken: fixture.ARMAccessToken}
	}
	version, err := graph.ParseVersion(s.signIn.Getenv("PIM_API_VERSION"))
	if err != nil {
		return nil, fmt.Errorf("PIM_API_VERSION: %w", err)
	}
	clients, err := connect.Open(settings, signIn, version, transport.Options{UserAgent: "tfpim", Clock: s.clock, Recorded: src.folder != ""})
	if err != nil {
		return nil, fmt.Errorf("cannot sign in: %w\ntfpim reads no provider block, so set the provider's ARM_ and PIM_ variables, or give --tenant a recording", err)
	}
	return tenant.New(clients, tenant.Options{Clock: s.clock, Recorded: src.folder != ""}), nil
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

// survey reads every directory role's policy, and what the flags add. One that cannot be read has its Err.
// gaps says what else a recording lacks.
func (s surroundings) survey(ctx context.Context, t *tenant.Tenant, src *source) (_ []tenant.Named, gaps []string, _ error) {
	if src.skipDirectoryRoles && len(src.GroupIDs)+len(src.Scopes) == 0 && !src.DiscoverGroups {
		return nil, nil, errors.New("--skip-directory-roles leaves nothing to read. Add --group, --discover-groups or --scope, or remove it")
	}
	progress := s.newProgress()
	defer progress.end()
	progress.say("Listing the policies")
	selection := tenant.Selection{
		DirectoryRoles: !src.skipDirectoryRoles, GroupIDs: src.GroupIDs, DiscoverGroups: src.DiscoverGroups, Scopes: src.Scopes,
		Progress: func(done, total int) { progress.say(fmt.Sprintf("Reading policy %d of %d", done, total)) },
	}
	if src.recorded != nil {
		gaps = fitToRecording(ctx, t, src.recorded, &selection)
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
