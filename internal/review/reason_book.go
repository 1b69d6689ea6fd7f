package review

import (
	"slices"
	"sync"

	"terraform-provider-pim/internal/board"
	"terraform-provider-pim/internal/policy"
)

// reasonBook holds where each weakening_reason of a run was spent, and where it is relied on.
// Unlike the ledger it goes by reason, since the policy or the tenant may not be known yet.
type reasonBook struct {
	options Options

	mu     sync.Mutex
	places map[string][]place // by topic
}

// place is as much as is known of a policy.
type place struct {
	Target     policy.Target `json:"target"`
	Unresolved bool          `json:"unresolved"`
	Tenant     string        `json:"tenant"`
	Endpoint   string        `json:"endpoint"`
}

func placeOf(c Change) place {
	return place{Target: c.Target, Unresolved: c.Unresolved, Tenant: c.Tenant, Endpoint: c.Endpoint}
}

func (p place) mayBe(known place) bool {
	return MayBeSamePolicy(known.Target, p.Target, p.Unresolved) && mayAgree(p.Tenant, known.Tenant) && mayAgree(p.Endpoint, known.Endpoint)
}

func spentTopic(reason string) string  { return "spent " + policy.Fold(reason) }
func reliedTopic(reason string) string { return "relied on " + policy.Fold(reason) }

// spend reports whether a change of this run relies on the reason there.
func (b *reasonBook) spend(reason string, at place) bool {
	b.add(spentTopic(reason), at, true) // The apply may find a weakening that the plan did not.
	return slices.ContainsFunc(b.read(reliedTopic(reason)), func(relied place) bool { return relied.mayBe(at) })
}

// relyOn reports whether the reason was spent there.
func (b *reasonBook) relyOn(reason string, at place) bool {
	b.add(reliedTopic(reason), at, b.options.HasAliases)
	return slices.ContainsFunc(b.read(spentTopic(reason)), at.mayBe)
}

func (b *reasonBook) add(topic string, at place, forOtherProcesses bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.places[topic] = append(b.places[topic], at)
	if forOtherProcesses {
		leaveNote(b.options, topic, at)
	}
}

func (b *reasonBook) read(topic string) []place {
	noted := board.Read[place](b.options.Notes, topic)
	b.mu.Lock()
	defer b.mu.Unlock()
	return append(noted, b.places[topic]...)
}
