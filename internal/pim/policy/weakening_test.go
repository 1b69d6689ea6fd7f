package policy

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestLoosenings(t *testing.T) {
	eligible := RuleID{Kind: KindExpiration, AppliesTo: EligibleAssignment}
	mail := RuleID{Kind: KindNotification, AppliesTo: Activation, Recipient: Admin}
	mfa := func(on bool) Rules { return with(ActivationEnablement, RequireMFA, on) }
	context := func(on bool, claim string) Rules {
		return all(with(ActivationContext, ContextEnabled, on), with(ActivationContext, ClaimValue, claim))
	}
	approval := func(required bool, users ...string) Rules {
		return all(with(ActivationApproval, ApprovalRequired, required), with(ActivationApproval, PrimaryApprovers, Approvers{Users: users}))
	}
	escalation := func(on bool, users ...string) Rules {
		return all(with(ActivationApproval, EscalationEnabled, on), with(ActivationApproval, EscalationApprovers, Approvers{Users: users}))
	}
	delay := func(minutes int64) Rules { return with(ActivationApproval, EscalationMinutes, minutes) }
	for name, c := range map[string]struct {
		live, want Rules
		looser     []string
	}{
		"longer":                 {with(eligible, MaximumDuration, Day), with(eligible, MaximumDuration, Day+1), []string{"maximum_duration"}},
		"shorter":                {with(eligible, MaximumDuration, Day), with(eligible, MaximumDuration, Hour), nil},
		"permanent":              {with(eligible, ExpirationRequired, true), with(eligible, ExpirationRequired, false), []string{"required"}},
		"activation always ends": {with(ActivationExpiration, ExpirationRequired, true), with(ActivationExpiration, ExpirationRequired, false), nil},
		"MFA off":                {all(mfa(true), context(false, "")), mfa(false), []string{"require_mfa"}},
		"MFA for a context":      {all(mfa(true), context(false, "")), all(mfa(false), context(true, "c1")), nil},
		"a context for MFA":      {all(mfa(false), context(true, "c1")), all(mfa(true), context(false, "c1")), nil},
		"one of both off":        {all(mfa(true), context(true, "c1")), mfa(false), []string{"require_mfa"}},
		"the other of both off":  {all(mfa(true), context(true, "c1")), context(false, "c1"), []string{"enabled"}},
		"another context":        {context(true, "c1"), context(true, "c2"), []string{"claim_value"}},
		"a leftover claim":       {context(false, "c1"), context(true, "c2"), nil},
		"a further approver":     {approval(true, "a"), approval(true, "a", "b"), []string{"approvers"}},
		"a replaced approver":    {approval(true, "a"), approval(true, "b"), []string{"approvers"}},
		"fewer approvers":        {approval(true, "a", "b"), approval(true, "A"), nil},
		"no approvers left":      {approval(true, "a"), approval(true), []string{"approvers"}},
		"a limit for permanence": {
			all(with(eligible, ExpirationRequired, false), with(eligible, MaximumDuration, Day)), all(with(eligible, ExpirationRequired, true), with(eligible, MaximumDuration, 2*Day)), nil,
		},
		"approval goes on":                   {approval(false), approval(true, "a"), nil},
		"approval goes off":                  {approval(true, "a"), approval(false, "a"), []string{"required"}},
		"escalation to others":               {all(approval(true, "a"), escalation(false)), escalation(true, "b"), []string{"escalation.enabled", "escalation.approvers"}},
		"sooner escalation":                  {all(approval(true, "a"), escalation(true, "b"), delay(60)), delay(0), []string{"escalation.after_minutes"}},
		"later escalation":                   {all(approval(true, "a"), escalation(true, "b"), delay(60)), delay(90), nil},
		"no escalation to hasten":            {all(approval(true, "a"), escalation(false), delay(60)), delay(0), nil},
		"a known approver beside an unknown": {approval(true, "a"), approval(true, "a", "b", UnknownItem(0)), []string{"approvers"}},
		"only an unknown approver":           {approval(true, "a"), approval(true, "a", UnknownItem(0)), nil},
		"a recipient who may stay":           {with(mail, Recipients, TextSet{"a@x.org"}), with(mail, Recipients, TextSet{UnknownItem(0)}), nil},
		"too few items for all to stay":      {with(mail, Recipients, TextSet{"a@x.org", "b@x.org"}), with(mail, Recipients, TextSet{UnknownItem(0)}), []string{"recipients"}},
		"a lower level":                      {with(mail, NotificationLevel, "All"), with(mail, NotificationLevel, "Critical"), []string{"level"}},
		"a higher level":                     {with(mail, NotificationLevel, "None"), with(mail, NotificationLevel, "Critical"), nil},
		"from an unknown level":              {with(mail, NotificationLevel, "Digest"), with(mail, NotificationLevel, "None"), []string{"level"}},
		"a replaced recipient":               {with(mail, Recipients, TextSet{"a@x.org"}), with(mail, Recipients, TextSet{"b@x.org"}), []string{"recipients"}},
		"a respelled, and a more":            {with(mail, Recipients, TextSet{"a@x.org"}), with(mail, Recipients, TextSet{"A@X.org", "b@x.org"}), nil},
	} {
		var got []string
		for _, l := range Loosenings(c.live, c.live.Merge(c.want)) {
			got = append(got, l.Setting.Name())
		}
		if !slices.Equal(got, c.looser) {
			t.Errorf("%s: got %q, want %q", name, got, c.looser)
		}
	}
}

func TestNoChangeIsLooserInBothDirections(t *testing.T) {
	exempt := []Setting{ExtensionEnabled, ExtensionID, PrimaryApprovers, EscalationApprovers, Recipients, ClaimValue}
	looser := 0
	rapid.Check(t, func(t *rapid.T) {
		a, b := drawRules(t, everyKey()), drawRules(t, everyKey())
		back := Loosenings(b, a)
		for _, l := range Loosenings(a, b) {
			looser++
			if !slices.Contains(exempt, l.Setting) && slices.ContainsFunc(back, func(other Loosening) bool { return other.Key == l.Key }) {
				t.Fatalf("%s is looser from %s to %s, and back", l.Key, l.Old, l.New)
			}
		}
		if same := Loosenings(a, a); same != nil {
			t.Fatalf("no change is looser: %v", same)
		}
	})
	if looser == 0 {
		t.Error("nothing was ever looser, so nothing was checked")
	}
}

// Promise: whatever Graph holds can be planned.
func TestWhatIsAlreadyLiveIsNeverAProblem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		live, target := drawRules(t, everyKey()), Target{GroupID: rapid.SampledFrom([]string{"", someGroup}).Draw(t, "group")}
		_, rival := Rival(live, live)
		if found := slices.Concat(Malformed(live, live), Refusals(target, live, live), Hazards(target, live, live)); found != nil || rival {
			t.Fatalf("got %v, rival %t", found, rival)
		}
	})
}
