// Package record is tfpim record. It reads a tenant, with GET alone, into a recording
// that the fixture can serve, and anonymises recordings for sharing.
package record

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/arm"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
)

// Selection says what to record.
type Selection struct {
	command.Choice
	SkipDirectoryRoles bool
	// SkipRoles are names or template ids, as typed.
	SkipRoles []string
}

// NeedsGraph is false where only Azure scopes are selected. Graph is then asked nothing.
func (s Selection) NeedsGraph() bool {
	return !s.SkipDirectoryRoles || s.DiscoverGroups || len(s.GroupIDs) > 0
}

// Result is a recording, and a line for each thing that it lacks.
type Result struct {
	fixture.Recording
	Omissions []string
}

// reader fills in its result step by step.
type reader struct {
	graph    *graph.Client
	arm      *arm.Client
	progress func(line string)
	Result
}

func (r *reader) say(format string, args ...any) { r.progress(fmt.Sprintf(format, args...)) }

func (r *reader) omit(format string, args ...any) {
	if line := fmt.Sprintf(format, args...); !slices.Contains(r.Omissions, line) {
		r.Omissions = append(r.Omissions, line)
	}
}

// Read returns all that was selected, or an error with its cure. It leaves
// nothing out without saying so, as a part would pass for the whole in a rehearsal.
func Read(ctx context.Context, clients connect.Clients, s Selection, progress func(line string)) (Result, error) {
	r := &reader{graph: clients.Graph, arm: clients.ARM, progress: progress}
	r.APIVersion = string(clients.Graph.Version())
	// Groups and scopes come first, as their ids are what is most often mistyped.
	for _, step := range []func(context.Context, Selection) error{r.readGroups, r.readScopes, r.readDirectory, r.readReferences} {
		if err := step(ctx, s); err != nil {
			return Result{}, err
		}
	}
	sortLists(r.Recording)
	return r.Result, nil
}

func (r *reader) readDirectory(ctx context.Context, s Selection) (err error) {
	if s.SkipDirectoryRoles {
		return nil
	}
	if r.RoleDefinitions, err = r.roleDefinitions(ctx); err != nil {
		return err
	}
	r.Directory, err = r.directory(ctx, rolesOf(r.RoleDefinitions), s.SkipRoles)
	return err
}

func (r *reader) roleDefinitions(ctx context.Context) ([]json.RawMessage, error) {
	r.say("Reading the role definitions")
	definitions, err := r.graph.RawRoleDefinitions(ctx)
	if transport.Status(err) == http.StatusForbidden {
		r.omit("Going on without the role definitions, which need %s. In this recording, custom roles and "+
			"newer built-in roles are known by template id only.", graph.PermissionReadRoles)
		return nil, nil
	}
	if err != nil {
		return nil, explain("the role definitions", err)
	}
	return definitions, nil
}
