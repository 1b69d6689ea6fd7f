package reference

import (
	"cmp"
	"slices"
	"strings"
)

// Demand is what a policy asks of the sign-ins that it applies to. The zero value asks for nothing.
type Demand struct {
	// Words name it, such as "MFA and a compliant device".
	Words string
	// Failures are the ways to fall short of it.
	Failures []SignIns
	// withoutMFA names those of its alternatives that are not MFA, if it has alternatives.
	withoutMFA string
}

var (
	MFA   = Needs("MFA", Trait{Control, "mfa"})
	Block = Demand{Words: "what nobody can give", Failures: []SignIns{{}}}
)

// Needs is the demand for one of the traits.
func Needs(words string, oneOf ...Trait) Demand {
	return Demand{Words: words, Failures: []SignIns{{{NoneOf: oneOf}}}}
}

// AllOf is the demand that fails when one of them does.
func AllOf(demands ...Demand) Demand {
	if len(demands) == 1 {
		return demands[0]
	}
	all := Demand{Words: joinWords(demands, " and ")}
	if strings.Contains(all.Words, " or ") {
		all.Words = joinWords(demands, ", and ")
	}
	for _, d := range demands {
		all.Failures = append(all.Failures, d.Failures...)
	}
	return all
}

// OneOf is the demand that fails when all of them do. With none to choose from, it asks for nothing.
func OneOf(demands ...Demand) Demand {
	if len(demands) < 2 {
		return AllOf(demands...)
	}
	one := Demand{Words: joinWords(demands, " or "), withoutMFA: joinWords(slices.DeleteFunc(slices.Clone(demands), Demand.asksForMFA), " or ")}
	for _, failure := range OneOf(demands[1:]...).Failures {
		one.Failures = append(one.Failures, demands[0].When(failure...).Failures...)
	}
	return one
}

// When is d, asked only of the sign-ins that meet the conditions.
func (d Demand) When(conditions ...Condition) Demand {
	narrowed := Demand{Words: d.Words}
	for _, failure := range d.Failures {
		narrowed.Failures = append(narrowed.Failures, failure.and(conditions))
	}
	return narrowed
}

// Named is d in other words.
func (d Demand) Named(words string) Demand { return Demand{Words: words, Failures: d.Failures} }

func (d Demand) String() string { return cmp.Or(d.Words, "nothing") }

func (d Demand) blocks() bool {
	return slices.ContainsFunc(d.Failures, func(failure SignIns) bool { return len(failure) == 0 })
}

// slipsPast looks for a sign-in that fails d and is in none of refused.
func (d Demand) slipsPast(refused []SignIns) (example signIn, found bool) {
	for _, failure := range d.Failures {
		if example, found = findSignIn(failure, refused); found {
			break
		}
	}
	return example, found
}

func (d Demand) asksForMFA() bool {
	_, without := MFA.slipsPast(d.Failures)
	return !without && !d.blocks()
}

func joinWords(demands []Demand, separator string) string {
	var words []string
	for _, d := range demands {
		if d.Words != "" && !slices.Contains(words, d.Words) {
			words = append(words, d.Words)
		}
	}
	return strings.Join(words, separator)
}
