package review_test

import (
	"errors"
	"slices"
	"testing"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/pim/review"
)

var (
	global, _ = policy.Choice{Role: "Global Administrator"}.Local()
	group     = policy.Target{GroupID: "a-group", RoleID: policy.Member}
	gate      = review.Gates{Weakening: review.Error}
)

func mfa(on bool) policy.Rules {
	return policy.Rules{policy.ActivationEnablement: {Enablement: policy.Enablement{MFA: &on}}}
}

func context(on bool, claim string) policy.Rules {
	return policy.Rules{policy.ActivationContext: {Context: policy.AuthenticationContext{Enabled: &on, Claim: &claim}}}
}

func approval(on bool) policy.Rules {
	return policy.Rules{policy.ActivationApproval: {Approval: policy.Approval{Required: &on}}}
}

func approvers(users ...string) policy.Rules {
	return policy.Rules{policy.ActivationApproval: {Approval: policy.Approval{Approvers: &policy.Approvers{Users: users}}}}
}

func hours(n policy.Duration) policy.Rules {
	return policy.Rules{policy.ActivationExpiration: {Expiration: policy.Expiration{MaximumDuration: new(n * policy.Hour)}}}
}

// found needs MFA and no approval, for four hours.
func found(edits ...policy.Rules) policy.Snapshot {
	rules := mfa(true).Merge(context(false, "")).Merge(approval(false)).Merge(approvers()).Merge(hours(4))
	for _, edit := range edits {
		rules = rules.Merge(edit)
	}
	return policy.Snapshot{Live: policy.Live{Rules: rules}, Found: rules}
}

func writes(want policy.Rules) review.Change { return review.Change{Intent: policy.Intent{Want: want}} }

func restores(want policy.Rules) review.Change {
	return review.Change{Intent: policy.Intent{Want: want}, Restores: true}
}

func unknown(k policy.Key) review.Change {
	return review.Change{Intent: policy.Intent{Unknown: []policy.Key{k}}}
}

func verdict(findings []review.Finding) (said []string) {
	for _, f := range findings {
		text := map[bool]string{true: "error ", false: "warning "}[f.IsError()] + string(f.Kind)
		if f.IsFixable() {
			text += ", fixable"
		}
		said = append(said, text)
	}
	return said
}

func TestJudge(t *testing.T) {
	scuba, _ := baseline.Find("cisa-scuba")
	idle := review.Change{Unchanged: hours(4), Idle: true}
	with := func(c review.Change, edit func(*review.Change)) review.Change { edit(&c); return c }
	because := func(c review.Change, r review.Reason) review.Change { c.Reason = r; return c }
	afterOwnWrite := found(approval(true))
	afterOwnWrite.Found = found().Found

	for name, c := range map[string]struct {
		review.Case
		want []string
	}{
		"a tightening":             {review.Case{Change: writes(hours(1))}, nil},
		"a weakening":              {review.Case{Change: writes(hours(8))}, []string{"error Weakening"}},
		"with a reason":            {review.Case{Change: because(writes(hours(8)), review.Reason{Text: "CHG-1"})}, []string{"warning Weakening"}},
		"with a spent reason":      {review.Case{Change: because(writes(hours(8)), review.Reason{Text: "CHG-1", Spent: true})}, []string{"error Weakening"}},
		"with another's reason":    {review.Case{Change: writes(hours(8)), Others: []review.Change{because(writes(mfa(true)), review.Reason{Text: "CHG-1"})}}, []string{"error Weakening"}},
		"another's weakening":      {review.Case{Change: writes(mfa(true)), Others: []review.Change{writes(hours(8))}}, nil},
		"drift in what is stated":  {review.Case{Policy: found(hours(1)), Change: review.Change{Unchanged: hours(4)}}, nil},
		"half a trade":             {review.Case{Change: writes(mfa(false))}, []string{"error Weakening, fixable"}},
		"the other half":           {review.Case{Change: writes(context(true, "c1"))}, []string{"error Cannot change, fixable"}},
		"a trade":                  {review.Case{Change: writes(mfa(false)), Others: []review.Change{writes(context(true, "c1"))}}, nil},
		"a context that stays off": {review.Case{Change: writes(mfa(false)), Others: []review.Change{{Unchanged: context(false, "")}}}, []string{"error Weakening"}},
		"a trade that may be":      {review.Case{Change: writes(mfa(false)), Others: []review.Change{unknown(policy.ActivationContextSwitch)}}, nil},
		"an unknown value":         {review.Case{Change: unknown(policy.ActivationMFA)}, []string{"warning Not judged yet for"}},
		"an unknown value and a spent reason": {
			review.Case{Change: because(unknown(policy.ActivationMFA), review.Reason{Text: "CHG-1", Spent: true, OfNewResource: true})},
			[]string{"warning Not judged yet for", "error Cannot change"},
		},
		"approval by nobody":          {review.Case{Change: writes(approval(true))}, []string{"warning Hazard for, fixable"}},
		"the same on a group":         {review.Case{Target: group, Change: writes(approval(true))}, []string{"error Cannot change, fixable"}},
		"a further approver":          {review.Case{Policy: found(approval(true)), Change: writes(approvers("a"))}, []string{"error Weakening"}},
		"after this run's own write":  {review.Case{Policy: afterOwnWrite, Change: writes(approvers("a"))}, nil},
		"two owners":                  {review.Case{Change: writes(hours(1)), Others: []review.Change{idle}}, []string{"error Two resources manage"}},
		"one of which may ignore it":  {review.Case{Change: writes(hours(1)), Others: []review.Change{{Unchanged: hours(4), MayBeIgnored: hours(4)}}}, []string{"warning Two resources manage"}},
		"a restore":                   {review.Case{Change: restores(hours(8))}, []string{"error Weakening"}},
		"a restore that may be taken": {review.Case{Change: with(restores(hours(8)), func(c *review.Change) { c.Draft = true })}, []string{"error Weakening, fixable"}},
		"a restore with a successor":  {review.Case{Change: restores(hours(8)), Others: []review.Change{writes(hours(4))}}, nil},
		"a restore over the idle":     {review.Case{Change: restores(hours(1)), Others: []review.Change{idle}}, []string{"error Two resources manage"}},
		"two restores":                {review.Case{Change: restores(hours(1)), Others: []review.Change{restores(hours(2))}}, []string{"error Two resources manage"}},
		"a restore that was excused":  {review.Case{Change: with(restores(hours(8)), func(c *review.Change) { c.Excused = hours(4) })}, []string{"warning Weakening"}},
		"and tightened since":         {review.Case{Policy: found(hours(1)), Change: with(restores(hours(8)), func(c *review.Change) { c.Excused = hours(4) })}, []string{"error Weakening"}},
		"an unchanged broken control": {review.Case{Gates: review.Gates{Standard: baseline.Standard{}.With(scuba)}, Change: review.Change{Unchanged: approval(false)}}, []string{"error Baseline broken by"}},
		"weakenings ignored":          {review.Case{Gates: review.Gates{Weakening: review.Ignore}, Change: writes(hours(8))}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			if c.Target == (policy.Target{}) {
				c.Target = global
			}
			if c.Policy.Rules == nil {
				c.Policy = found()
			}
			if c.Gates.Weakening == "" {
				c.Gates.Weakening = review.Error
			}
			if got := verdict(review.Judge(c.Case, nil)); !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestJudgeGoesByTheFactsThatItAsksFor(t *testing.T) {
	c := review.Case{Target: global, Policy: found(), Gates: gate, Change: writes(approval(true).Merge(approvers("a", "b")))}
	if q := c.Questions(); !q.Approvers.Users.Equal(policy.TextSet{"a", "b"}) || q.Claims != nil {
		t.Errorf("it asks %+v", q)
	}
	user := func(id string, enabled bool) reference.Approver {
		return reference.Approver{ID: id, Found: &reference.Principal{ID: id, Enabled: &enabled}}
	}
	for name, row := range map[string]struct {
		facts reference.Facts
		want  []string
	}{
		"both can approve": {reference.Facts{Approvers: []reference.Approver{user("a", true), user("b", true)}}, nil},
		"one is disabled":  {reference.Facts{Approvers: []reference.Approver{user("a", true), user("b", false)}}, []string{"warning Reference in", "warning Reference in"}},
		"not readable":     {reference.Facts{ApproversErr: errors.New("no permission")}, []string{"warning References not checked for"}},
	} {
		if got := verdict(review.Judge(c, &row.facts)); !slices.Equal(got, row.want) {
			t.Errorf("%s: got %q, want %q", name, got, row.want)
		}
	}
}

func TestAReasonWorksOnce(t *testing.T) {
	for name, c := range map[string]struct {
		stated, own string
		isNew       bool
		anyState    policy.TextSet
		excuses     bool
	}{
		"blank":                           {stated: " "},
		"new":                             {stated: "CHG-2", own: "CHG-1", excuses: true},
		"in its own state":                {stated: " chg-1", own: "CHG-1"},
		"in another state, for an update": {stated: "CHG-1", anyState: policy.TextSet{"CHG-1"}, excuses: true},
		"in another state, for a new one": {stated: "CHG-1", isNew: true, anyState: policy.TextSet{"chg-1"}},
		"in no state, for a new one":      {stated: "CHG-2", isNew: true, anyState: policy.TextSet{"CHG-1"}, excuses: true},
	} {
		if got := review.ReasonOf(c.stated, c.isNew, c.own, c.anyState).Excuses(); got != c.excuses {
			t.Errorf("%s: excuses is %t", name, got)
		}
	}
}

func TestAFoldedWarningUnfoldsToWhatItWas(t *testing.T) {
	about := policy.Subject{Target: policy.Target{RoleID: "id"}, Role: "Some more policies"}
	f := review.Judge(review.Case{Target: global, Policy: found(), Change: writes(hours(8))}, nil)[0]
	folded, foldedDetail := review.Folded(f, about)
	for _, said := range [][2]string{{folded, foldedDetail}, {f.Summary(about), f.Detail}} {
		if summary, detail := review.Unfold(said[0], said[1]); summary != f.Summary(about) || detail != f.Detail {
			t.Errorf("%q unfolds to %q and %q", said[0], summary, detail)
		}
	}
}
