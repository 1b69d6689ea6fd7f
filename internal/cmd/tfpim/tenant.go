package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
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
	// recordedGroups are those whose policies the recording holds, however they were chosen.
	recordedGroups []string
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
		src.recordedGroups = groupsOf(recorded)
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
	return tenant.New(clients, tenant.Options{Clock: s.clock}), nil
}

func groupsOf(recorded *fixture.Tenant) (ids []string) {
	for _, ref := range recorded.Refs() {
		if ref.GroupID != "" {
			ids = append(ids, ref.GroupID)
		}
	}
	return ids
}

// selection takes --discover-groups of a recording to mean all its groups, and with them those that PIM listed, if it has that list.
func (src *source) selection(ctx context.Context, t *tenant.Tenant) tenant.Selection {
	s := tenant.Selection{DirectoryRoles: !src.skipDirectoryRoles, GroupIDs: src.GroupIDs, DiscoverGroups: src.DiscoverGroups, Scopes: src.Scopes}
	if src.folder != "" && src.DiscoverGroups {
		_, err := t.PIMGroups(ctx)
		s.GroupIDs, s.DiscoverGroups = slices.Concat(s.GroupIDs, src.recordedGroups), err == nil
	}
	return s
}

// survey reads every directory role's policy, and what the flags add. One that cannot be read has its Err.
func (s surroundings) survey(ctx context.Context, t *tenant.Tenant, src *source) ([]tenant.Named, error) {
	if src.skipDirectoryRoles && len(src.GroupIDs)+len(src.Scopes) == 0 && !src.DiscoverGroups {
		return nil, errors.New("--skip-directory-roles leaves nothing to read. Add --group, --discover-groups or --scope, or remove it")
	}
	progress := s.newProgress()
	defer progress.end()
	progress.say("Listing the policies")
	selection := src.selection(ctx, t)
	selection.Progress = func(done, total int) { progress.say(fmt.Sprintf("Reading policy %d of %d", done, total)) }
	policies, err := t.Survey(ctx, selection)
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
