package baseline

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// Requirement is one thing that a control asks of a policy.
type Requirement struct {
	// Keys are the settings that decide it. A finding is about the first.
	Keys []policy.Key
	// Wants completes "The control asks for ...".
	Wants string
	// floor is set where the requirement is a setting of a floor.
	floor policy.Rules
	// isMet judges any other. fix meets it, or shows where a person's choice goes.
	isMet       func(policy.Rules) bool
	fix         policy.Rules
	needsChoice bool
}

var guardKeys = []policy.Key{policy.ActivationMFA, policy.ActivationContextSwitch, policy.ContextClaim}

// requirementsOf makes one of each setting that a floor demands. A context and its claim are one.
func requirementsOf(floor policy.Rules) (requirements []Requirement) {
	floor = floor.Demands()
	for k := range floor.Keys() {
		r := Requirement{Keys: []policy.Key{k}, Wants: wanted(floor, k), floor: floor}
		switch k {
		case policy.ContextClaim:
			continue
		case policy.ActivationMFA, policy.ActivationContextSwitch:
			r.Keys = append(r.Keys, slices.DeleteFunc(slices.Clone(guardKeys), func(other policy.Key) bool { return other == k })...)
		}
		requirements = append(requirements, r)
	}
	return requirements
}

func (r Requirement) key() policy.Key { return r.Keys[0] }

func (r Requirement) isGuard() bool { return r.floor != nil && policy.IsGuard(r.key()) }

// isDecided reports whether the rules say enough to judge the requirement.
func (r Requirement) isDecided(rules policy.Rules) bool {
	if r.key() == policy.ActivationMFA && rules.MFAOn() {
		return true
	}
	return !slices.ContainsFunc(r.Keys, func(k policy.Key) bool { return !rules.States(k) && rules.Counts(k) })
}

// claims lists the contexts whose Conditional Access decides the requirement.
func (r Requirement) claims(rules policy.Rules) (claims []string) {
	if !r.isGuard() || !rules.Guarded() || r.isMetAsWritten(rules) {
		return nil
	}
	if r.floor.Claim() != "" {
		claims = append(claims, r.floor.Claim())
	}
	if rules.ContextOn() {
		claims = append(claims, rules.Claim())
	}
	return claims
}

func (r Requirement) isMetAsWritten(rules policy.Rules) bool {
	if r.key() == policy.ActivationMFA {
		return rules.MFAOn()
	}
	return rules.ContextOn() && r.floor.Claim() != "" && policy.SameText(rules.Claim(), r.floor.Claim())
}

// check also returns a sentence on the context, where that decides.
func (r Requirement) check(rules policy.Rules, facts *reference.Facts) (_ Result, why string) {
	switch {
	case r.isGuard():
		return r.checkGuard(rules, facts)
	case r.floor != nil:
		return passedIf(!rules.Below(r.floor, r.key())), ""
	}
	return passedIf(r.isDecided(rules) && r.isMet(rules)), ""
}

func passedIf(isMet bool) Result {
	if isMet {
		return Passed
	}
	return Failed
}

// checkGuard lets an enforced context stand for MFA, and any guard for a context that demands no more.
func (r Requirement) checkGuard(rules policy.Rules, facts *reference.Facts) (Result, string) {
	claims := r.claims(rules)
	switch {
	case len(claims) == 0:
		return passedIf(r.isMetAsWritten(rules)), ""
	case facts == nil:
		return NotChecked, "Conditional Access was not read."
	case facts.ContextsErr != nil:
		return NotChecked, policy.Sentence(facts.ContextsErr)
	}
	guard, least := facts.GuardOf(rules), facts.GuardOf(r.floor)
	if err := guard.Context.NotChecked; err != nil {
		return NotChecked, policy.Sentence(err)
	}
	if problem := guard.Context.Problem; problem != "" && !guard.MFA {
		return Failed, fmt.Sprintf("Its context %s %s.", guard.Context.Label, problem)
	}
	if r.floor.Claim() == "" {
		return Passed, ""
	}
	if weaker := reference.Weakening(least, guard); weaker != "" {
		return Failed, fmt.Sprintf("Compared with %s, %s.", r.floor.Claim(), weaker)
	}
	return Passed, ""
}

// fixFor returns the settings that meet the requirement. With needsChoice they may loosen something, or hold a placeholder.
func (r Requirement) fixFor(rules policy.Rules) (fix policy.Rules, needsChoice bool) {
	k := r.key()
	if r.floor == nil {
		return r.fix, r.needsChoice
	}
	// A setting and its switch go together.
	wanted := r.floor.Filter(func(each policy.Key) bool {
		its, _ := each.Switch()
		mine, _ := k.Switch()
		return each == k || its == k || each == mine
	})
	raised := rules.Raised(r.floor, k)
	switch {
	case k == policy.ActivationMFA && rules.ContextOn():
		wanted[policy.ActivationContext] = policy.Rule{Context: policy.AuthenticationContext{Enabled: new(false)}}
	case k == policy.ActivationContextSwitch && r.floor.Claim() == "":
		return policy.Rules{k.Rule: {Context: policy.AuthenticationContext{Enabled: new(true), Claim: new("<id of an enforced context>")}}}, true
	case k == policy.ActivationContextSwitch && rules.MFAOn():
		wanted[policy.ActivationEnablement] = policy.Rule{Enablement: policy.Enablement{MFA: new(false)}}
	}
	return wanted.Merge(raised), raised == nil
}
