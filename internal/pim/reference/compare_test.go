package reference

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/pim/policy"
)

var (
	globalAdmin = policy.Target{RoleID: "62e90394-69f5-4237-9190-012177145e10"}
	compliant   = Needs("a compliant device", Trait{Control, "compliant"})
	joined      = Needs("a joined device", Trait{Control, "joined"})
	trusted     = Traits(Location, "trusted")
	workstation = Traits("devices", "workstation")
	times       = Condition{AnyOf: Traits("times", "at night")}

	// groups are what the directory answers.
	groups = map[string]Membership{
		"empty": {}, "glass": membership("g1", "g2"), "crowd": membership("1", "2", "3", "4", "5", "6"),
		"hidden": {NotChecked: &NotCheckedError{What: "members", Cause: "forbidden"}},
	}
)

func membership(ids ...string) (m Membership) {
	for _, id := range ids {
		m.Users = append(m.Users, Principal{ID: id})
	}
	return m
}

func methods(names ...string) Demand {
	return AllOf(MFA, Needs("", Traits(Method, names...)...)).Named(strings.Join(names, " or "))
}

func asks(d Demand, conditions ...Condition) AccessPolicy {
	return AccessPolicy{Name: "P", Contexts: policy.TextSet{"c1"}, Demand: d, Conditions: conditions}
}

func (p AccessPolicy) of(kind Kind, ids ...string) AccessPolicy {
	p.Users.AnyOf = slices.Concat(p.Users.AnyOf, Traits(kind, ids...))
	return p
}

func (p AccessPolicy) but(kind Kind, ids ...string) AccessPolicy {
	p.Users.NoneOf = slices.Concat(p.Users.NoneOf, Traits(kind, ids...))
	return p
}

func (p AccessPolicy) off() AccessPolicy {
	p.Inactive = "is off"
	return p
}

func judged(contexts []Context, target policy.Target, policies ...AccessPolicy) Enforcement {
	a := Access{Contexts: contexts, Policies: policies, MayHidePolicies: true, Groups: map[string]Membership{}}
	for _, id := range a.GroupsToRead("c1", target) {
		a.Groups[id] = groups[id]
	}
	return a.Judge("c1", target)
}

var published = []Context{{ID: "c1", Published: true}}

func with(policies ...AccessPolicy) Guard {
	return Guard{Context: judged(published, globalAdmin, policies...)}
}

func unpublished(policies ...AccessPolicy) Guard {
	return Guard{Context: judged([]Context{{ID: "c1"}}, globalAdmin, policies...)}
}

func TestWeakening(t *testing.T) {
	byPIM, mfa := Guard{MFA: true}, asks(MFA)
	onlyWorkstations := asks(Block, Condition{NoneOf: workstation})
	risk := func(levels ...string) Condition { return Condition{AnyOf: Traits(SignInRisk, levels...)} }
	guests := func(t Trait) AccessPolicy {
		return AccessPolicy{Name: "P", Contexts: policy.TextSet{"c1"}, Demand: compliant, Users: Condition{AnyOf: []Trait{t}}}
	}
	const kept = ""
	// Each row is tried in both directions. A verdict is part of the reason, or kept.
	for name, c := range map[string]struct {
		a, b       Guard
		aToB, bToA string
	}{
		"MFA for all":            {byPIM, with(mfa), kept, kept},
		"no policy":              {byPIM, with(), kept, kept},
		"only one that is off":   {byPIM, with(mfa.off()), "needed MFA, and may now need nothing", kept},
		"one that is off beside": {with(mfa), with(mfa, asks(Block).off()), kept, kept},
		"missing":                {byPIM, Guard{Context: judged(nil, globalAdmin)}, "nothing", kept},
		"not published":          {with(asks(methods("key"))), unpublished(asks(methods("key"))), "nothing", kept},
		"not published, to MFA":  {unpublished(asks(methods("key"))), byPIM, "needed key", "nothing"},

		"a block on devices":         {with(mfa, onlyWorkstations), with(mfa), `a sign-in that "P" does not block, and may now need only MFA`, kept},
		"a block on devices, to MFA": {with(mfa, onlyWorkstations), byPIM, "does not block", kept},
		"a block on another filter":  {with(mfa, onlyWorkstations), with(mfa, asks(Block, Condition{NoneOf: Traits("devices", "other")})), "block", "block"},
		"a block on all":             {with(asks(methods("key")), onlyWorkstations), with(asks(Block)), kept, "does not block"},
		"a block on fewer risks":     {with(mfa, asks(Block, risk("high", "medium"))), with(mfa, asks(Block, risk("high"))), "block", kept},
		"a block for each risk":      {with(asks(Block, risk("high", "medium"))), with(asks(Block, risk("high")), asks(Block, risk("medium"))), kept, kept},
		"a block on all but three":   {byPIM, with(asks(Block).but(User, "a", "b", "c")), "needed MFA, and may now need nothing", "block"},
		"and MFA for those three":    {byPIM, with(asks(Block).but(User, "a", "b", "c"), mfa.of(User, "a", "b", "c")), kept, "block"},
		"and MFA for two of them":    {byPIM, with(asks(Block).but(User, "a", "b", "c"), mfa.of(User, "a", "b")), "nothing", "block"},
		"and MFA for the blocked":    {byPIM, with(asks(Block).but(Group, "glass"), mfa.but(User, "g1", "g2")), "nothing", "block"},

		"a custom strength":    {with(asks(methods("key", "pass"))), byPIM, `needed key or pass (by "P"), and may now need only MFA`, kept},
		"fewer methods":        {with(asks(methods("key", "pass"))), with(asks(methods("key"))), kept, "only key or pass"},
		"other methods":        {with(asks(methods("key", "pass"))), with(asks(methods("key", "push"))), "key or push", "key or pass"},
		"two strengths as one": {with(asks(methods("key"))), with(asks(methods("key", "pass")), asks(methods("key", "push"))), kept, kept},
		"a strength for some":  {with(mfa, asks(methods("key")).of(Group, "admins")), with(mfa), `key (where "P" applies)`, kept},
		"for an empty group":   {with(mfa.but(Group, "empty"), asks(Block).of(Group, "empty")), with(mfa.but(Group, "empty")), "block", kept},
		"for the role itself":  {with(mfa, asks(compliant).of(Role, globalAdmin.RoleID)), byPIM, "compliant", kept},

		"compliant or joined":   {with(mfa, asks(compliant)), with(mfa, asks(OneOf(compliant, joined))), "only MFA, and a compliant device or a joined device", kept},
		"joined or compliant":   {with(mfa, asks(compliant)), with(mfa, asks(OneOf(joined, compliant))), "needed a compliant device", kept},
		"in either order":       {with(asks(OneOf(compliant, joined))), with(asks(OneOf(joined, compliant))), kept, kept},
		"MFA or a device":       {byPIM, with(asks(OneOf(MFA, compliant))), "only MFA or a compliant device", kept},
		"one policy or two":     {with(asks(AllOf(MFA, compliant))), with(mfa, asks(compliant)), kept, kept},
		"inside and outside":    {byPIM, with(asks(MFA, Condition{AnyOf: trusted}), asks(MFA, Condition{NoneOf: trusted})), kept, kept},
		"only outside":          {byPIM, with(asks(MFA, Condition{NoneOf: trusted})), "nothing", kept},
		"an unknown condition":  {byPIM, with(asks(MFA, times)), "nothing", kept},
		"given up with it":      {with(mfa, asks(compliant, times)), byPIM, "compliant", kept},
		"guests of one tenant":  {with(guests(Trait{Guest, "partner"})), with(guests(GuestFrom("partner", "t1"))), "compliant", kept},
		"excludes guests":       {byPIM, with(mfa.but(Guest, "partner")), "nothing", kept},
		"excludes another role": {byPIM, with(mfa.but(Role, "other")), "nothing", kept},
		"excludes this role":    {byPIM, with(mfa.but(Role, globalAdmin.RoleID, directorySynchronization)), kept, kept},

		"five emergency accounts":      {byPIM, with(mfa.but(User, "a", "b", "c", "g1").but(Group, "glass")), kept, kept},
		"six accounts":                 {byPIM, with(mfa.but(User, "a", "b", "c", "d").but(Group, "glass")), "nothing", kept},
		"one more than the old":        {with(mfa.but(User, "a")), with(mfa.but(User, "a", "b")), "nothing", kept},
		"by id or by group":            {with(mfa.but(User, "g1", "g2")), with(mfa.but(Group, "glass")), kept, kept},
		"an empty group":               {with(mfa), with(mfa.but(Group, "empty")), kept, kept},
		"an unread group is not empty": {with(mfa), with(mfa.but(Group, "hidden")), "nothing", kept},
		"unread beside too many":       {byPIM, with(mfa.but(Group, "hidden", "crowd")), "nothing", kept},
		"unread in both":               {with(mfa.but(Group, "hidden")), with(asks(methods("key")).but(Group, "hidden")), kept, "needed key"},
	} {
		t.Run(name, func(t *testing.T) {
			for _, step := range []struct {
				name     string
				old, now Guard
				want     string
			}{{"a to b", c.a, c.b, c.aToB}, {"b to a", c.b, c.a, c.bToA}, {"a to a", c.a, c.a, kept}, {"b to b", c.b, c.b, kept}} {
				if got := Weakening(step.old, step.now); !strings.Contains(got, step.want) || (got == kept) != (step.want == kept) {
					t.Errorf("%s: got %q, want %q", step.name, got, step.want)
				}
			}
		})
	}
}

func TestEnforcement(t *testing.T) {
	mfa := asks(MFA)
	members, owners := policy.Target{GroupID: "crowd", RoleID: policy.Member}, policy.Target{GroupID: "crowd", RoleID: policy.Owner}
	for name, c := range map[string]struct {
		got        Enforcement
		why        string
		emergency  []string
		notChecked bool
		blocks     bool
	}{
		"MFA for all":           {got: with(mfa).Context},
		"no policy":             {got: with().Context, why: "preview features"},
		"no policy, on beta":    {got: Access{Contexts: published}.Judge("c1", globalAdmin), why: "targets it, so PIM asks for plain MFA"},
		"emergency accounts":    {got: with(mfa.but(User, "a", "g1").but(Group, "glass")).Context, emergency: []string{"a", "g1", "g2"}},
		"a crowd":               {got: with(mfa.but(Group, "crowd")).Context, why: "excludes 6 accounts"},
		"its own members":       {got: judged(published, members, mfa.but(Group, "crowd"))},
		"the owners' members":   {got: judged(published, owners, mfa.but(Group, "crowd")), why: "excludes 6 accounts"},
		"unread":                {got: with(mfa.but(Group, "hidden")).Context, notChecked: true},
		"never asked for":       {got: Access{Contexts: published, Policies: []AccessPolicy{mfa.but(Group, "empty")}}.Judge("c1", globalAdmin), notChecked: true},
		"unread, and no matter": {got: with(asks(compliant).but(Group, "hidden"), mfa).Context},
		"unread, and too many":  {got: with(mfa.but(Group, "hidden", "crowd")).Context, why: "excludes 6 accounts"},
		"unread in a block":     {got: with(asks(Block).but(Group, "hidden"), mfa.but(User, "a")).Context, notChecked: true},
		"a block on all":        {got: with(asks(Block)).Context, blocks: true},
		"a block on all but 3":  {got: with(asks(Block).but(User, "a", "b", "c")).Context, why: "asks nothing of them", blocks: true},
		"a list of the allowed": {got: with(asks(Block).but(Group, "crowd"), mfa).Context},
		"an unknown condition":  {got: with(asks(MFA, times)).Context, why: "applies only to some times"},
		"MFA or a device":       {got: with(asks(OneOf(MFA, compliant))).Context, why: "asks for a compliant device, and not for MFA"},
	} {
		e := c.got
		if !strings.Contains(e.Why, c.why) || (e.Problem == "") != (c.why == "") || (e.NotChecked != nil) != c.notChecked ||
			e.Blocks != c.blocks || !slices.Equal(e.EmergencyAccounts, c.emergency) {
			t.Errorf("%s: got %+v", name, e)
		}
	}
}

// The pigeonhole principle is true, and a search of this kind needs very many steps to prove it.
func TestASearchThatRunsOutOfStepsProvesNothing(t *testing.T) {
	pigeons := func(holes int) (wanted SignIns, refused []SignIns) {
		in := func(pigeon, hole int) Trait { return Trait{Group, fmt.Sprint(pigeon, " in ", hole)} }
		for pigeon := range holes + 1 {
			var somewhere Condition
			for hole := range holes {
				somewhere.AnyOf = append(somewhere.AnyOf, in(pigeon, hole))
				for other := range pigeon {
					refused = append(refused, SignIns{{AnyOf: []Trait{in(pigeon, hole)}}, {AnyOf: []Trait{in(other, hole)}}})
				}
			}
			wanted = append(wanted, somewhere)
		}
		return wanted, refused
	}
	if _, found := findSignIn(pigeons(3)); found {
		t.Error("four pigeons fit into three holes")
	}
	if _, found := findSignIn(pigeons(7)); !found {
		t.Error("the search went on past its limit")
	}
}

func TestLongListsAreComparedWithinTheLimit(t *testing.T) {
	ids := func(prefix string, count int) (all []string) {
		for i := range count {
			all = append(all, fmt.Sprint(prefix, i))
		}
		return all
	}
	places, platforms := Condition{AnyOf: Traits(Location, ids("place", 30)...)}, Condition{AnyOf: Traits(Platform, ids("platform", 6)...)}
	old := with(asks(methods("key", "pass"), places, platforms).of(User, ids("user", 200)...).of(Group, ids("group", 50)...).but(User, ids("not", 100)...))
	now := with(asks(methods("key"), places, platforms).of(User, ids("user", 201)...).of(Group, ids("group", 50)...).but(User, ids("not", 99)...))
	if reason := Weakening(old, now); reason != "" {
		t.Error(reason)
	}
}
