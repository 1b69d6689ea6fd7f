package report

import "terraform-provider-pim/internal/pim/policy"

// yardstickInWords is shown beside the marks that come of it.
const yardstickInWords = "an activation of at most 8 hours, with MFA or a context and a justification, and assignments that end"

// yardstick is modest on purpose: who needs approval or alerts is for a baseline to say.
var yardstick = policy.Rules{
	policy.ActivationExpiration:             {Expiration: policy.Expiration{MaximumDuration: new(8 * policy.Hour)}},
	policy.ActivationEnablement:             {Enablement: policy.Enablement{MFA: new(true), Justification: new(true)}},
	expirationOf(policy.EligibleAssignment): {Expiration: policy.Expiration{Required: new(true)}},
	expirationOf(policy.ActiveAssignment):   {Expiration: policy.Expiration{Required: new(true)}},
}

// weakSettings lists what a plan from the yardstick to rules would call a weakening.
func weakSettings(rules policy.Rules) []policy.Loosening { return policy.Loosenings(yardstick, rules) }

func expirationOf(appliesTo policy.AppliesTo) policy.RuleID {
	return policy.RuleID{Kind: policy.KindExpiration, AppliesTo: appliesTo}
}
