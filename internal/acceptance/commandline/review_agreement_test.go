package commandline

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/cli/review"
	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
)

var (
	agreementSeed   = flag.Uint64("agreement.seed", 1, "the seed of TestReviewAgreesWithTheApply")
	agreementRounds = flag.Int("agreement.rounds", 3, "its number of plans")
	agreementRoles  = flag.Int("agreement.roles", 16, "its number of roles, each with a change of its own in every plan")
)

// stored is what the server holds of a role. The test judges it by itself, with none of the provider's code.
type stored struct {
	duration, guard       string
	ticket, approval      bool
	approvers, recipients []string
}

func (pr *pullRequest) storedFor(t *testing.T, s *subject) stored {
	var rules map[string]struct {
		MaximumDuration, ClaimValue          string
		IsEnabled                            bool
		EnabledRules, NotificationRecipients []string
		Setting                              struct {
			IsApprovalRequired bool
			ApprovalStages     []struct {
				PrimaryApprovers []struct{ UserID, GroupID, ID string }
			}
		}
	}
	text, _ := json.Marshal(pr.Server.Rules(fixture.Role(s.TemplateID)))
	if err := json.Unmarshal(text, &rules); err != nil {
		t.Fatal(err)
	}
	enabled, approval := rules[enablementRule].EnabledRules, rules[approvalRule].Setting
	got := stored{
		duration: rules[expirationRule].MaximumDuration, guard: "none", ticket: slices.Contains(enabled, "Ticketing"),
		approval: approval.IsApprovalRequired, recipients: slices.Sorted(slices.Values(rules[adminMailRule].NotificationRecipients)),
	}
	if slices.Contains(enabled, "MultiFactorAuthentication") {
		got.guard = "mfa"
	} else if rules[contextRule].IsEnabled {
		got.guard = rules[contextRule].ClaimValue
	}
	for _, stage := range approval.ApprovalStages {
		for _, approver := range stage.PrimaryApprovers {
			got.approvers = append(got.approvers, cmp.Or(approver.UserID, approver.GroupID, approver.ID))
		}
	}
	slices.Sort(got.approvers)
	return got
}

// effects holds, for each thing that has changed, whether it is weaker.
func effects(before, after stored) map[string]bool {
	found := map[string]bool{}
	note := func(what string, changed, weaker bool) {
		if changed {
			found[what] = weaker
		}
	}
	lacksAny := func(list, wanted []string) bool {
		return slices.ContainsFunc(wanted, func(item string) bool { return !slices.Contains(list, item) })
	}
	note("maximum_duration", before.duration != after.duration, slices.Index(durations, after.duration) > slices.Index(durations, before.duration))
	note("guard", before.guard != after.guard, slices.Index(guardOrder, after.guard) > slices.Index(guardOrder, before.guard))
	note("require_ticket", before.ticket != after.ticket, before.ticket)
	note("required", before.approval != after.approval, before.approval)
	note("approvers", !slices.Equal(before.approvers, after.approvers), before.approval && lacksAny(before.approvers, after.approvers))
	note("recipients", !slices.Equal(before.recipients, after.recipients), lacksAny(after.recipients, before.recipients))
	return found
}

func effectOf(row review.Row) string {
	if strings.Contains(row.Setting, "authentication_context") || strings.HasSuffix(row.Setting, "require_mfa") {
		return "guard"
	}
	return row.Setting[strings.LastIndex(row.Setting, ".")+1:]
}

// For a long run: go test ./internal/acceptance/commandline -run AgreesWithTheApply -v -agreement.rounds 30 -agreement.roles 50
func TestReviewAgreesWithTheApply(t *testing.T) {
	roles := policy.BuiltInRoles()[:*agreementRoles]
	pr, random, counts := newPullRequest(t, roles...), rand.New(rand.NewPCG(*agreementSeed, 0)), map[string]int{}
	subjects := make([]*subject, len(roles))
	for i, role := range roles {
		subjects[i] = &subject{Role: role}
	}
	for round := range *agreementRounds {
		config := fmt.Sprintf("resource \"terraform_data\" \"later\" { triggers_replace = %d }\n", round)
		// With "ignore" the log has no warning of a weakening, so the review must find each by itself.
		config += fmt.Sprintf("provider \"pim\" { weakening = %q }\n", []string{"warn", "ignore"}[round%2])
		flags, before, resources := []string{"-parallelism=1000"}, map[*subject]stored{}, map[*subject]string{}
		for _, s := range subjects {
			if random.IntN(4) == 0 {
				pr.SetRule(fixture.Role(s.TemplateID), expirationRule, "Ada", fmt.Sprintf(`{"maximumDuration": %q}`, durations[random.IntN(len(durations))]))
				pr.SetRule(fixture.Role(s.TemplateID), adminMailRule, "Ada", `{"notificationRecipients": `+mailLists[random.IntN(len(mailLists))]+"}")
			}
			own, replacing := s.draw(random, round)
			config, flags, before[s], resources[s] = config+own, append(flags, replacing...), pr.storedFor(t, s), own
		}
		var whole struct{ Changes []review.Row }
		got := pr.Tfpim(append([]string{"review", "--format", "json"}, pr.logged(config, flags...)...)...).ExitsWith(t, 0)
		if err := json.Unmarshal([]byte(got.Stdout), &whole); err != nil {
			t.Fatal(err)
		}
		if at := slices.IndexFunc(whole.Changes, func(row review.Row) bool { return row.Refused }); at >= 0 {
			t.Fatalf("round %d: the provider refused %+v\n%s", round, whole.Changes[at], describe(subjects, resources, before, whole.Changes[at].Resources[0].Role))
		}
		pr.succeeds("apply", "-no-color", flags[0], "tfplan")

		for _, s := range subjects {
			after := pr.storedFor(t, s)
			rows := slices.DeleteFunc(slices.Clone(whole.Changes), func(row review.Row) bool {
				return row.Class == review.Warning || !slices.ContainsFunc(row.Resources, func(at review.Resource) bool { return at.Role == s.Name })
			})
			for i := range rows {
				rows[i].Resources = nil
			}
			if problem := s.disagreement(rows, effects(before[s], after), counts); problem != "" {
				t.Errorf("round %d, %s of %s: %s\nbefore %+v\nafter  %+v\n%s%+v", round, s.does, s.Name, problem, before[s], after, resources[s], rows)
			}
		}
	}
	for _, what := range slices.Sorted(maps.Keys(counts)) {
		t.Log(counts[what], what)
	}
	for _, what := range []string{"weakenings found", "weakenings found in restores", "weakenings excused", "other effects found", "changes not judged"} {
		if counts[what] == 0 {
			t.Errorf("the run had no %s, so it shows too little", what)
		}
	}
}

func describe(subjects []*subject, resources map[*subject]string, before map[*subject]stored, role string) string {
	s := subjects[slices.IndexFunc(subjects, func(s *subject) bool { return s.Name == role })]
	return fmt.Sprintf("%s, over %+v\n%s", s.does, before[s], resources[s])
}

// disagreement compares the review's rows for a role with what the apply did to it.
func (s *subject) disagreement(rows []review.Row, happened map[string]bool, counts map[string]int) string {
	counts["changes"]++
	counts["changes that "+s.does]++
	said, isUnjudged := map[string]bool{}, false
	for _, row := range rows {
		if row.Class == review.NotJudged {
			isUnjudged = true
			continue
		}
		said[effectOf(row)] = said[effectOf(row)] || row.Class == review.Weakening
		// A reason covers the resource that its own replaces, and not one that leaves under another name.
		isExcused := s.freshReason && (!row.Restored || strings.HasPrefix(s.does, "replace"))
		if row.Class == review.Weakening && (row.Reason != "") != isExcused {
			return "the reason is misjudged"
		}
		if row.Class == review.Weakening && row.Restored {
			counts["weakenings found in restores"]++
		}
		if row.Reason != "" {
			counts["weakenings excused"]++
		}
	}
	if isUnjudged {
		if counts["changes not judged"]++; !s.unknown {
			return "every value is known, and it is not judged"
		}
	}
	for what, isWeaker := range said {
		if isWeaker && !happened[what] {
			return "a false alarm for " + what
		}
		// A context that is switched off keeps a claim, which the review lists and which guards nothing.
		if _, changed := happened[what]; !changed && !isUnjudged && what != "guard" {
			return "no change came of " + what
		}
	}
	for what, isWeaker := range happened {
		switch saidWeaker, isListed := said[what]; {
		case !isListed && isUnjudged:
		case !isListed || (isWeaker && !saidWeaker):
			return "a miss of " + what
		case isWeaker:
			counts["weakenings found"]++
		default:
			counts["other effects found"]++
		}
	}
	return ""
}
