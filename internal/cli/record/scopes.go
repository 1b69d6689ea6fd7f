package record

import (
	"context"
	"encoding/json"
	"net/http"
	"path"
	"slices"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/arm"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

func (r *reader) readScopes(ctx context.Context, s Selection) (err error) {
	r.Scopes = map[string]fixture.ScopeRecording{}
	for i, scope := range s.Scopes {
		r.say("Reading scope %d of %d: %s", i+1, len(s.Scopes), scope)
		if r.Scopes[scope], err = r.scope(ctx, scope); err != nil {
			return err
		}
	}
	return nil
}

// scope records the untouched policies too, as a role that is left out has no policy in the copy.
func (r *reader) scope(ctx context.Context, scope string) (read fixture.ScopeRecording, err error) {
	what := "the policies of " + scope
	read.Assignments, err = r.arm.RawAssignments(ctx, scope)
	if err == nil && slices.ContainsFunc(read.Assignments, lacksRules) {
		read.Policies, err = r.arm.RawPolicies(ctx, scope)
		read = r.withoutBrokenRoles(scope, read)
	}
	switch {
	case err != nil:
		return read, explain(what, tenant.ScopeError(scope, err))
	case len(read.Assignments) == 0:
		return read, failure(what, "Azure lists no policy with rules there. Check --scope; if the scope is new, run again in a few minutes", nil)
	}

	switch read.RoleDefinitions, err = r.arm.RawRoleDefinitions(ctx, scope); {
	case transport.Status(err) == http.StatusForbidden:
		r.omit("Going on without the role definitions of %s, which need the role %s there.", scope, arm.RoleToRead)
	case err != nil:
		return read, explain("the role definitions of "+scope, err)
	}
	return read, nil
}

// withoutBrokenRoles keeps one damaged policy of a thousand from failing the scope.
func (r *reader) withoutBrokenRoles(scope string, read fixture.ScopeRecording) fixture.ScopeRecording {
	read.Policies = slices.DeleteFunc(read.Policies, lacksRules)
	hasRules := map[string]bool{}
	for _, item := range read.Policies {
		hasRules[policy.Fold(summarise(item).Name)] = true
	}
	read.Assignments = slices.DeleteFunc(read.Assignments, func(item json.RawMessage) bool {
		s := summarise(item)
		broken := len(s.rules()) == 0 && !hasRules[policy.Fold(path.Base(s.Properties.PolicyID))]
		if broken {
			r.omit("Going on without %s at %s: Azure lists its policy without the rules.", s.azureRole(), scope)
		}
		return broken
	})
	return read
}
