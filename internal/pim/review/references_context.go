package review

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

var guardKeys = []policy.Key{policy.ActivationMFA, policy.ActivationContextSwitch, policy.ContextClaim}

// exchangesGuard reports whether activation turns to a known context, or from one to MFA.
func (j comparison) exchangesGuard() bool {
	changesContext := j.before.ContextOn() != j.after.ContextOn() || (j.after.ContextOn() && !j.before.Agrees(j.after, policy.ContextClaim))
	return changesContext && j.after.Guarded() && !slices.ContainsFunc(guardKeys[1:], j.isUnknown)
}

func (j comparison) claimsToCompare() (claims []string) {
	if _, own := j.ownKey(guardKeys...); !own || !j.exchangesGuard() {
		return nil
	}
	for _, rules := range []policy.Rules{j.before, j.after} {
		if rules.ContextOn() {
			claims = append(claims, rules.Claim())
		}
	}
	return claims
}

// contextFindings checks a context that the change turns to. One that it gives up
// for MFA is asked about too, to tell whether that is a weakening.
func (j comparison) contextFindings() (found []Finding) {
	k, own := j.ownKey(policy.ContextClaim, policy.ActivationContextSwitch)
	if !own || !j.exchangesGuard() {
		return nil
	}
	if j.facts.ContextsErr != nil {
		return []Finding{j.notChecked(k, j.facts.ContextsErr)}
	}
	was, e := j.facts.GuardOf(j.before), j.facts.GuardOf(j.after).Context
	if was.Context.Doubt != "" {
		found = append(found, Finding{Key: k, Kind: BadReference, Title: "the context " + was.Context.Label + " may have demanded more than MFA", Detail: was.Context.Doubt})
	}
	switch {
	case e.NotChecked != nil:
		found = append(found, j.notChecked(k, e.NotChecked))
	case e.Problem != "":
		found = append(found, j.referenceFinding(k, fmt.Sprintf("the context %s %s", e.Label, e.Problem), e.Why))
	case e.EmergencyAccounts != nil && was.MFA:
		found = append(found, Finding{Key: k, Kind: Hazard, Title: "the context " + e.Label + " does not ask some accounts for MFA",
			Detail: fmt.Sprintf("Conditional Access excludes %s. So few are taken for emergency accounts. Check that they are.", policy.TextSet(e.EmergencyAccounts))})
	}
	if e.Blocks {
		found = append(found, Finding{Key: k, Kind: Hazard, Title: "the context " + e.Label + " blocks every activation",
			Detail: "A Conditional Access policy that targets it blocks all users, so only those whom it excludes can activate."})
	}
	return found
}

// withGuardsCompared judges an exchange of MFA or a context by what each demands.
// Where that cannot be read, loosenings stand as they are.
func (j comparison) withGuardsCompared(loosenings []policy.Loosening) []policy.Loosening {
	if j.facts == nil || j.facts.ContextsErr != nil || !j.before.Guarded() || len(j.claimsToCompare()) == 0 {
		return loosenings
	}
	reason := reference.Weakening(j.facts.GuardOf(j.before), j.facts.GuardOf(j.after))
	loosenings = slices.DeleteFunc(loosenings, func(l policy.Loosening) bool { return l.Key == policy.ContextClaim })
	givenUp := slices.IndexFunc(guardKeys, func(k policy.Key) bool {
		switchedOff := policy.IsOn(j.before.Switch(k)) && policy.IsOff(j.after.Switch(k))
		return switchedOff || (k == policy.ContextClaim && j.before.ContextOn())
	})
	if reason == "" || givenUp < 0 {
		return loosenings
	}
	k := guardKeys[givenUp]
	loosenings = slices.DeleteFunc(loosenings, func(l policy.Loosening) bool { return l.Key == k })
	return append(loosenings, policy.Loosening{Key: k, Old: j.before.Show(k), New: j.after.Show(k), Reason: reason})
}
