package policy

import (
	"encoding/json"
	"errors"
)

// Live is one role's policy as the service returned it.
type Live struct {
	ID         string
	Target     Target
	Rules      Rules
	ModifiedAt string // "" for a policy that nobody has changed
	ModifiedBy string
	// Err says why the rules are missing. It is kept here so that one bad
	// policy does not fail the others of a list.
	Err error

	// Raw keeps each rule in the service's own words, so that what the provider
	// does not know is sent back unchanged.
	Raw map[RuleID]json.RawMessage
}

// ErrNoRules marks a policy that was listed without its rules.
var ErrNoRules = errors.New("the policy was listed without its rules")
