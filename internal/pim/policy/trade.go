package policy

import "slices"

// Activation is guarded by MFA or by an authentication context, and PIM does
// not allow both. This file is all that the provider knows of trading one for
// the other.

var guards = []Key{ActivationMFA, ActivationContextSwitch}

var bothGuards = combination{
	involves: guards, holds: func(r Rules) bool { return r.MFAOn() && r.ContextOn() },
	title: "activation would need both MFA and an authentication context",
	detail: "PIM allows one or the other (MfaAndAcrsConflict). Set require_mfa = false in the activation enablement, " +
		"or enabled = false in the authentication context.",
}

// MFAOn reports whether activation needs multifactor authentication.
func (r Rules) MFAOn() bool { return IsOn(r[ActivationEnablement].Enablement.MFA) }

// ContextOn reports whether activation needs an authentication context.
func (r Rules) ContextOn() bool { return IsOn(r[ActivationContext].Context.Enabled) }

// Guarded reports whether activation needs MFA or a context.
func (r Rules) Guarded() bool { return r.MFAOn() || r.ContextOn() }

// Rival returns the setting that must be off for want to be applied to live:
// Graph does not allow MFA and an authentication context together.
func Rival(live, want Rules) (rival Key, found bool) {
	switch {
	case want.ContextOn() && !live.ContextOn():
		return ActivationMFA, true
	case want.MFAOn() && !live.MFAOn():
		return ActivationContextSwitch, true
	}
	return Key{}, false
}

// Trades returns the guard that want gives up for the other one.
func Trades(live, want Rules) (off Key, found bool) {
	off, found = Rival(live, want)
	return off, found && IsOn(live.Switch(off)) && IsOff(want.Switch(off))
}

// TradeRoutes lists the ways to make a trade, safest first. A route is a series
// of writes. Which of them PIM takes is unknown, so each is tried in turn.
func TradeRoutes(want Rules, off Key) [][]Rules {
	atOnce := []Rules{want}
	offFirst := []Rules{want.Filter(func(k Key) bool { return k == off }), want}
	if off != ActivationMFA {
		return [][]Rules{atOnce, offFirst}
	}
	// PIM has been seen to take a context while MFA is on. That order has no
	// moment with neither.
	onFirst := []Rules{want.Filter(func(k Key) bool { return k.Rule == ActivationContext }), want}
	return [][]Rules{atOnce, onFirst, offFirst}
}

// SendingOrder lists the rules of one write. Off goes before on, in case PIM
// judges them one by one.
func (r Rules) SendingOrder() []RuleID {
	ids := r.IDs()
	if !IsOff(r.Switch(ActivationContextSwitch)) {
		return ids
	}
	others := slices.DeleteFunc(ids, func(id RuleID) bool { return id == ActivationContext })
	return append([]RuleID{ActivationContext}, others...)
}

// Guard picks out MFA, or the context with its claim.
func (r Rules) Guard(which Key) Rules {
	return r.Filter(func(k Key) bool { return k == which || (k.Rule == which.Rule && k.Setting == ClaimValue) })
}

// otherGuard returns the guard that can take over from one that goes off, unless it is on already.
func otherGuard(guard Key, before Rules) (other Key, found bool) {
	other = guards[1-slices.Index(guards, guard)]
	return other, !IsOn(before.Switch(other))
}

func IsGuard(k Key) bool { return slices.Contains(guards, k) }

// GuardName names a guard in a sentence.
func GuardName(guard Key) string {
	if guard == ActivationMFA {
		return "MFA"
	}
	return "the authentication context"
}
