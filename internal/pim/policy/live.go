package policy

import (
	"context"
	"encoding/json"
	"errors"
	"regexp"
	"time"
)

// Live is one role's policy as the service returned it.
type Live struct {
	ID         string
	Target     Target
	Rules      Rules
	ModifiedAt string // "" for a policy that nobody has changed
	ModifiedBy string
	// ReadAt is when the request was sent.
	ReadAt time.Time
	// Err says why the rules are missing. It is kept here so that one bad
	// policy does not fail the others of a list.
	Err error

	// Raw keeps each rule in the service's own words, so that what the provider
	// does not know is sent back unchanged.
	Raw map[RuleID]json.RawMessage
	// OtherRules are those that the provider does not know, for a write that must send all.
	OtherRules []json.RawMessage
}

// Snapshot is a policy in the middle of a run.
type Snapshot struct {
	Live
	// Found is the rules without the run's own writes. Changes are judged by it,
	// so that it does not matter which of a policy's resources went first.
	Found Rules
}

// ErrNoRules marks a policy that was listed without its rules.
var ErrNoRules = errors.New("the policy was listed without its rules")

var tenantInPolicyID = regexp.MustCompile(`(?i)^Directory(?:Role)?_([0-9a-f-]{36})_`)

// TenantOfPolicy returns the tenant that a policy id names, or "". Only a
// directory role's does.
func TenantOfPolicy(policyID string) string {
	if match := tenantInPolicyID.FindStringSubmatch(policyID); match != nil {
		return Fold(match[1])
	}
	return ""
}

// Base is the read that a write is merged over.
type Base interface {
	// Fresh is asked before every try, because a retry can come minutes after the first.
	Fresh(context.Context) (Live, error)
	// Expired reports whether what Fresh gave has grown too old to be sent.
	Expired() bool
}
