package provider

import (
	"context"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tfmap"
)

// change is what one resource would do to one policy.
type change struct {
	Shape tfmap.Shape
	policy.Subject
	tfmap.Intent
	// live is what the change is compared with. It is nil while that waits for
	// the apply, and then only what the configuration shows by itself is checked.
	live policy.Rules
	// resolved is false while the policy or the rule is not known.
	resolved  bool
	restoring bool
}

// after is the policy once the change is made, less what is not known yet.
func (c change) after() policy.Rules { return c.live.Merge(c.Want).Without(c.Pending) }

// standingRival returns the setting that is on, stands in the change's way,
// and is not the change's own to switch off.
func (c change) standingRival() (policy.Key, bool) {
	rival, ok := policy.Rival(c.live, c.Want)
	return rival, ok && !c.Want.States(rival) && policy.IsOn(c.after().Switch(rival))
}

// reviewPlan checks a change at plan, against the policy and against the other
// resources of the plan. own says what kind of claim the change is.
func (s *run) reviewPlan(ctx context.Context, c change, own claim) (claimID int, _ diag.Diagnostics) {
	var findings []finding
	if c.resolved {
		own.want, own.pending = c.Want, c.Pending
		var others []claim
		claimID, others = s.peers.add(c.Target, own)
		for _, other := range others {
			findings = append(findings, clashes(c, own, other)...)
		}
	}
	// A restore is left to the apply: Terraform may not plan destroys in the
	// order in which it makes them.
	if rival, ok := c.standingRival(); ok && !c.restoring && !slices.ContainsFunc(findings, finding.isError) && !s.awaitRelease(ctx, c.Target, rival) {
		s.peers.abandon(c.Target)
		findings = append(findings, rivalFinding(c, rival))
	}
	if !c.restoring {
		findings = append(findings, s.baselineFindings(c)...)
	}
	diags := s.report(ctx, c, append(findings, s.findings(c)...))
	s.unsaid(diags)
	return claimID, diags
}

// reviewWrite checks a change against the policy that it is about to be merged over.
func (s *run) reviewWrite(ctx context.Context, c change) diag.Diagnostics {
	findings := s.findings(c)
	if rival, ok := c.standingRival(); ok {
		findings = append(findings, rivalFinding(c, rival))
	}
	if c.live.Guarded() && !c.after().Guarded() && s.peers.isAbandoned(c.Target) {
		findings = append(findings, halfTradeFinding(c))
	}
	return s.report(ctx, c, findings)
}

// awaitRelease reports whether another resource switches rival off, or may.
func (s *run) awaitRelease(ctx context.Context, target policy.Target, rival policy.Key) bool {
	if s.tenant == nil {
		return true // Only the apply can tell.
	}
	return s.peers.await(ctx, "another resource may plan to switch off "+rival.String(), func() bool {
		live, known := s.tenant.Known(target)
		return (known && !policy.IsOn(live.Switch(rival))) || s.peers.any(target, func(other claim) bool {
			return policy.IsOff(other.want.Switch(rival)) || slices.Contains(other.pending, rival)
		})
	})
}

// findings judges a change by itself.
func (s *run) findings(c change) (found []finding) {
	if len(c.Want.Unmet(c.live)) == 0 {
		return nil
	}
	after := c.after()
	problems := policy.Refusals(c.Target, c.live, after)
	if !c.restoring { // What is restored came from Graph.
		problems = append(policy.Malformed(c.live, c.Want), problems...)
	}
	for _, problem := range problems {
		found = append(found, problemFinding(problem, diag.SeverityError))
	}
	if _, ok := policy.Rival(c.live, c.Want); ok && c.Want.MFAOn() && c.Want.ContextOn() {
		found = append(found, bothOnFinding(c))
	}
	if c.live == nil {
		return found
	}

	for _, hazard := range policy.Hazards(c.Target, c.live, after) {
		found = append(found, problemFinding(hazard, diag.SeverityWarning))
	}
	if s.weakening == weakeningIgnore {
		return found
	}
	for _, loosening := range policy.Loosenings(c.live, c.Want) {
		// The apply judges what hangs on a switch that is not known yet.
		hangsOn := map[policy.Key]policy.Key{
			policy.ActivationMFA: policy.ActivationContextSwitch, policy.ActivationContextSwitch: policy.ActivationMFA,
			{Rule: policy.ActivationContext, Setting: policy.ClaimValue}: policy.ActivationContextSwitch,
		}[loosening.Key]
		if !slices.Contains(c.Pending, hangsOn) {
			found = append(found, looseningFinding(loosening, s.weakening == weakeningError))
		}
	}
	return found
}

func (s *run) baselineFindings(c change) (found []finding) {
	if !c.resolved {
		return nil
	}
	for _, b := range s.baselines {
		for _, broken := range b.Gate(c.Target.RoleID, c.Want) {
			found = append(found, baselineFinding(b, broken))
		}
	}
	return found
}

// clashes compares two resources' claims on one policy.
func clashes(c change, own, other claim) (found []finding) {
	restoring, idle := own.kind == claimRestoring || other.kind == claimRestoring, own.kind == claimIdle || other.kind == claimIdle
	for k := range own.want.Unmet(other.want).Filter(other.want.States).Keys() {
		if !restoring {
			found = append(found, twoOwnersFinding(k, own.want, other.want))
		} else if idle {
			found = append(found, restoreOverFinding(k))
		}
	}
	// Had both changes planned, the apply would compare them once the value is known.
	for _, k := range slices.Concat(own.pending, other.pending) {
		if idle && (own.want.States(k) || other.want.States(k)) {
			found = append(found, unknownOwnerFinding(k))
		}
	}
	if rival, ok := policy.Rival(c.live, c.Want); ok && !restoring && !c.Want.States(rival) && policy.IsOn(other.want.Switch(rival)) {
		found = append(found, bothOnFinding(c))
	}
	return found
}
