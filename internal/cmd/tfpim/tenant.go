package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/choice"
	"terraform-provider-pim/internal/connect"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/transport"
)

// source is where a command reads policies, and which.
type source struct {
	// folder is a recording, or "" for the tenant that the variables sign in to.
	folder string
	choice.Flags
	skipDirectoryRoles bool
}

func (src *source) addTenantFlag(command *cobra.Command) {
	command.Flags().StringVar(&src.folder, "tenant", "", "read the recording in this `folder`, and not a live tenant")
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
		s.matchToRecording(src, recorded)
		const nowhere = "http://127.0.0.1"
		signIn = auth.Options{Getenv: func(string) string { return "" }, Transport: fixture.New(recorded, fixture.Options{})}
		settings = auth.Settings{GraphEndpoint: nowhere, AccessToken: fixture.AccessToken, ARMEndpoint: nowhere, ARMAccessToken: fixture.ARMAccessToken}
	}
	version, err := graph.ParseVersion(s.signIn.Getenv("PIM_API_VERSION"))
	if err != nil {
		return nil, fmt.Errorf("PIM_API_VERSION: %w", err)
	}
	clients, err := connect.Open(settings, signIn, version, transport.Options{UserAgent: "tfpim", Clock: s.clock})
	if err != nil {
		return nil, fmt.Errorf("cannot sign in: %w\ntfpim reads no provider block, so set the provider's ARM_ and PIM_ variables, or give --tenant a recording", err)
	}
	return tenant.New(clients, tenant.Options{Clock: s.clock}), nil
}

// matchToRecording takes --discover-groups to mean the groups that were recorded, however they were chosen.
func (s surroundings) matchToRecording(src *source, recorded *fixture.Tenant) {
	if !src.DiscoverGroups {
		return
	}
	src.DiscoverGroups = false
	for _, ref := range recorded.Refs() {
		if ref.GroupID != "" {
			src.GroupIDs = append(src.GroupIDs, ref.GroupID)
		}
	}
	src.GroupIDs = policy.NewIDSet(src.GroupIDs...)
}

// survey reads every directory role's policy, and what the flags add. One that cannot be read has its Err.
func (s surroundings) survey(ctx context.Context, t *tenant.Tenant, src *source) ([]tenant.Named, error) {
	if src.skipDirectoryRoles && len(src.GroupIDs)+len(src.Scopes) == 0 && !src.DiscoverGroups {
		return nil, errors.New("--skip-directory-roles leaves nothing to read. Add --group, --discover-groups or --scope, or remove it")
	}
	progress := s.newProgress()
	defer progress.end()
	progress.say("Listing the policies")
	policies, err := t.Survey(ctx, tenant.Selection{
		DirectoryRoles: !src.skipDirectoryRoles, GroupIDs: src.GroupIDs, DiscoverGroups: src.DiscoverGroups, Scopes: src.Scopes,
		Progress: func(done, total int) { progress.say(fmt.Sprintf("Reading policy %d of %d", done, total)) },
	})
	if ctx.Err() != nil {
		return nil, errors.New("interrupted")
	}
	return policies, explain(err)
}

// explain gives an error of the tenant its cause and cure.
func explain(err error) error {
	if failed, ok := errors.AsType[*tenant.ListError](err); ok {
		return fmt.Errorf("cannot list %s. %s", failed.What, tenant.Explain(err))
	}
	return err
}
