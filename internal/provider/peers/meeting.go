// Package peers is where the resources that share a policy meet. Terraform shows a
// provider one resource at a time, in no fixed order. So each resource announces its
// change here, and one that needs another, as MFA off needs a context on, waits for it.
package peers

import (
	"fmt"
	"slices"
	"sync"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/outside"
)

// Stage is how far Terraform has come with a resource.
type Stage string

const (
	Planned Stage = ""
	// Applying and the stages after it mean that Terraform has asked for the change.
	Applying Stage = "applying"
	// Waiting offers the change to a partner's write.
	Waiting Stage = "waiting"
	Applied Stage = "applied"
	Failed  Stage = "failed"
)

// Peer is one resource's part in one policy.
type Peer struct {
	// ID is the same in all that one call of Terraform announces.
	ID     string        `json:"id"`
	Stage  Stage         `json:"stage"`
	Change review.Change `json:"change"`
	// Original holds the resource's values from before Terraform, for whichever resource manages those settings next.
	Original policy.Rules `json:"original"`
	// NotInherited holds the settings that the resource applied while nobody offered such values.
	NotInherited policy.Rules `json:"not_inherited"`

	Place `json:"-"`
	// Type is the resource's type, or "" for one that has left the configuration.
	Type string `json:"-"`
}

// Place is the policy at which a resource meets others.
type Place struct {
	policy.Subject
	// Unresolved is set while the policy or the rule is not known. Such a resource meets nobody.
	Unresolved bool
	// Tenant and Endpoint tell aliases whether they mean the same policy. Tenant is "" where it cannot be told.
	Tenant, Endpoint string
}

func (p Place) topic(of string) string { return fmt.Sprintln(of, p.Endpoint, p.Tenant, p.Target) }

// Judge is review.Judge for one policy as it was read.
type Judge func(own review.Change, others []review.Change) []review.Finding

// Meeting is the resources of one plan, or of one apply. It is safe for concurrent use.
type Meeting struct {
	outside  outside.View
	timeouts Timeouts
	room     *waitingRoom

	mu    sync.Mutex
	peers map[policy.Target][]Peer
	// applying is set once Terraform has asked for a change.
	applying bool
	needs    notebook[need]
	// heldReasons are those of the states in the plan, and usedReasons those that new resources rely on.
	heldReasons notebook[string]
	usedReasons notebook[usedReason]
	applied     notebook[policy.Rules]
}

func NewMeeting(view outside.View, timeouts Timeouts) *Meeting {
	files := view.Files()
	return &Meeting{
		outside: view, timeouts: timeouts.withDefaults(), room: newWaitingRoom(view), peers: map[policy.Target][]Peer{},
		needs: notebook[need]{files: files}, heldReasons: notebook[string]{files: files}, usedReasons: notebook[usedReason]{files: files},
		applied: notebook[policy.Rules]{files: files},
	}
}

// Busy marks a call of Terraform as under way until done is called. A resource waits for as long as any is.
func (m *Meeting) Busy() (done func()) { return m.room.enter() }

// Applying reports whether the run is known to be past its plan. Terraform plans each change again during an apply, and does not say so.
func (m *Meeting) Applying() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.applying || m.outside.Command().AppliesSavedPlan
}

// Announce tells the policy's other resources of a peer, in place of what it announced before.
func (m *Meeting) Announce(p Peer) {
	if p.Unresolved {
		return
	}
	m.mu.Lock()
	m.peers[p.Target] = with(m.peers[p.Target], p)
	m.applying = m.applying || p.Stage != Planned
	m.mu.Unlock()
	if files := m.outside.Files(); files.HasAliases() {
		files.Post(p.topic("peers"), p)
	}
	m.room.wake()
}

func with(peers []Peer, p Peer) []Peer { return append(without(peers, p), p) }

func without(peers []Peer, p Peer) []Peer {
	return where(peers, func(other Peer) bool { return other.ID != p.ID })
}

func where(peers []Peer, keep func(Peer) bool) []Peer {
	return slices.DeleteFunc(slices.Clone(peers), func(p Peer) bool { return !keep(p) })
}

func changesOf(peers []Peer) (changes []review.Change) {
	for _, p := range peers {
		changes = append(changes, p.Change)
	}
	return changes
}

// others lists the policy's other resources, those of aliases included.
func (m *Meeting) others(p Peer) (others []Peer) {
	if p.Unresolved {
		return nil
	}
	if files, notes := m.outside.Files(), []Peer{}; files.HasAliases() && files.Read(p.topic("peers"), &notes) {
		for _, note := range notes {
			others = with(others, note)
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return append(others, without(m.peers[p.Target], p)...)
}

// Inherit returns the values from before Terraform that other resources hold for the settings that p has applied.
func (m *Meeting) Inherit(p Peer, applied policy.Rules) (original policy.Rules) {
	for _, other := range m.others(p) {
		original = other.Original.Filter(applied.States).Merge(original)
	}
	m.Announce(Peer{ID: p.ID + " applied", Stage: Applied, Place: p.Place, NotInherited: applied.Except(original)})
	return original
}

// NotInherited returns those of a restore's values that came too late for the resource which manages them now.
func (m *Meeting) NotInherited(p Peer, values policy.Rules) policy.Rules {
	others := m.others(p)
	return values.Filter(func(k policy.Key) bool {
		return slices.ContainsFunc(others, func(other Peer) bool { return other.NotInherited.States(k) })
	})
}

// notebook keeps notes by topic, and shares them with the command's other processes.
type notebook[T any] struct {
	files outside.Files
	mu    sync.Mutex
	notes map[string][]T
}

func (n *notebook[T]) add(topic string, note T) {
	n.files.Post(topic, note)
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.notes == nil {
		n.notes = map[string][]T{}
	}
	n.notes[topic] = append(n.notes[topic], note)
}

// read returns the notes of other processes first.
func (n *notebook[T]) read(topic string) (notes []T) {
	n.files.Read(topic, &notes)
	n.mu.Lock()
	defer n.mu.Unlock()
	return append(notes, n.notes[topic]...)
}
