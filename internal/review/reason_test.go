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

			var found []review.Finding
			if leavesFirst {
				found = append(r.Leave(leaving), r.Plan(t.Context(), coming, untouched())...)
			} else {
				found = append(r.Plan(t.Context(), coming, untouched()), r.Leave(leaving)...)
			}
			if review.HasError(found) != c.refused {
				t.Errorf("%s, leaving first %t: got %v", name, leavesFirst, summaries(found))
			}
		}
	}
}
