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
		// Whoever states a limit answers for the switch that gives it effect.
		if limit := (policy.Key{Rule: k.Rule, Setting: policy.MaximumDuration}); k.Setting == policy.ExpirationRequired && floor.States(limit) {
			r.Keys = append(r.Keys, limit)
		}
		requirements = append(requirements, r)
		if k.Setting == policy.Recipients && !floor.States(policy.Key{Rule: k.Rule, Setting: policy.NotificationLevel}) {
			requirements = append(requirements, isSent(k.Rule))
		}
	}
	return requirements
}

// isSent asks that a notification's recipients get any mail at all.
func isSent(id policy.RuleID) Requirement {
	return Requirement{
		Keys: []policy.Key{{Rule: id, Setting: policy.NotificationLevel}, {Rule: id, Setting: policy.Recipients}}, Wants: "mail to its recipients",
		isMet: func(rules policy.Rules) bool { return !policy.SameText(*rules[id].Notification.Level, "None") },
		fix:   policy.Rules{id: {Notification: policy.Notification{Level: new("All")}}},
	}
}

func (r Requirement) key() policy.Key { return r.Keys[0] }

func (r Requirement) isGuard() bool { return r.floor != nil && policy.IsGuard(r.key()) }

// isDecided reports whether the rules say enough to judge the requirement.
func (r Requirement) isDecided(rules policy.Rules) bool {
	if r.key() == policy.ActivationMFA && rules.MFAOn() {
		return true
	}
	if r.key().Setting == policy.ExpirationRequired {
		return rules.States(r.key())
	}
	return !slices.ContainsFunc(r.Keys, func(k policy.Key) bool { return !rules.States(k) && rules.Counts(k) })
}

// claims lists the contexts whose Conditional Access decides the requirement.
func (r Requirement) claims(rules policy.Rules) (claims []string) {
	if !r.isGuard() || r.isMetByMFA(rules) {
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

func (r Requirement) isMetByMFA(rules policy.Rules) bool {
	return r.key() == policy.ActivationMFA && rules.MFAOn()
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
	switch {
	case !rules.Guarded() || len(r.claims(rules)) == 0:
		return passedIf(r.isMetByMFA(rules)), ""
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
	if err := least.Context.NotChecked; err != nil {
		return NotChecked, policy.Sentence(err)
	}
	if problem := least.Context.Problem; problem != "" {
		return NotChecked, fmt.Sprintf("The control's own context %s %s, so nothing can be compared with it.", least.Context.Label, problem)
	}
	if weaker := reference.Weakening(least, guard); weaker != "" {
		return Failed, fmt.Sprintf("A move to this from %s would be a weakening: %s.", r.floor.Claim(), weaker)
	}
	return Passed, ""
}
