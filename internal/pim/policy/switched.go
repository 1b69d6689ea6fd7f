package policy

// Switch returns the setting that k means nothing without: a context's claim and
// an extension's id count only while their rule is enabled.
func (k Key) Switch() (Key, bool) {
	switch k.Setting {
	case ClaimValue:
		return Key{k.Rule, ContextEnabled}, true
	case ExtensionID:
		return Key{k.Rule, ExtensionEnabled}, true
	}
	return Key{}, false
}

// Counts reports whether a setting has no switch, or one that is on.
func (r Rules) Counts(k Key) bool {
	its, has := k.Switch()
	return !has || IsOn(r.Switch(its))
}

// GoesWithItsSwitch reports whether a setting may be cleared when after is
// written over before. So may an approval's whole stage.
func GoesWithItsSwitch(k Key, before, after Rules) bool {
	its, has := k.Switch()
	if k.Rule == ActivationApproval {
		its, has = ApprovalSwitch, true
	}
	return has && IsOn(before.Switch(its)) && IsOff(after.Switch(its))
}

// WithoutVacuous drops "no extension" for a policy that cannot have one, so that
// one tier serves policies with and without those rules.
func (r Rules) WithoutVacuous(live Rules) Rules {
	return r.Filter(func(k Key) bool {
		_, exists := live[k.Rule]
		return exists || live == nil || k.Rule.Kind != KindExtension || IsOn(r[k.Rule].Extension.Enabled)
	})
}
