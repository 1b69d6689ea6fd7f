package reference

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// Strength is how a user must have signed in. A higher one satisfies a lower.
type Strength int

const (
	NoMFA Strength = iota
	AnyMFA
	Passwordless
	PhishingResistant
)

// Demand is what a user must satisfy to activate.
type Demand struct {
	Blocks   bool
	Strength Strength
	// Others are further controls, in words, such as "a compliant device".
	Others policy.TextSet
}

var PlainMFA = Demand{Strength: AnyMFA}

func (d Demand) protects() bool { return d.Blocks || d.Strength > NoMFA }

// And is what it takes to satisfy both.
func (d Demand) And(other Demand) Demand {
	return Demand{Blocks: d.Blocks || other.Blocks, Strength: max(d.Strength, other.Strength), Others: policy.NewTextSet(slices.Concat(d.Others, other.Others)...)}
}

// Or is what it takes at the least to satisfy one of them.
func (d Demand) Or(other Demand) Demand {
	switch {
	case d.Covers(other):
		return other
	case other.Covers(d):
		return d
	case !d.protects():
		return d
	case !other.protects():
		return other
	}
	return Demand{Strength: min(d.Strength, other.Strength)}
}

// Covers reports whether d asks for all that other does.
func (d Demand) Covers(other Demand) bool {
	return d.Blocks || (!other.Blocks && d.Strength >= other.Strength && len(other.Others.Without(d.Others)) == 0)
}

func (d Demand) String() string {
	if d.Blocks {
		return "what nobody can give"
	}
	parts := slices.Clone([]string(d.Others))
	if d.Strength > NoMFA {
		parts = slices.Insert(parts, 0, map[Strength]string{AnyMFA: "MFA", Passwordless: "passwordless MFA", PhishingResistant: "phishing-resistant MFA"}[d.Strength])
	}
	return cmp.Or(strings.Join(parts, " and "), "nothing")
}
