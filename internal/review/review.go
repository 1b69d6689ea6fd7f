// Package review judges what a run would do to a policy, and words the findings.
package review

import (
	"context"
	"slices"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/policy"
)

// What a weakening does to a run.
const (
	Warn   = "warn"
	Error  = "error"
	Ignore = "ignore"
)

// Reviewer judges the changes of one run.
type Reviewer struct {
	Weakening string
	Baselines []baseline.Baseline
	Ledger    *Ledger
	// Known returns a policy's rules if the run has read them. It is nil while the tenant is out of reach.
	Known func(policy.Target) (policy.Rules, bool)
}

// Change is what one resource would do to one policy.
type Change struct {
	policy.Subject
	Want policy.Rules
	// Pending lists the settings whose values are not known yet.
	Pending []policy.Key
	// Live is what the change is compared with. It is nil while that waits for
	// the apply, and then only what the configuration shows by itself is checked.
	Live policy.Rules
	// Resolved is false while the policy or the rule is not known.
	Resolved  bool
	Restoring bool
}

// after is the policy once the change is made, less what is not known yet.
func (c Change) after() policy.Rules { return c.Live.Merge(c.Want).Without(c.Pending) }

// standingRival returns the setting that is on, stands in the change's way,
// and is not the change's own to switch off.
func (c Change) standingRival() (policy.Key, bool) {
	rival, ok := policy.Rival(c.Live, c.Want)
	return rival, ok && !c.Want.States(rival) && policy.IsOn(c.after().Switch(rival))
}

// Plan checks a change at plan, against the policy and against the other
// resources of the plan. own says what kind of claim the change is.
func (s *Reviewer) Plan(ctx context.Context, c Change, own Claim) (claimID int, _ []Finding) {
	var findings []Finding
	if c.Resolved {
		own.Want, own.pending = c.Want, c.Pending
		var others []Claim
		claimID, others = s.Ledger.add(c.Target, own)
		for _, other := range others {
			findings = append(findings, clashes(c, own, other)...)
		}
	}
	// A restore is left to the apply: Terraform may not plan destroys in the
	// order in which it makes them.
	if rival, ok := c.standingRival(); ok && !c.Restoring && !slices.ContainsFunc(findings, Finding.IsError) && !s.awaitRelease(ctx, c.Target, rival) {
		s.Ledger.abandon(c.Target)
		findings = append(findings, rivalFinding(c, rival))
	}
	if !c.Restoring {
		findings = append(findings, s.baselineFindings(c)...)
	}
	return claimID, append(findings, s.Judge(c)...)
}

// Write checks a change against the policy that it is about to be merged over.
func (s *Reviewer) Write(c Change) []Finding {
	findings := s.Judge(c)
	if rival, ok := c.standingRival(); ok {
		findings = append(findings, rivalFinding(c, rival))
	}
	if c.Live.Guarded() && !c.after().Guarded() && s.Ledger.isAbandoned(c.Target) {
		findings = append(findings, halfTradeFinding(c))
	}
	return findings
}

// awaitRelease reports whether another resource switches rival off, or may.
func (s *Reviewer) awaitRelease(ctx context.Context, target policy.Target, rival policy.Key) bool {
	if s.Known == nil {
		return true // Only the apply can tell.
	}
	return s.Ledger.await(ctx, "another resource may plan to switch off "+rival.String(), func() bool {
		live, known := s.Known(target)
		return (known && !policy.IsOn(live.Switch(rival))) || s.Ledger.Any(target, func(other Claim) bool {
			return policy.IsOff(other.Want.Switch(rival)) || slices.Contains(other.pending, rival)
		})
	})
}

// Judge judges a change by itself.
func (s *Reviewer) Judge(c Change) (found []Finding) {
	if len(c.Want.Unmet(c.Live)) == 0 {
		return nil
	}
	after := c.after()
	problems := policy.Refusals(c.Target, c.Live, after)
	if !c.Restoring { // What is restored came from Graph.
		problems = append(policy.Malformed(c.Live, c.Want), problems...)
	}
	for _, problem := range problems {
		found = append(found, problemFinding(problem, Refusal))
	}
	if _, ok := policy.Rival(c.Live, c.Want); ok && c.Want.MFAOn() && c.Want.ContextOn() {
		found = append(found, bothOnFinding(c))
	}
	if c.Live == nil {
		return found
	}

	for _, hazard := range policy.Hazards(c.Target, c.Live, after) {
		found = append(found, problemFinding(hazard, Warning))
	}
	if s.Weakening == Ignore {
		return found
	}
	for _, loosening := range policy.Loosenings(c.Live, c.Want) {
		// The apply judges what hangs on a switch that is not known yet.
		hangsOn := map[policy.Key]policy.Key{
			policy.ActivationMFA: policy.ActivationContextSwitch, policy.ActivationContextSwitch: policy.ActivationMFA,
			{Rule: policy.ActivationContext, Setting: policy.ClaimValue}: policy.ActivationContextSwitch,
		}[loosening.Key]
		if !slices.Contains(c.Pending, hangsOn) {
			found = append(found, looseningFinding(loosening, s.Weakening == Error))
		}
	}
	return found
}

func (s *Reviewer) baselineFindings(c Change) (found []Finding) {
	if !c.Resolved {
		return nil
	}
	for _, b := range s.Baselines {
		for _, broken := range b.Gate(c.Target.RoleID, c.Want) {
			found = append(found, baselineFinding(b, broken))
		}
	}
	return found
}

// clashes compares two resources' claims on one policy.
func clashes(c Change, own, other Claim) (found []Finding) {
	restoring, idle := own.Kind == ClaimRestoring || other.Kind == ClaimRestoring, own.Kind == ClaimIdle || other.Kind == ClaimIdle
	for k := range own.Want.Unmet(other.Want).Filter(other.Want.States).Keys() {
		if !restoring {
			found = append(found, twoOwnersFinding(k, own.Want, other.Want))
		} else if idle {
			found = append(found, restoreOverFinding(k))
		}
	}
	// Had both changes planned, the apply would compare them once the value is known.
	for _, k := range slices.Concat(own.pending, other.pending) {
		if idle && (own.Want.States(k) || other.Want.States(k)) {
			found = append(found, unknownOwnerFinding(k))
		}
	}
	if rival, ok := policy.Rival(c.Live, c.Want); ok && !restoring && !c.Want.States(rival) && policy.IsOn(other.Want.Switch(rival)) {
		found = append(found, bothOnFinding(c))
	}
	return found
}

// AwaitObstacle lets another resource go first where that would clear the way
// for a write that was refused. It reports whether the way is clear.
func (s *Reviewer) AwaitObstacle(ctx context.Context, c Change, refused, locked bool) bool {
	cleared := func(obstacle func(policy.Rules) bool) func() bool {
		return func() bool {
			live, ok := s.Known(c.Target)
			return ok && !obstacle(live)
		}
	}
	if rival, ok := c.standingRival(); ok && refused {
		isOff := s.Ledger.await(ctx, "another resource may be about to switch off "+rival.String(),
			cleared(func(live policy.Rules) bool { return policy.IsOn(live.Switch(rival)) }))
		if !isOff {
			s.Ledger.abandon(c.Target)
		}
		return isOff
	}
	if locked && c.Live.Locked() && !c.Want.States(policy.ApproverMailList) {
		return s.Ledger.await(ctx, "another resource may be about to empty "+policy.ApproverMailList.String(), cleared(policy.Rules.Locked))
	}
	return false
}
