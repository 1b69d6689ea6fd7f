package main

import (
	"fmt"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tools/tfrun"
)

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
