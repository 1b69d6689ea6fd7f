package provider_test

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"terraform-provider-pim/internal/fixture"
)

// randomRun is one policy under random runs. It holds promises 1, 2 and 6 by what
// the server stores, and knows nothing of how the provider judges.
type randomRun struct {
	*world
	t   *rapid.T
	ref fixture.Ref
	// everStated holds the settings that a resource which restores has stated.
	everStated map[*drawnSetting]bool

	// found is the policy as the run found it, with the portal's edits since.
	found, last reading
	// moved and loosened are what the provider's writes have done to it.
	moved, loosened map[*drawnSetting]bool
	edited          map[*drawnSetting]bool
	edits           []portalEdit
	advance         bool
}

func TestRandomRunsKeepThePromises(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		tr := &randomRun{world: worldOf(t, fixture.Embedded()).withFewRoles(), t: t, everStated: map[*drawnSetting]bool{}}
		tr.options.PeerTimeouts.Plan, tr.options.PeerTimeouts.Apply = 2*time.Second, 2*time.Second
		tr.ref = rapid.SampledFrom([]fixture.Ref{global, azureOwner, members}).Draw(t, "policy")
		tr.checksReferences = oneIn(t, 2, "references")
		tr.edit(tr.ref, contextRule, `{"claimValue":"c1"}`)
		for _, d := range drawnSettings {
			tr.editInPortal(portalEdit{d, 0})
		}
		tr.afterEachApply(tr.betweenResources)
		actors := drawActors(t)
		for round := range 5 {
			for _, edit := range drawPortalEdits(t, "edits before", 4) {
				tr.editInPortal(edit)
			}
			tr.play(drawRound(t, actors, round))
		}
	})
}

// editInPortal edits the policy in the portal, which does not let MFA and a context be on together.
func (tr *randomRun) editInPortal(edit portalEdit) bool {
	after := read(tr.server.Rules(tr.ref))
	if after[edit.drawnSetting] = edit.to; after[mfaSetting] == 0 && after[contextSetting] == 1 {
		return false
	}
	tr.server.Edit(tr.ref, edit.ruleID, portalUser, edit.positions[edit.to].store)
	return true
}

func (tr *randomRun) observe() {
	now := read(tr.server.Rules(tr.ref))
	for _, d := range drawnSettings {
		if now[d] != tr.last[d] {
			tr.moved[d] = true
			tr.loosened[d] = tr.loosened[d] || d.looser(d, tr.found, now)
		}
	}
	tr.last = now
}

func (tr *randomRun) betweenResources() {
	tr.observe()
	if len(tr.edits) == 0 {
		return
	}
	tr.editDuringRun(tr.edits[0])
	tr.edits = tr.edits[1:]
	if tr.advance { // Terraform may have reached other resources already, whose reads may then be five seconds old.
		tr.clock.Advance(6 * time.Second)
	}
}

func (tr *randomRun) editDuringRun(edit portalEdit) {
	if tr.last[edit.drawnSetting] != edit.to && tr.editInPortal(edit) {
		tr.found[edit.drawnSetting], tr.last[edit.drawnSetting], tr.edited[edit.drawnSetting] = edit.to, edit.to, true
	}
}

// beyondTheDrawnSettings is the server's record with every setting at its first position.
func (tr *randomRun) beyondTheDrawnSettings() map[string]any {
	record := decode(encode(tr.server.Rules(tr.ref)))
	for _, d := range drawnSettings {
		d.positions[0].store(record[d.ruleID].(map[string]any))
	}
	return decode(encode(record))
}

func (tr *randomRun) play(r round) {
	tr.found, tr.last = read(tr.server.Rules(tr.ref)), read(tr.server.Rules(tr.ref))
	tr.moved, tr.loosened, tr.edited = map[*drawnSetting]bool{}, map[*drawnSetting]bool{}, map[*drawnSetting]bool{}
	tr.edits, tr.advance, tr.arguments = r.edits, r.parallelism > 1, r.arguments()
	config := r.config(tr.ref, tr.alias())
	tr.t.Logf("round %d, with %q over %v:\n%s", r.number, r.flags(), tr.found, config)

	var planned, applied result
	untouched := tr.beyondTheDrawnSettings()
	if r.pipeline.saved {
		if r.pipeline.applyIn != "config" {
			tr.goTo("")
		} else {
			tr.goTo("config")
		}
		if planned = tr.plan(config, append(r.flags(), "-out=saved")...); !planned.ok {
			tr.checkRefusal(planned)
			return
		}
		if r.pipeline.decoy {
			tr.saveAnother(drawRound(tr.t, r.actors, r.number).config(tr.ref, tr.alias()))
		}
		for _, edit := range r.pipeline.edits {
			tr.editDuringRun(edit)
		}
		applied = tr.goTo(r.pipeline.applyIn).run("apply", "-json", r.flags()[0], "saved")
		tr.observe()
		tr.checkOnlyWhatThePlanShowed(r, planned)
	} else {
		applied = tr.apply(config, r.flags()...)
		planned = applied
	}
	tr.observe()
	tr.t.Logf("the plan said:\n%s\nthe apply said:\n%s", planned.text, applied.text)

	if now := tr.beyondTheDrawnSettings(); !sameMeaning(untouched, now) {
		tr.t.Fatalf("the rest of the policy went from\n%s\nto\n%s", encode(untouched), encode(now))
	}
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
	case foreseeable && (len(applied.patches()) > 0 || r.pipeline.saved) && applied.find("error", "on_destroy") == nil && !isForWantOfSlots(r, applied):
		tr.t.Fatalf("the plan passed and its apply failed:\n%s", applied.text)
	default:
		tr.checkRefusal(applied)
	}
}

// isForWantOfSlots holds for the accepted limit: with one slot, the apply may take a pair in another order than the plan did.
func isForWantOfSlots(r round, applied result) bool {
	return r.parallelism == 1 && applied.find("error", "did not run the two together") != nil
}

func (tr *randomRun) checkRefusal(r result) {
	for _, d := range r.find("error") {
		// A cycle is Terraform's own objection to some uses of create_before_destroy.
		if !regexp.MustCompile(`^(Weakening|Cannot change|Two resources manage|Cycle:) `).MatchString(d.Summary) {
			tr.t.Fatalf("the run failed, and not by a refusal:\n%s", r.text)
		}
	}
}

// checkOnlyWhatThePlanShowed goes by terraform show -json, and by the plan's warnings of a restore.
func (tr *randomRun) checkOnlyWhatThePlanShowed(r round, planned result) {
	var plan struct {
		Changes []struct {
			Address string
			Change  struct {
				Actions       []string
				Before, After any
				Unknown       any `json:"after_unknown"`
			}
		} `json:"resource_changes"`
	}
	must(json.Unmarshal([]byte(tr.run("show", "-json", "saved").passes().raw), &plan))
	shown := map[*drawnSetting]bool{}
	for _, c := range plan.Changes {
		for _, a := range r.actors {
			for d := range a.states {
				path, isNew := a.pathOf(d), slices.Contains(c.Change.Actions, "create")
				differs := encode(valueAt(c.Change.Before, path)) != encode(valueAt(c.Change.After, path))
				isUnknown := strings.Contains(encode(valueAt(c.Change.Unknown, path)), "true")
				shown[d] = shown[d] || (a.address() == c.Address && (isNew || differs || isUnknown))
			}
		}
	}
	for d := range tr.moved {
		if !shown[d] && planned.find("warning", "Restoring", d.words+":") == nil {
			tr.t.Fatalf("%s was changed, and the plan did not show it:\n%s", d, planned.text)
		}
	}
}

// valueAt stops early at what is not an object.
func valueAt(value any, path []string) any {
	if object, ok := value.(map[string]any); ok && len(path) > 0 {
		return valueAt(object[path[0]], path[1:])
	}
	return value
}

func (tr *randomRun) checkLeftAlone(managed reading, planned result) {
	destroys := slices.ContainsFunc(slices.Collect(maps.Values(planned.changes)), func(action string) bool { return action == "delete" || action == "replace" })
	for d := range tr.moved {
		if _, stated := managed[d]; !stated && (!destroys || !tr.everStated[d]) {
			tr.t.Fatalf("%s was changed, and no resource manages it", d)
		}
	}
}

func (tr *randomRun) checkNothingWeakenedQuietly(r round, planned, applied result) {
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

func (tr *randomRun) checkOneApplyIsEnough(managed reading, config string) {
	for d, want := range managed {
		if !tr.edited[d] && tr.last[d] != want {
			tr.t.Fatalf("%s is %s after an apply that succeeded, want %s", d, d.positions[tr.last[d]].hcl, d.positions[want].hcl)
		}
	}
	if len(tr.edited) == 0 {
		tr.plan(config).isEmpty()
	}
}
