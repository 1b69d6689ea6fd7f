package reference

import (
	"context"

	"terraform-provider-pim/internal/pim/policy"
)

// Questions is what a review needs to know of the directory and of Conditional Access.
type Questions struct {
	Claims []string
	// Approvers are to be checked. Of Names, only the names are wanted.
	Approvers, Names policy.Approvers
}

// Facts answers Questions. Its errors say why a part could not be read.
type Facts struct {
	// Contexts is by claim.
	Contexts    map[string]Enforcement
	ContextsErr error
	// Approvers holds those that could be read, even beside an error.
	Approvers    []Approver
	ApproversErr error
	// Names is by id.
	Names map[string]string
}

// GuardOf returns what an activation must pass under some rules.
func (f *Facts) GuardOf(rules policy.Rules) Guard {
	guard := Guard{MFA: rules.MFAOn()}
	if rules.ContextOn() {
		guard.Context = f.Contexts[rules.Claim()]
	}
	return guard
}

// Ask has a directory answer the questions about a policy.
func (q Questions) Ask(ctx context.Context, d Directory, target policy.Target) *Facts {
	facts := &Facts{Contexts: map[string]Enforcement{}}
	for _, claim := range q.Claims {
		if facts.ContextsErr == nil {
			facts.Contexts[claim], facts.ContextsErr = d.Enforcement(ctx, claim, target)
		}
	}
	if q.Approvers.Count() > 0 {
		facts.Approvers, facts.ApproversErr = d.Approvers(ctx, q.Approvers)
	}
	if q.Names.Count() > 0 {
		facts.Names = d.Names(ctx, q.Names)
	}
	return facts
}
