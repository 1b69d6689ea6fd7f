package tenant

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// Existence is what the directory, as opposed to PIM, says of a group or role.
type Existence int

const (
	NotAsked Existence = iota
	Exists
	Deleted
	// Hidden means that the caller may not ask.
	Hidden
)

// MissingError says that PIM lists no policy for a target.
type MissingError struct {
	Target    policy.Target
	Existence Existence
	// Partial is set where PIM listed a group's other policy, or this one
	// without its rules, or answered for the scope.
	Partial bool
	Waited  time.Duration
	Cause   error // the service's answer, where it was an error
}

func (e *MissingError) Error() string {
	return e.Target.Service() + " lists no policy for " + e.Target.String()
}
func (e *MissingError) Unwrap() error { return e.Cause }

// Gone reports whether the group, role or scope should be taken as deleted.
// Azure hides a scope from a caller without a role on it, so there it must say so.
func (e *MissingError) Gone() bool {
	return e.Existence == Deleted || (e.Existence == Hidden && !e.Partial && !e.Target.IsAzure())
}

// NotRecordedError says that a recording lacks a policy.
type NotRecordedError struct{ Target policy.Target }

func (e *NotRecordedError) Error() string { return "the recording lacks " + e.Target.String() }

// UnknownRoleError says that a name matches no role.
type UnknownRoleError struct {
	Name, Scope string
	Nearest     []string
	// Cause is set where the tenant's own roles could not be listed.
	Cause error
}

func (e *UnknownRoleError) Error() string { return fmt.Sprintf("no role is named %q", e.Name) }

// MissingRuleError says that a policy lacks a rule that is to be written.
type MissingRuleError struct{ Rule policy.RuleID }

func (e *MissingRuleError) Error() string { return "the policy has no rule " + e.Rule.String() }

// NotAppliedError says that the service accepted a write and does not show it.
type NotAppliedError struct {
	Service     string
	Unmet, Live policy.Rules
	Sends       int
	Waited      time.Duration
}

func (e *NotAppliedError) Error() string {
	var lines []string
	for k := range e.Unmet.Keys() {
		lines = append(lines, fmt.Sprintf("%s: wanted %s, %s holds %s", k, e.Unmet.Show(k), e.Service, e.Live.Show(k)))
	}
	return strings.Join(lines, "\n")
}

// SwapError is a failure halfway between MFA and an authentication context.
type SwapError struct {
	Err error
	// Off is the safeguard that had been switched off.
	Off policy.Key
	// UndoErr is nil where it has been switched on again.
	UndoErr error
}

func (e *SwapError) Error() string { return e.Err.Error() }
func (e *SwapError) Unwrap() error { return e.Err }

// ListError is a failure to tell which policies there are.
type ListError struct {
	// What completes "Cannot list ...".
	What string
	Err  error
}

func (e *ListError) Error() string { return e.Err.Error() }
func (e *ListError) Unwrap() error { return e.Err }

// MayBeCreated reports whether even a plan must allow that an apply is about to
// make the policy, whose group or scope it can know by then. A refusal is no such case,
// and nor is a subscription, whose id nobody knows before it is made.
func (e *MissingError) MayBeCreated() bool {
	return e.Target.IsGroup() || (e.Target.IsAzure() && transport.Status(e.Cause) == http.StatusNotFound &&
		!transport.HasCode(e.Cause, policy.CodeNoSubscription))
}

// BlamesAPolicy is MayBeOfOnePolicy without 403, for a caller who is about to blame a policy and not a permission.
func BlamesAPolicy(err error) bool {
	return MayBeOfOnePolicy(err) && transport.Status(err) != http.StatusForbidden
}

// MayBeOfOnePolicy reports whether a list of policies may have failed for the sake of one of them.
// It holds for any refusal but those that are known to be of the caller or the tenant.
func MayBeOfOnePolicy(err error) bool {
	status := transport.Status(err)
	refused := status/100 == 4 && status != http.StatusUnauthorized && !transport.IsOutage(err)
	return refused && !slices.ContainsFunc([]string{policy.CodeNoPermission, policy.CodeNoLicence}, func(code string) bool { return transport.HasCode(err, code) })
}
