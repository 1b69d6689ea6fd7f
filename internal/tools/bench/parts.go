package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tools/tfrun"
)

func seconds(d time.Duration) string { return fmt.Sprintf("%.1f s", d.Seconds()) }

func measureRequests(b bench) error {
	fmt.Print("\nRequests, at 100 ms each. The rate limit is 20 in 10 seconds.\n\n",
		"| Work | Rate limit | Requests | Of them throttled | Served per policy | Time | Provider memory |\n|---|---|---|---|---|---|---|\n")
	for _, work := range []struct {
		name, config     string
		groups, policies int
	}{
		{"20 groups' member policies", groupPolicies(20, policy.Member), 20, 20},
		{"20 groups, both policies", groupPolicies(20, policy.Member, policy.Owner), 20, 40},
		{"100 roles", rolePolicies(100), 0, 100},
	} {
		for _, limit := range []int{0, 20} {
			r := b.newRig(work.config, work.groups, true)
			for _, command := range []struct {
				name string
				run  func() cost
			}{{"Create", r.apply}, {"Plan", r.emptyPlan}} {
				r.server.Configure(func(s *fixture.Switches) { s.Latency, s.RateLimit = 100*time.Millisecond, limit })
				if limit > 0 && command.name == "Plan" {
					time.Sleep(10 * time.Second) // The plan starts with a full quota.
				}
				if c := command.run(); r.err == nil {
					fmt.Printf("| %s %s | %s | %d | %d | %.2f | %s | %d MB |\n", command.name, work.name, map[bool]string{true: "on", false: "off"}[limit > 0],
						c.requests, c.throttled, float64(c.requests-c.throttled)/float64(work.policies), seconds(c.wall), c.megabytes())
				}
			}
			if err := r.close(); err != nil {
				return err
			}
		}
	}
	return nil
}

const repeats = 5

func median(times []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

func measureOverhead(b bench) error {
	const roles = 65
	ourConfig, theirConfig := ruleResources(roles)
	ours, theirs := b.newRig(ourConfig, 0, false), b.newRig(theirConfig, 0, false)
	fmt.Printf("\nPlan time for %d rule resources against as many terraform_data: the median of %d, taken in turns, with no latency.\n\n"+
		"| Plan | Requests | Rule resources | terraform_data | Ratio |\n|---|---|---|---|---|\n", roles*len(commonRules), repeats)
	compare := func(name string, plan func(*rig) cost) {
		var ourTimes, theirTimes []time.Duration
		var last cost
		for range repeats {
			last = plan(ours)
			ourTimes, theirTimes = append(ourTimes, last.wall), append(theirTimes, plan(theirs).wall)
		}
		if a, b := median(ourTimes), median(theirTimes); ours.err == nil && theirs.err == nil {
			fmt.Printf("| %s | %d | %s | %s | %.1f |\n", name, last.requests, seconds(a), seconds(b), float64(a)/float64(b))
		}
	}
	compare("To create", func(r *rig) cost { return r.terraform("plan") })
	ours.apply()
	theirs.apply()
	compare("With no changes", (*rig).emptyPlan)
	return errors.Join(ours.close(), theirs.close())
}

func measureScale(b bench) error {
	var costs [2][2]cost // by size, then create and plan
	for i, groups := range []int{50, 500} {
		r := b.newRig(groupPolicies(groups, policy.Member, policy.Owner), groups, true)
		costs[i] = [2]cost{r.apply(), r.emptyPlan()}
		if err := r.close(); err != nil {
			return err
		}
	}
	fmt.Print("\nTen times the groups, as pim_role_policy, with no latency. CPU and memory are the provider's alone.\n\n",
		"| Work | CPU, 100 policies | CPU, 1,000 | Ratio | Memory, 100 | Memory, 1,000 | Time, 1,000 |\n|---|---|---|---|---|---|---|\n")
	for i, name := range []string{"Create", "Plan"} {
		small, large := costs[0][i], costs[1][i]
		fmt.Printf("| %s | %s | %s | %.1f | %d MB | %d MB | %s |\n", name, seconds(small.cpu), seconds(large.cpu),
			float64(large.cpu)/float64(small.cpu), small.megabytes(), large.megabytes(), seconds(large.wall))
	}
	return nil
}

// azurePolicies gives the tier to each of the roles at each of the scopes.
func azurePolicies(scopes policy.TextSet, roles int) string {
	var names policy.TextSet
	for _, role := range policy.BuiltInAzureRoles()[:roles] {
		names = append(names, role.Name)
	}
	return tfrun.Requirement + fmt.Sprintf("resource \"pim_role_policy\" \"p\" {\n  for_each = { for pair in setproduct(%s, %s) : join(\"|\", pair) => pair }\n"+
		"  scope = each.value[0]\n  role = each.value[1]\n%s}\n", scopes, names, tier)
}

func measureAzure(b bench) error {
	fmt.Print("\nAzure roles, at 100 ms a request.\n\n| Work | Requests | Time | Provider memory |\n|---|---|---|---|\n")
	var subscriptions policy.TextSet
	for i := range 20 {
		subscriptions = append(subscriptions, "/subscriptions/"+groupID(i))
	}
	for _, work := range []struct {
		name   string
		scopes policy.TextSet
		roles  int
	}{{"one role on 20 subscriptions", subscriptions, 1}, {"100 roles of a scope that lists 1,000", subscriptions[:1], 100}} {
		r := b.newRig(azurePolicies(work.scopes, work.roles), 0, true)
		r.server.FillAzureRoles(1000)
		for _, scope := range work.scopes {
			r.server.AddScope(scope)
		}
		r.server.Configure(func(s *fixture.Switches) { s.Latency = 100 * time.Millisecond })
		created, planned := r.apply(), r.emptyPlan()
		if err := r.close(); err != nil {
			return err
		}
		fmt.Printf("| Create %s | %d | %s | %d MB |\n", work.name, created.requests, seconds(created.wall), created.megabytes())
		fmt.Printf("| Plan them | %d | %s | %d MB |\n", planned.requests, seconds(planned.wall), planned.megabytes())
	}
	return nil
}

// measureLimits points the provider at a server whose list goes past each limit in turn.
func measureLimits(b bench) error {
	fmt.Print("\nRefusing a list that is too large.\n\n| Answer | Time | Provider memory |\n|---|---|---|\n")
	bigItem := `{"policy":{"rules":[{"padding":"` + strings.Repeat("x", 1<<20) + `"}]}}`
	for _, answer := range []struct {
		name, item string
		count      int
		pages      bool
	}{
		{"One page of a million `{}`", "{}", 1_000_000, false},
		{"One item of three million values", `{"policy":{"rules":[` + strings.Repeat("{},", 3_000_000) + "{}]}}", 1, false},
		{"One page of 100 MB", bigItem, 100, false},
		{"Pages of 10 MB without end", bigItem, 10, true},
	} {
		items := strings.Repeat(answer.item+",", answer.count-1) + answer.item
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next := ""
			if answer.pages {
				next = `"@odata.nextLink":"http://` + r.Host + `/next",`
			}
			fmt.Fprint(w, "{", next, `"value":[`, items, "]}")
		}))
		r := b.newRig(rolePolicies(1), 0, true)
		if r.err == nil {
			r.workspace.Env, r.refusal = append(r.workspace.Env, "PIM_GRAPH_ENDPOINT="+server.URL), "more than any tenant holds"
		}
		c := r.terraform("plan")
		server.Close()
		if err := r.close(); err != nil {
			return err
		}
		fmt.Printf("| %s | %s | %d MB |\n", answer.name, seconds(c.wall), c.megabytes())
	}
	return nil
}
