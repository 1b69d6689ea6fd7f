package provider_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

// upset turns on a random mix of the faults that pass.
func (w *world) upset(random *rand.Rand) {
	coin := func() bool { return random.IntN(2) == 0 }
	w.server.ClearFaults()
	w.server.Configure(func(s *fixture.Switches) {
		*s = fixture.Switches{
			StaleFor: time.Duration(random.IntN(3)) * time.Second, StalePolicyIDs: coin(), PatchAnswers204: coin(), PageSize: random.IntN(2) * 40,
			RateLimit: random.IntN(2) * 20, DropFirstGroupWrite: coin(), OldPolicyIDIsAlias: coin(), LoseOverlappingWrites: true,
			ConflictBothWays: coin(), PolicyPatchCannotSwap: coin(), PolicyPatchIsPartial: coin(),
			NewGroup: fixture.NewGroupMode(random.IntN(5)), NewGroupFor: time.Duration(random.IntN(120)) * time.Second,
		}
	})
	faults := []fixture.Fault{{Kind: fixture.DroppedWrite}, {Kind: fixture.DroppedWrite}, {Kind: fixture.Throttle}, {Kind: fixture.Throttle, RetryAfter: "7.5"}}
	for _, name := range slices.Sorted(maps.Keys(passingFaults)) {
		faults = append(faults, passingFaults[name])
	}
	for range 4 {
		fault := faults[random.IntN(len(faults))]
		fault.Skip, fault.Times, fault.AfterApplying = random.IntN(12), 1+random.IntN(3), coin()
		if random.IntN(20) == 0 {
			fault.Times = 60 // Long enough to outlast the provider.
		}
		w.server.Inject(fault)
	}
}

func TestNoApplyReportsSuccessWhileTheServerDiffers(t *testing.T) {
	w := newWorld(t)
	w.arguments = `weakening = "ignore"`
	random := rand.New(rand.NewPCG(1, 2))
	outcomes := map[bool]int{}
	for round := range 24 {
		w.clock.Advance(time.Hour)
		w.upset(random)
		groupID := fmt.Sprintf("dddddddd-0000-4000-8000-%012d", round)
		w.server.AddGroup(groupID)
		w.clock.Advance(-time.Minute) // The group is new when the apply starts.

		var config string
		want := map[fixture.Ref]fullPolicy{}
		for i, ref := range []fixture.Ref{global, exchange, fixture.Member(groupID), fixture.Owner(groupID)} {
			policies := [2]fullPolicy{}
			policies[0], policies[1] = fixtureCast.policies()
			want[ref] = fullPolicy{expirationRule: policies[random.IntN(2)][expirationRule], adminMailRule: policies[random.IntN(2)][adminMailRule]}
			write := ruleResources
			if guards := policies[random.IntN(2)]; i%2 == 0 {
				write, want[ref][enablementRule], want[ref][contextRule] = wholePolicy, guards[enablementRule], guards[contextRule]
			}
			config += write(fmt.Sprint("r", i), ref, want[ref].settings())
		}

		r := w.apply(config)
		if outcomes[r.ok]++; !r.ok {
			r.fails("Cannot ")
			w.server.ClearFaults()
			w.clock.Advance(time.Hour)
			w.apply(config).passes()
		}
		for ref, policy := range want {
			for ruleID, v := range policy {
				w.holds(ref, ruleID, v.graph)
			}
		}
		if t.Failed() {
			t.Fatalf("round %d:\n%s%s", round, r.text, r.log())
		}
	}
	if outcomes[true] < 12 || outcomes[false] == 0 {
		t.Errorf("%d applies passed and %d failed, which shows too little", outcomes[true], outcomes[false])
	}
}
