package adopt

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// guards is what stands in the way of an activation. A greater value is stricter.
type guards uint8

const (
	byMFA guards = 1 << iota
	byContext
	byApproval
)

func guardsOf(r policy.Rules) (g guards) {
	for guard, on := range map[guards]bool{byMFA: r.MFAOn(), byContext: r.ContextOn(), byApproval: policy.IsOn(r.Switch(policy.ApprovalSwitch))} {
		if on {
			g |= guard
		}
	}
	return g
}

// broken is the same for all of a tier's members.
func (t *tier) broken() guards { return t.members[0].broken }

func (t *tier) workingGuards() guards { return guardsOf(t.whole) &^ t.broken() }

func (g guards) String() string {
	var words []string
	for i, word := range []string{"approval", "context", "mfa"} {
		if g&(byApproval>>i) != 0 {
			words = append(words, word)
		}
	}
	return cmp.Or(strings.Join(words, "_"), "unguarded")
}

var limitKey = policy.Key{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}

const noLimit = policy.Duration(math.MaxInt64)

func (t *tier) activationLimit() policy.Duration {
	if limit := t.whole[policy.ActivationExpiration].Expiration.MaximumDuration; limit != nil {
		return *limit
	}
	return noLimit
}

func (t *tier) needsTicket() bool {
	return policy.IsOn(t.whole[policy.ActivationEnablement].Enablement.Ticket)
}

// expires holds where no assignment can be permanent.
func (t *tier) expires() bool {
	return !slices.ContainsFunc(policy.KindExpiration.RuleIDs(), func(id policy.RuleID) bool {
		return id != policy.ActivationExpiration && !policy.IsOn(t.whole[id].Expiration.Required)
	})
}

func strictestFirst(a, b *tier) int {
	return cmp.Or(
		cmp.Compare(b.workingGuards(), a.workingGuards()),
		cmp.Compare(a.activationLimit(), b.activationLimit()),
		falseFirst(b.needsTicket(), a.needsTicket()),
		falseFirst(b.expires(), a.expires()),
		cmp.Compare(len(b.members), len(a.members)),
	)
}

// traits can tell apart tiers whose guards and limit are the same.
var traits = []struct {
	word  string
	holds func(*tier) bool
}{
	{"incomplete", func(t *tier) bool { return len(gaps(t.whole)) > 0 }},
	{"ticket", (*tier).needsTicket},
	{"expiring", (*tier).expires},
	{"groups", func(t *tier) bool { return t.holdsOnly(policy.Target.IsGroup) }},
	{"azure", func(t *tier) bool { return t.holdsOnly(policy.Target.IsAzure) }},
	{"extensions", func(t *tier) bool {
		return slices.ContainsFunc(t.whole.IDs(), func(id policy.RuleID) bool { return id.Kind == policy.KindExtension })
	}},
}

func (t *tier) holdsOnly(kind func(policy.Target) bool) bool {
	return !slices.ContainsFunc(t.members, func(m *member) bool { return !kind(m.target) })
}

// nameTiers gives names such as approval_mfa_2h, and adds to them only what keeps them apart.
func nameTiers(tiers []*tier) {
	for _, t := range tiers {
		t.name = t.workingGuards().String()
		if limit := t.activationLimit(); limit != noLimit {
			t.name += "_" + briefly(limit)
		}
		if t.broken() != 0 {
			t.name += "_broken_" + t.broken().String()
		}
	}
	for _, trait := range traits {
		for _, namesakes := range byName(tiers) {
			having := slices.DeleteFunc(slices.Clone(namesakes), func(t *tier) bool { return !trait.holds(t) })
			if len(having) == len(namesakes) {
				continue
			}
			for _, t := range having {
				t.name += "_" + trait.word
			}
		}
	}
	for _, namesakes := range byName(tiers) {
		for i, t := range namesakes[1:] {
			t.name += fmt.Sprint("_", i+2)
		}
	}
}

func byName(tiers []*tier) [][]*tier { return groupBy(tiers, func(t *tier) string { return t.name }) }

// briefly counts in hours where it can, as the portal does.
func briefly(limit policy.Duration) string {
	switch {
	case limit%policy.Hour == 0:
		return fmt.Sprintf("%dh", limit/policy.Hour)
	case limit%policy.Minute == 0:
		return fmt.Sprintf("%dm", limit/policy.Minute)
	}
	return fmt.Sprintf("%ds", limit)
}
