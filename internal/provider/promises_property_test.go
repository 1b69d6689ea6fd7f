package provider_test

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"terraform-provider-pim/internal/fixture"
)

// trial is one policy under random runs. It holds promises 1, 2 and 6 by what
// the server stores, and knows nothing of how the provider judges.
type trial struct {
	*world
	t   *rapid.T
	ref fixture.Ref
	// everStated holds the dials that a resource which restores has stated.
	everStated map[*dial]bool

	// found is the policy as the run found it, with the portal's edits since.
	found, last reading
	// moved and loosened are what the provider's writes have done to it.
	moved, loosened map[*dial]bool
	edited          map[*dial]bool
	edits           []turn
	advance         bool
}

func TestRandomRunsKeepThePromises(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		tr := &trial{world: worldOf(t, fixture.Embedded()).withFewRoles(), t: t, everStated: map[*dial]bool{}}
		tr.options.PeerPatience = 2 * time.Second
		tr.ref = rapid.SampledFrom([]fixture.Ref{global, azureOwner, members}).Draw(t, "policy")
		tr.checksReferences = oneIn(t, 2, "references")
		tr.edit(tr.ref, contextRule, `{"claimValue":"c1"}`)
		for _, d := range dials {
			tr.turn(turn{d, 0})
		}
		tr.afterEachApply(tr.betweenResources)
		actors := drawActors(t)
		for round := range 5 {
			for _, edit := range drawTurns(t, "edits before", 4) {
				tr.turn(edit)
			}
			tr.play(drawRound(t, actors, round))
		}
	})
}

// turn edits the policy in the portal, which does not let MFA and a context be on together.
func (tr *trial) turn(edit turn) bool {
	after := read(tr.server.Rules(tr.ref))
	if after[edit.dial] = edit.to; after[mfaDial] == 0 && after[contextDial] == 1 {
		return false
	}
	tr.server.Edit(tr.ref, edit.ruleID, portalUser, edit.positions[edit.to].store)
	return true
}

func (tr *trial) observe() {
	now := read(tr.server.Rules(tr.ref))
	for _, d := range dials {
		if now[d] != tr.last[d] {
			tr.moved[d] = true
			tr.loosened[d] = tr.loosened[d] || d.looser(d, tr.found, now)
		}
	}
	tr.last = now
}

func (tr *trial) betweenResources() {
	tr.observe()
	if len(tr.edits) == 0 {
		return
	}
	edit := tr.edits[0]
	if tr.edits = tr.edits[1:]; tr.last[edit.dial] != edit.to && tr.turn(edit) {
		tr.found[edit.dial], tr.last[edit.dial], tr.edited[edit.dial] = edit.to, edit.to, true
	}
	if tr.advance { // Terraform may have reached other resources already, whose reads may then be five seconds old.
		tr.clock.Advance(6 * time.Second)
	}
}

func (tr *trial) play(r round) {
	tr.found, tr.last = read(tr.server.Rules(tr.ref)), read(tr.server.Rules(tr.ref))
	tr.moved, tr.loosened, tr.edited = map[*dial]bool{}, map[*dial]bool{}, map[*dial]bool{}
	tr.edits, tr.advance, tr.arguments = r.edits, r.parallelism > 1, r.arguments()
	config := r.config(tr.ref, tr.alias())
	tr.t.Logf("round %d, with %q over %v:\n%s", r.number, r.flags(), tr.found, config)

	var planned, applied result
	if r.saved {
		if planned = tr.plan(config, append(r.flags(), "-out=saved")...); !planned.ok {
			tr.checkRefusal(planned)
			return
		}
		applied = tr.run("apply", "-json", r.flags()[0], "saved")
	} else {
		applied = tr.apply(config, r.flags()...)
		planned = applied
	}
	tr.observe()
	tr.t.Logf("the plan said:\n%s\nthe apply said:\n%s", planned.text, applied.text)

	managed := r.managed(planned.changes)
	for _, a := range r.actors {
		for d := range a.states {
			tr.everStated[d] = tr.everStated[d] || a.restores
		}
	}
	tr.checkLeftAlone(managed, planned)
	tr.checkNothingWeakenedQuietly(r, planned, applied)
	foreseeable := !r.hasUnknowns() && len(tr.edited) == 0
	switch {
	case applied.ok:
		tr.checkOneApplyIsEnough(managed, config)
	case foreseeable && (len(applied.patches()) > 0 || r.saved) && applied.find("error", "on_destroy") == nil:
		tr.t.Fatalf("the plan passed and its apply failed:\n%s", applied.text)
	default:
		tr.checkRefusal(applied)
	}
}

func (tr *trial) checkRefusal(r result) {
	for _, d := range r.find("error") {
		// A cycle is Terraform's own objection to some uses of create_before_destroy.
		if !regexp.MustCompile(`^(Weakening|Cannot change|Two resources manage|Cycle:) `).MatchString(d.Summary) {
			tr.t.Fatalf("the run failed, and not by a refusal:\n%s", r.text)
		}
	}
}

func (tr *trial) checkLeftAlone(managed reading, planned result) {
	destroys := slices.ContainsFunc(slices.Collect(maps.Values(planned.changes)), func(action string) bool { return action == "delete" || action == "replace" })
	for d := range tr.moved {
		if _, stated := managed[d]; !stated && (!destroys || !tr.everStated[d]) {
			tr.t.Fatalf("%s was changed, and no resource manages it", d)
		}
	}
}

func (tr *trial) checkNothingWeakenedQuietly(r round, planned, applied result) {
	for d, looser := range tr.loosened {
		said := slices.Concat(planned.find("warning", "Weakening", d.words), applied.find("warning", "Weakening", d.words))
		switch {
		case !looser:
		case len(said) == 0:
			tr.t.Fatalf("%s was weakened without a word", d)
		case r.gated && !slices.ContainsFunc(said, func(d diagnostic) bool { return strings.Contains(d.Detail, r.reason()) }):
			tr.t.Fatalf("%s was weakened under the gate, without a new reason", d)
		case len(tr.edited) == 0 && planned.find("warning", "Weakening", d.words) == nil && planned.find("warning", "Not judged") == nil:
			tr.t.Fatalf("the plan neither named the weakening of %s nor said that it could not judge it", d)
		}
	}
}

func (tr *trial) checkOneApplyIsEnough(managed reading, config string) {
	for d, want := range managed {
		if !tr.edited[d] && tr.last[d] != want {
			tr.t.Fatalf("%s is %s after an apply that succeeded, want %s", d, d.positions[tr.last[d]].hcl, d.positions[want].hcl)
		}
	}
	if len(tr.edited) == 0 {
		tr.plan(config).isEmpty()
	}
}
