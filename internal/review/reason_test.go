package review_test

import (
	"testing"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
)

func TestAReasonThatLeavesExcusesNothingWhicheverComesFirst(t *testing.T) {
	for name, c := range map[string]struct {
		target  policy.Target
		want    policy.Rules
		reason  string
		refused bool
	}{
		"the same reason": {global, mfa(false), "chg-1", true},
		"a new reason":    {global, mfa(false), "CHG-2", false},
		"no weakening":    {global, mfa(true), "CHG-1", false},
		"another policy":  {group, mfa(false), "CHG-1", false},
	} {
		for _, leavesFirst := range []bool{true, false} {
			r := review.New(review.Options{Weakening: review.Error, Parallelism: 1})
			leaving, coming := change("", global, nil), change(review.Stating, c.target, c.want)
			leaving.Reason, coming.Reason = "CHG-1", c.reason

			if found := inTurn(t, r, leaving, coming, untouched(), leavesFirst); review.HasError(found) != c.refused {
				t.Errorf("%s, leaving first %t: got %v", name, leavesFirst, summaries(found))
			}
		}
	}
}

func TestAReasonThatLeavesIsSpentWhereverItsPolicyMayBe(t *testing.T) {
	const tenant = "one"
	for name, c := range map[string]struct {
		target  policy.Target
		known   review.Circumstances
		refused bool
	}{
		"an unknown policy":        {policy.Target{}, review.Circumstances{Unresolved: true}, true},
		"an unknown rule":          {global, review.Circumstances{Unresolved: true, Tenant: tenant}, true},
		"an unknown tenant":        {global, review.Circumstances{}, true},
		"a group that is new":      {policy.Target{GroupID: policy.NotKnownYet, RoleID: policy.Member}, review.Circumstances{Unresolved: true}, false},
		"another tenant":           {global, review.Circumstances{Tenant: "two"}, false},
		"another service endpoint": {global, review.Circumstances{Tenant: tenant, Endpoint: "two"}, false},
	} {
		for _, leavesFirst := range []bool{true, false} {
			r := review.New(review.Options{Weakening: review.Error, Parallelism: 1})
			leaving, coming := change("", global, nil), change(review.Stating, c.target, mfa(true))
			leaving.Reason, leaving.Tenant, leaving.Endpoint = "CHG-1", tenant, "one"
			coming.Reason, coming.Circumstances = "CHG-1", c.known

			if found := inTurn(t, r, leaving, coming, policy.Snapshot{}, leavesFirst); review.HasError(found) != c.refused {
				t.Errorf("%s, leaving first %t: got %v", name, leavesFirst, summaries(found))
			}
		}
	}
}

func inTurn(t *testing.T, r *review.Reviewer, leaving, coming review.Change, live policy.Snapshot, leavesFirst bool) []review.Finding {
	if leavesFirst {
		return append(r.Leave(leaving), r.Plan(t.Context(), coming, live)...)
	}
	return append(r.Plan(t.Context(), coming, live), r.Leave(leaving)...)
}
