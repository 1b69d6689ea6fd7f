package peers

import (
	"context"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
)

// Write is one change that Terraform has asked to apply.
type Write struct {
	meeting *Meeting
	peer    Peer
	// partners are the waiting resources whose changes go in the same write.
	partners []Peer
	// seen is the other resources at the latest decision, and missing the findings that one of them could still fix.
	seen     []Peer
	missing  []review.Finding
	timedOut bool
}

// Verdict is what a write may send over one read.
type Verdict struct {
	// Own is the resource's settings, and Partners those of the resources that it needs and that need it.
	Own, Partners policy.Rules
	Findings      []review.Finding
	// Wait is set where nothing is to be sent yet, because a partner may come.
	Wait bool
}

func (v Verdict) Want() policy.Rules { return v.Partners.Merge(v.Own) }

// BeginWrite announces that Terraform has asked for a change.
func (m *Meeting) BeginWrite(p Peer) *Write {
	w := &Write{meeting: m, peer: p}
	w.enter(Applying)
	return w
}

func (w *Write) enter(stage Stage) {
	w.peer.Stage = stage
	w.meeting.Announce(w.peer)
}

// End tells the other resources how the write went.
func (w *Write) End(succeeded bool) {
	if succeeded {
		w.enter(Applied)
	} else {
		w.enter(Failed)
	}
}

// Decide judges the change over the first read of a write, and chooses its partners.
// It must be called with the policy locked, so that no partner gives up while it is being written.
func (w *Write) Decide(live policy.Rules, judge Judge) Verdict {
	w.seen = w.meeting.others(w.peer)
	asked := where(w.seen, func(p Peer) bool { return p.Stage != Planned })
	w.peer.Change.Want = w.peer.Change.Want.Except(w.peer.Change.Succeeded(changesOf(asked)))

	needed := where(asked, changesOneOf(fixingSettings(judge(w.peer.Change, nil))))
	waiting := where(needed, func(p Peer) bool { return p.Stage == Waiting })
	w.partners = where(waiting, func(p Peer) bool {
		theirs := judge(p.Change, changesOf(with(without(waiting, p), w.peer)))
		return !review.HasError(theirs) && !slices.ContainsFunc(w.stillFixable(theirs), isSerious)
	})
	v := w.Confirm(live, judge)

	for _, other := range where(needed, func(p Peer) bool { return p.Stage == Failed }) {
		withIt := judge(w.peer.Change, changesOf(with(w.partners, other)))
		if i := slices.IndexFunc(v.Findings, func(f review.Finding) bool { return f.IsFixable() && !isAmong(f, withIt) }); i >= 0 {
			v.Findings = append(v.Findings, partnerFailedFinding(v.Findings[i]))
		}
	}
	v.Findings = w.stillFixable(v.Findings)
	w.missing = worthWaitingFor(v.Findings)
	if v.Wait = len(w.missing) > 0 && !w.timedOut; v.Wait {
		w.enter(Waiting)
		return v
	}

	if i := slices.IndexFunc(w.missing, w.meeting.needsOf(w.peer).hadPartner); i >= 0 && !review.HasError(v.Findings) {
		v.Findings = append(v.Findings, partnerMissingFinding(w.missing[i]))
	}
	v.Findings = withOrderingAdvice(w.peer, v.Findings, w.meeting.partnerLikelihood(w.peer, w.missing))
	w.enter(Applying)
	return v
}

// Confirm judges the change and its partners over a later read of the same write.
func (w *Write) Confirm(live policy.Rules, judge Judge) Verdict {
	v := Verdict{Own: w.peer.Change.Over(live, nil).Want, Findings: judge(w.peer.Change, changesOf(w.partners))}
	for _, p := range w.partners {
		v.Partners = v.Partners.Merge(p.Change.Over(live, nil).Want)
		theirs := judge(p.Change, changesOf(with(without(w.partners, p), w.peer)))
		v.Findings = append(v.Findings, slices.DeleteFunc(theirs, func(f review.Finding) bool { return !f.IsError() })...)
	}
	return v
}

func changesOneOf(keys []policy.Key) func(Peer) bool {
	return func(p Peer) bool { return slices.ContainsFunc(keys, p.Change.Covers) }
}

// stillFixable takes out of each finding's FixedBy the settings that another resource has settled.
func (w *Write) stillFixable(found []review.Finding) []review.Finding {
	isSettled := func(k policy.Key) bool {
		return slices.ContainsFunc(w.seen, func(p Peer) bool {
			return p.Change.Unchanged.States(k) || (p.Change.Covers(k) && (p.Stage == Applied || p.Stage == Failed))
		})
	}
	for i, f := range found {
		found[i].FixedBy = slices.DeleteFunc(slices.Clone(f.FixedBy), isSettled)
	}
	return found
}

// Wait returns when there is news of a resource that the latest decision lacked, or none is taken to come.
// The policy must not be locked meanwhile.
func (w *Write) Wait(ctx context.Context) {
	keys := fixingSettings(w.missing)
	relevant := func(peers []Peer) []Peer {
		return where(peers, func(p Peer) bool {
			return slices.ContainsFunc(keys, p.Change.Unchanged.States) || (p.Stage != Planned && changesOneOf(keys)(p))
		})
	}
	before := relevant(w.seen)
	w.timedOut = !w.meeting.room.wait(ctx, w.meeting.writeTimeout(w.peer, w.missing, before), func() bool {
		return !slices.EqualFunc(before, relevant(w.meeting.others(w.peer)), func(a, b Peer) bool { return a.ID == b.ID && a.Stage == b.Stage })
	})
}

// WaitForSetting waits until another resource has written a setting, and reports whether one did.
func (w *Write) WaitForSetting(ctx context.Context, k policy.Key) bool {
	m := w.meeting
	return m.room.wait(ctx, m.planTimeout(w.peer, []review.Finding{{Severity: review.Refusal, FixedBy: []policy.Key{k}}}), func() bool {
		return slices.ContainsFunc(m.others(w.peer), func(p Peer) bool { return p.Stage == Applied && p.Change.Covers(k) })
	})
}
