package review

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"terraform-provider-pim/internal/pim/policy"
)

const someTenant = "7e4a4700-0000-4000-8000-00000000f1c5"

// Names and values hold the words that the reader cuts at.
var (
	trickySubjects = []policy.Subject{
		{Target: policy.Target{RoleID: "62e90394-69f5-4237-9190-012177145e10"}},
		{Target: policy.Target{RoleID: someTenant}, Role: "a: \"b\" to c\n\nd", Rule: policy.ActivationApproval},
		{Target: policy.Target{GroupID: someTenant, RoleID: policy.Member}, GroupName: `x"): y`},
		{Target: policy.Target{RoleID: someTenant, Scope: "/subscriptions/" + someTenant}, Role: "Own"},
	}
	trickyTexts     = []string{"", "c1", "All", "None", `a" to "b: c, dropping \`, "groups \n"}
	trickyAddresses = []string{"ada@example.com", "adam@example.com", "Alan@example.com", "bob@example.com", "no address to speak of"}
)

func drawEverySetting(t *rapid.T) policy.Rules {
	rules, few := policy.Rules{}, func(items ...string) policy.TextSet {
		return policy.NewTextSet(rapid.SliceOfN(rapid.SampledFrom(items), 0, 3).Draw(t, "items")...)
	}
	for _, k := range longestFirst {
		switch field := k.Setting.(type) {
		case *policy.Field[bool]:
			set(rules, k, field, rapid.Bool().Draw(t, "switch"))
		case *policy.Field[int64]:
			set(rules, k, field, rapid.Int64Range(0, 2).Draw(t, "number"))
		case *policy.Field[policy.Duration]:
			set(rules, k, field, policy.Duration(rapid.IntRange(0, 100).Draw(t, "halves"))*30*policy.Minute)
		case *policy.Field[string]:
			set(rules, k, field, rapid.SampledFrom(trickyTexts).Draw(t, "text"))
		case *policy.Field[policy.TextSet]:
			set(rules, k, field, few(trickyAddresses...))
		case *policy.Field[policy.Approvers]:
			set(rules, k, field, policy.Approvers{Users: few("u1", "u2"), Groups: few("g1", "g2")})
		default:
			t.Fatalf("readValue may not know the type of %s", k)
		}
	}
	return rules
}

func drawLiveAndChange(t *rapid.T) (live, want policy.Rules) {
	oneIn := rapid.IntRange(1, 12).Draw(t, "one in")
	return drawEverySetting(t), drawEverySetting(t).Filter(func(policy.Key) bool { return rapid.IntRange(1, oneIn).Draw(t, "changes") == oneIn })
}

// sendAndRead words a finding in any of the ways that the provider does.
func sendAndRead(t *rapid.T, f Finding, about policy.Subject) Said {
	ifReplaced := rapid.Bool().Draw(t, "if replaced")
	if ifReplaced {
		f.Title += IfReplaced
	}
	summary, detail := f.Summary(about), f.Detail
	if rapid.Bool().Draw(t, "folded") {
		summary, detail = Folded(f, about)
	}
	said, ok := ReadBack(summary, detail)
	isNamed := said.Role == about.RoleLabel() || said.Role == about.RoleName()
	if !ok || said.Kind != f.Kind || said.OnlyIfReplaced != ifReplaced || !isNamed {
		t.Fatalf("%s\n%s\nis read as %+v", summary, detail, said)
	}
	return said
}

func weakeningsOf(live policy.Rules, change Change, gates Gates) []Finding {
	found := Judge(Case{Policy: policy.Snapshot{Live: policy.Live{Rules: live}, Found: live}, Change: change, Gates: gates}, nil)
	return slices.DeleteFunc(found, func(f Finding) bool { return f.Kind != Weakening })
}

func TestAWeakeningIsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		live, want := drawLiveAndChange(t)
		change := Change{Intent: policy.Intent{Want: want}, Restores: rapid.Bool().Draw(t, "restores"), Reason: Reason{Text: rapid.SampledFrom(trickyTexts).Draw(t, "reason")}}
		for _, f := range weakeningsOf(live, change, Gates{Weakening: Error}) {
			if said := sendAndRead(t, f, rapid.SampledFrom(trickySubjects).Draw(t, "about")); said.Key != f.Key || said.Old != f.Old || said.New != f.New || said.Why != f.Why || said.OfRestore != change.Restores {
				t.Fatalf("%+v is read as %+v", f, said)
			}
		}
	})
}

func TestARestoreThatIsReadBackIsJudgedAsTheRealOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		live, want := drawLiveAndChange(t)
		about := rapid.SampledFrom(trickySubjects).Draw(t, "about")
		r := sendAndRead(t, Restore(about, want, policy.Live{ID: "DirectoryRole_" + someTenant + "_1", Rules: live}), about).Restoration
		if r == nil || r.ID != about.ID() || r.Tenant != someTenant {
			t.Fatalf("the restore is read as %+v", r)
		}
		weakened := func(before, want policy.Rules) (keys []policy.Key) {
			for _, f := range weakeningsOf(before, Change{Intent: policy.Intent{Want: want}, Restores: true}, Gates{}) {
				keys = append(keys, f.Key)
			}
			return keys
		}
		before, read := r.Rules(rapid.SampledFrom([]policy.Rules{nil, live}).Draw(t, "state"))
		if got, real := slices.Collect(read.Unmet(before).Keys()), slices.Collect(want.Unmet(live).Keys()); !slices.Equal(got, real) {
			t.Fatalf("it changes %v, and is read as changing %v", real, got)
		}
		if got, real := weakened(before, read), weakened(live, want); !slices.Equal(got, real) {
			t.Fatalf("it weakens %v, and is read as weakening %v", real, got)
		}
	})
}

func TestDriftIsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		live, earlier := drawLiveAndChange(t)
		author := "x" + rapid.SampledFrom(trickyTexts).Draw(t, "author")
		read := 0
		for _, f := range Drift(earlier, policy.Live{Rules: live, ModifiedBy: author, ModifiedAt: "2026-12-01T12:00:00.5Z"}, rapid.Bool().Draw(t, "own")) {
			said := sendAndRead(t, f, rapid.SampledFrom(trickySubjects).Draw(t, "about"))
			for k, value := range said.Earlier {
				if read++; value != earlier.Show(k) || said.ChangedBy != author || said.ChangedAt != "2026-12-01T12:00:00.5Z" {
					t.Fatalf("%s is read as %+v", f.Detail, said)
				}
			}
		}
		if want := len(slices.Collect(earlier.Keys())); read != want {
			t.Fatalf("%d of %d settings are read", read, want)
		}
	})
}

func TestARestoreThatIsNotUnderstoodInFullIsNotRead(t *testing.T) {
	live, want, k := policy.Rules{}, policy.Rules{}, policy.Key{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}
	set(live, k, policy.MaximumDuration, 30*policy.Minute)
	set(want, k, policy.MaximumDuration, policy.Day)
	whole := Restore(trickySubjects[0], want, policy.Live{Rules: live}).Detail
	if readRestoration(whole) == nil {
		t.Fatalf("this is not read:\n%s", whole)
	}
	for name, detail := range map[string]string{
		"an earlier provider's": whole[:strings.LastIndex(whole, "\n\n")],
		"only its end":          whole[strings.LastIndex(whole, "\n\n")+2:],
		"a newer setting":       strings.Replace(whole, "maximum_duration", "minimum_duration", 1),
		"another kind of value": strings.Replace(whole, "PT30M", "[30]", 1),
		"a further paragraph":   "It also does more.\n\n" + whole,
	} {
		if r := readRestoration(detail); r != nil {
			t.Errorf("%s is read as %+v", name, r)
		}
	}
}
