package review

import (
	"context"
	"slices"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/policy"
)

// trial is one change on one policy, beside the changes of other resources.
type trial struct {
	Change
	ctx     context.Context
	options Options
	others  changes
	// before is the policy as the run found it, and after what all the changes
	// make of it. Neither depends on which resource goes first.
	before, after policy.Rules
	together      policy.Intent
	// changing holds the change's settings that differ from before, or from now.
	changing policy.Rules
}

// judge gives the findings in which c has a part. live has no rules where the
// policy cannot be read yet: then only what the changes show by themselves is judged.
func (r *Reviewer) judge(ctx context.Context, c Change, live policy.Snapshot, others changes) []Finding {
	c = c.asSent(live, others)
	t := trial{Change: c, ctx: ctx, options: r.options, others: others, before: live.Found}
	t.changing = c.Want.Unmet(live.Found).Merge(c.Want.Unmet(live.Rules))
	if len(t.changing) == 0 && len(r.options.Baselines) == 0 {
		return nil
	}
	t.together = others.intent().With(c.Intent)
	t.after = t.together.Over(live.Rules).WithLiveItems(live.Rules)
	if len(t.changing) == 0 || c.Action == Idle {
		return t.brokenBaselines()
	}

	found := t.problems(policy.Refusals(c.Target, t.before, t.after), Refusal)
	if c.Action != Restoring { // What is restored came from the service.
		found = append(t.problems(policy.Malformed(t.before, c.Want), Refusal), found...)
	}
	if live.Rules != nil {
		hazards := t.problems(policy.Hazards(c.Target, t.before, t.after), Warning)
		if c.Action != Restoring {
			hazards = append(hazards, t.problems(policy.NoEffects(t.before, t.after), Warning)...)
		}
		found = slices.Concat(found, hazards, t.weakenings(), t.removedApprovers())
		if !slices.ContainsFunc(found, func(f Finding) bool { return f.Kind == Refused && f.isLastingError() }) {
			found = slices.Concat(found, t.contextFindings(), t.approverFindings())
		}
	}
	found = append(found, t.brokenBaselines()...)
	if c.Action == Restoring {
		for i := range found {
			found[i].Detail += restoreNote
		}
	}
	return found
}

// asSent leaves out of a change what it must not write.
func (c Change) asSent(live policy.Snapshot, others changes) Change {
	doubtful := c.doubtful(live)
	c.Want = c.Want.WithoutVacuous(live.Rules)
	return c.over(live.Rules).narrowed(func(k policy.Key) bool {
		return !doubtful.States(k) && (c.Action != Restoring || !others.takeOver(k))
	})
}

// doubtful returns the settings that someone else has changed since the
// refresh, and that may be in ignore_changes.
func (c Change) doubtful(live policy.Snapshot) policy.Rules {
	return c.MayBeIgnored.WithLiveItems(live.Rules).Unmet(live.Rules).Unmet(live.Found).Filter(live.Rules.States)
}

// open returns the settings that another resource could still decide.
func (t trial) open(keys []policy.Key) (open []policy.Key) {
	for _, k := range keys {
		restored := t.Action == Restoring && t.changing.States(k)
		if restored || (!t.Covers(k) && !t.others.haveASay(k)) {
			open = append(open, k)
		}
	}
	return open
}

func (t trial) problems(problems []policy.Problem, severity Severity) (found []Finding) {
	for _, p := range problems {
		own, open := slices.IndexFunc(p.Involves, t.changing.States), t.open(p.Involves)
		if own >= 0 && (!p.UnlessStated || len(open) > 0) {
			p.Key = p.Involves[own]
			found = append(found, problemFinding(p, severity, open))
		}
	}
	return found
}

func (t trial) weakenings() (found []Finding) {
	if t.options.Weakening == Ignore {
		return nil
	}
	for _, l := range t.withGuardsCompared(policy.Loosenings(t.before, t.after)) {
		waitsForApply := slices.ContainsFunc(l.HangsOn, t.isUnknown)
		if t.changing.States(l.Key) && !waitsForApply {
			f := looseningFinding(l, t.Change, t.options.Weakening)
			f.Old, f.New, f.Why = l.Old, l.New, l.Reason
			f.curedBy = t.open(append(l.HangsOn, l.Key))
			found = append(found, t.withNames(f))
		}
	}
	return found
}

func (t trial) isUnknown(k policy.Key) bool { return slices.Contains(t.together.Unknown, k) }

func (t trial) removedApprovers() (found []Finding) {
	for k := range t.changing.Keys() {
		if removed := policy.ApproversRemoved(k, t.before, t.after); removed != "" {
			found = append(found, t.withNames(removedApproversFinding(k, removed, t.Change)))
		}
	}
	return found
}

// brokenBaselines judges every setting that a resource states, changed or not, and what a restore newly breaks.
func (t trial) brokenBaselines() (found []Finding) {
	if t.Unresolved {
		return nil
	}
	counted := policy.Intent{Want: t.after}.Counted()
	for _, b := range t.options.Baselines {
		brokenBefore := b.Gate(t.Target.RoleID, t.Want, t.before)
		for _, broken := range b.Gate(t.Target.RoleID, t.Want, counted) {
			isOld := slices.ContainsFunc(brokenBefore, func(f baseline.Finding) bool { return f.Control.ID == broken.Control.ID && f.Key == broken.Key })
			if t.Action != Restoring || !isOld {
				f := baselineFinding(b, broken)
				f.curedBy = t.open(broken.Keys())
				found = append(found, f)
			}
		}
	}
	return found
}
