package reference

import (
	"maps"
	"slices"
)

// Kind is what a Trait is about. Its text completes "applies only to some ...".
type Kind string

const (
	User        Kind = "users"
	Group       Kind = "groups"
	Role        Kind = "roles"
	Guest       Kind = "guests"
	Location    Kind = "locations"
	Platform    Kind = "platforms"
	ClientApp   Kind = "client apps"
	UserRisk    Kind = "levels of user risk"
	SignInRisk  Kind = "levels of sign-in risk"
	InsiderRisk Kind = "levels of insider risk"
	Method      Kind = "methods"
	Control     Kind = "controls"
)

// hasOneValue reports whether one trait of this kind rules out the others.
func (k Kind) hasOneValue() bool {
	return slices.Contains([]Kind{User, Platform, ClientApp, UserRisk, SignInRisk, InsiderRisk, Method}, k)
}

// Trait is something that is true or false of a sign-in, such as "is by a member of this group".
// Something that we do not understand is a trait too. It equals only itself, and any sign-in may have or lack it.
type Trait struct {
	Kind  Kind
	Value string
}

// Condition holds for a sign-in that has one of AnyOf and none of NoneOf. An empty AnyOf holds for all.
type Condition struct{ AnyOf, NoneOf []Trait }

// SignIns is the set of sign-ins for which every condition holds.
type SignIns []Condition

func (s SignIns) and(other SignIns) SignIns { return slices.Concat(s, other) }

// implies reports whether one of the conditions is plainly at least as narrow as other.
func (s SignIns) implies(other Condition) bool {
	return slices.ContainsFunc(s, func(c Condition) bool {
		return isSubset(other.NoneOf, c.NoneOf) && (len(other.AnyOf) == 0 || (len(c.AnyOf) > 0 && isSubset(c.AnyOf, other.AnyOf)))
	})
}

func isSubset(some, all []Trait) bool {
	return !slices.ContainsFunc(some, func(t Trait) bool { return !slices.Contains(all, t) })
}

// signIn is a sign-in of which some traits are decided.
type signIn struct {
	traits map[Trait]bool
	// taken holds the kinds that have their one value.
	taken map[Kind]bool
}

func (s signIn) has(t Trait) (has, decided bool) {
	has, decided = s.traits[t]
	return has, decided || s.taken[t.Kind]
}

// mayBeIn reports whether s can still be in the set, and which undecided traits that depends on.
func (s signIn) mayBeIn(set SignIns) (may bool, undecided []Trait) {
	var mustLack, mayHave []Trait
	for _, c := range set {
		excluded, open := s.hasAny(c.NoneOf)
		mustLack = append(mustLack, open...)
		included, open := s.hasAny(c.AnyOf)
		mayHave = append(mayHave, open...)
		if excluded || (len(c.AnyOf) > 0 && !included && open == nil) {
			return false, nil
		}
	}
	return true, append(mustLack, mayHave...) // The first leave no choice, so a search is quicker to start with them.
}

func (s signIn) hasAny(traits []Trait) (found bool, undecided []Trait) {
	for _, t := range traits {
		switch has, decided := s.has(t); {
		case has:
			return true, nil
		case !decided:
			undecided = append(undecided, t)
		}
	}
	return false, undecided
}

// isIn takes s to lack every trait that is undecided.
func (s signIn) isIn(set SignIns) bool {
	return !slices.ContainsFunc(set, func(c Condition) bool {
		included, _ := s.hasAny(c.AnyOf)
		excluded, _ := s.hasAny(c.NoneOf)
		return excluded || (len(c.AnyOf) > 0 && !included)
	})
}

// maxSteps bounds a search. Only a demand that several policies cover between them takes more than a few.
const maxSteps = 5_000

// findSignIn looks for a sign-in that is in wanted and in none of refused.
// It returns false only with proof that there is none, so a search that runs out of steps returns true.
func findSignIn(wanted SignIns, refused []SignIns) (example signIn, found bool) {
	// Conditions that wanted plainly meets need no search. So the same policy, or a wider one, ends it at its first step.
	refused = slices.Clone(refused)
	for i, set := range refused {
		refused[i] = slices.DeleteFunc(slices.Clone(set), wanted.implies)
	}
	s, steps := signIn{map[Trait]bool{}, map[Kind]bool{}}, 0
	var search func() bool
	search = func() bool {
		next, possible := s.nextToDecide(wanted, refused)
		if !possible {
			return false
		}
		if steps++; next == nil || steps > maxSteps {
			example.traits = maps.Clone(s.traits)
			return true
		}
		t := next[0]
		defer delete(s.traits, t)
		for _, has := range []bool{true, false} {
			if s.traits[t], s.taken[t.Kind] = has, has && t.Kind.hasOneValue(); search() {
				return true
			}
		}
		return false
	}
	found = search()
	return example, found
}

// nextToDecide returns the undecided traits of wanted, or else those of the refused set that has fewest.
// It returns none once s is sure to be in wanted and in none of refused.
func (s signIn) nextToDecide(wanted SignIns, refused []SignIns) (next []Trait, possible bool) {
	possible, ofWanted := s.mayBeIn(wanted)
	if !possible {
		return nil, false
	}
	for _, set := range refused {
		switch may, undecided := s.mayBeIn(set); {
		case may && undecided == nil:
			return nil, false
		case may && (next == nil || len(undecided) < len(next)):
			next = undecided
		}
	}
	if ofWanted != nil {
		return ofWanted, true
	}
	return next, true
}
