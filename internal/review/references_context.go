package review

import (
	"cmp"
	"fmt"
	"slices"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/reference"
)

var guardKeys = []policy.Key{policy.ActivationMFA, policy.ActivationContextSwitch, policy.ContextClaim}

func (t trial) changesContext() bool {
	return t.before.ContextOn() != t.after.ContextOn() || (t.after.ContextOn() && !t.before.Agrees(t.after, policy.ContextClaim))
}

// contextFindings checks a context that the change turns to. One that it gives up
// for MFA is asked about too, to tell whether that is a weakening.
func (t trial) contextFindings() []Finding {
	k, own := t.ownKey(policy.ContextClaim, policy.ActivationContextSwitch)
	if !own || !t.changesContext() || !t.after.Guarded() || slices.ContainsFunc(guardKeys[1:], t.isUnknown) {
		return nil
	}
	asked := t.before
	if t.after.ContextOn() {
		asked = t.after
	}
	switch e, err := t.options.Directory.Enforcement(t.ctx, asked.Claim(), t.Target); {
	case err != nil:
		return []Finding{t.notChecked(k, err)}
	case !t.after.ContextOn():
	case e.Problem != "":
		return []Finding{t.referenceFinding(k, fmt.Sprintf("the context %s %s", e.Label, e.Problem), e.Why)}
	case e.Demand.Blocks:
		return []Finding{{Key: k, Kind: Hazard, Title: "the context " + e.Label + " blocks every activation",
			Detail: "A Conditional Access policy that targets it blocks all users, so only those whom it excludes can activate."}}
	}
	return nil
}

// withGuardsCompared judges an exchange of MFA or a context by what each demands.
// Where that cannot be read, loosenings stand as they are.
func (t trial) withGuardsCompared(loosenings []policy.Loosening) []policy.Loosening {
	if t.options.Directory == nil || !t.changesContext() || !t.before.Guarded() || !t.after.Guarded() || slices.ContainsFunc(guardKeys[1:], t.isUnknown) {
		return loosenings
	}
	was, errWas := t.demandOf(t.before)
	now, errNow := t.demandOf(t.after)
	if errWas != nil || errNow != nil {
		return loosenings
	}
	loosenings = slices.DeleteFunc(loosenings, func(l policy.Loosening) bool { return l.Key == policy.ContextClaim })
	givenUp := slices.IndexFunc(guardKeys, func(k policy.Key) bool {
		switchedOff := policy.IsOn(t.before.Switch(k)) && policy.IsOff(t.after.Switch(k))
		return switchedOff || (k == policy.ContextClaim && t.before.ContextOn())
	})
	if now.Covers(was) || givenUp < 0 {
		return loosenings
	}
	k := guardKeys[givenUp]
	loosenings = slices.DeleteFunc(loosenings, func(l policy.Loosening) bool { return l.Key == k })
	return append(loosenings, policy.Loosening{
		Key: k, Old: t.before.Show(k), New: t.after.Show(k), Reason: fmt.Sprintf("an activation needed %s, and may now need %s", was, cmp.Or(only(now), "nothing")),
	})
}

func only(d reference.Demand) string {
	if (reference.Demand{}).Covers(d) {
		return ""
	}
	return "only " + d.String()
}

func (t trial) demandOf(rules policy.Rules) (demand reference.Demand, _ error) {
	if rules.MFAOn() {
		demand = reference.PlainMFA
	}
	if !rules.ContextOn() {
		return demand, nil
	}
	e, err := t.options.Directory.Enforcement(t.ctx, rules.Claim(), t.Target)
	return demand.And(e.Demand), err
}
