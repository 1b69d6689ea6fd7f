package policy

// A floor is Rules that a policy must be no weaker than. Each setting's order of strictness is that of Loosenings.

// Below reports whether a setting of rules is weaker than the floor's, or is missing.
// MFA and a context can stand in for each other, which takes facts to judge. Here each counts by itself.
func (r Rules) Below(floor Rules, k Key) bool {
	if !r.States(k) {
		return k.Rule.Kind != KindExtension || IsOn(floor[k.Rule].Extension.Enabled) // A rule that a policy lacks is off.
	}
	if r.Agrees(floor, k) || k == ActivationExpiry {
		return false
	}
	if list, isList := k.Setting.(*Field[Approvers]); isList && list.Get(r[k.Rule]).Count() == 0 {
		return k == ApproverList // Administrators approve in their place.
	}
	return k.Setting.loosening(floor[k.Rule], r[k.Rule]) != ""
}

// HasOrder reports whether some values of the setting are stricter than others.
func (k Key) HasOrder() bool { return k.Setting != TimeoutDays }

// LoosensNothing reports whether a stated setting can be written over any policy, and leave it no weaker.
func (r Rules) LoosensNothing(k Key) bool {
	if !k.HasOrder() || k == ActivationExpiry {
		return true
	}
	if setting, isSwitch := k.Setting.(*Field[bool]); isSwitch {
		on := *setting.Get(r[k.Rule])
		return setting.looser(!on, on) == ""
	}
	return k.Setting == NotificationLevel && levelRank(*r[k.Rule].Notification.Level) == len(NotificationLevels)-1
}

// Demands drops the settings of a floor that every policy meets, such as require_mfa = false.
// It adds what the rest means nothing without: a limit on an assignment needs the assignment to end.
func (r Rules) Demands() Rules {
	demands := r.Filter(func(k Key) bool {
		switch setting := k.Setting.(type) {
		case *Field[bool]:
			on := *setting.Get(r[k.Rule])
			return setting.looser(on, !on) != "" && k != ActivationExpiry
		case *Field[TextSet]:
			return len(*setting.Get(r[k.Rule])) > 0
		}
		return k.HasOrder() && r.Counts(k) && (k.Setting != NotificationLevel || levelRank(*r[k.Rule].Notification.Level) != 0)
	})
	for _, id := range KindExpiration.RuleIDs() {
		if rule := demands[id]; id != ActivationExpiration && rule.Expiration.MaximumDuration != nil && r[id].Expiration.Required == nil {
			ExpirationRequired.Set(&rule, true)
			demands[id] = rule
		}
	}
	return demands
}

// Raised returns the value of one setting that meets a floor and is no looser than r's: the floor's value,
// the recipients of both, or the approvers that both have. It returns nil where a person has to choose.
func (r Rules) Raised(floor Rules, k Key) Rules {
	raised := floor.Filter(func(each Key) bool { return each == k })
	rule := raised[k.Rule]
	switch setting := k.Setting.(type) {
	case *Field[TextSet]:
		setting.Set(&rule, NewTextSet(append(orZero(setting.Get(r[k.Rule])).known(), *setting.Get(rule)...)...))
	case *Field[Approvers]:
		own := r.ApproversOf(k).Known()
		if allowed := own.Without(own.Without(floor.ApproversOf(k))); allowed.Count() > 0 {
			setting.Set(&rule, allowed)
		} else if own.Count() > 0 && floor.ApproversOf(k).Count() > 0 {
			return nil
		}
	}
	// Exchanging MFA or a context for another may loosen, and so may any change of an extension.
	exchanges := (k == ActivationMFA && r.ContextOn()) || (k.Rule == ActivationContext && r.Guarded()) ||
		(k.Rule.Kind == KindExtension && r.States(Key{k.Rule, ExtensionEnabled}))
	needsAClaim := k == ActivationContextSwitch && floor.Claim() == ""
	if exchanges || needsAClaim {
		return nil
	}
	return Rules{k.Rule: rule}
}

// RaisedBy lists the settings whose values decide what Raised makes of k.
func (k Key) RaisedBy() []Key {
	switch {
	case k == ActivationMFA || k.Rule == ActivationContext:
		return []Key{ActivationMFA, ActivationContextSwitch, ContextClaim}
	case k.Rule.Kind == KindExtension:
		return []Key{{k.Rule, ExtensionEnabled}, {k.Rule, ExtensionID}}
	}
	return []Key{k}
}

// AtLeast returns the changes that bring settings up to a floor, wherever no person has to choose.
func (r Rules) AtLeast(floor Rules) Rules {
	changes, demands := Rules{}, floor.Demands()
	for k := range demands.Keys() {
		if !r.States(k) || r.Below(demands, k) {
			changes = changes.Merge(r.Raised(demands, k))
		}
	}
	return changes
}

// FloorProblems lists what no policy could hold. Each problem's Detail says why, and what to write.
func FloorProblems(floor Rules) []Problem {
	problems := append(Malformed(nil, floor), Refusals(Target{}, nil, floor)...)
	for k := range floor.Keys() {
		add := func(detail string) { problems = append(problems, Problem{Key: k, Detail: detail}) }
		switch its, hasSwitch := k.Switch(); {
		case !k.HasOrder():
			add("No value of it is stricter than another, so it has no floor. Leave it out.")
		case hasSwitch && !floor.States(its):
			add("It counts only while the rule is enabled. Add enabled beside it.")
		case k == ApproverList && floor.ApproversOf(k).Count() == 0:
			add("The listed approvers are the only ones allowed, and there must be one. List some, or leave approvers out.")
		}
	}
	return problems
}
