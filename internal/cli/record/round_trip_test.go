package record

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
)

// findings is, line by line, all that a plan can learn of a site. as gives what to ask for in place of an id.
func (s site) findings(as func(string) string) (lines []string) {
	ctx, t := s.t.Context(), s.tenant()
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	each := func(ids []string) (asked []string) {
		for _, id := range ids {
			asked = append(asked, as(id))
		}
		return asked
	}
	for i := range 10 + len(accessCases) {
		e := must(t.Enforcement(ctx, fmt.Sprint("c", i+1), policy.Target{RoleID: globalAdminID}))
		add("context %s %s. %s Beside MFA: %s; %s", e.Label, e.Problem, e.Why,
			reference.Weakening(reference.Guard{MFA: true}, reference.Guard{Context: e}), reference.Weakening(reference.Guard{Context: e}, reference.Guard{MFA: true}))
	}
	for _, a := range must(t.Approvers(ctx, policy.Approvers{Users: each(everyApprover.Users), Groups: each(everyApprover.Groups)})) {
		add("approver %s %s, %d can approve", a.Label(), a.Fault(), len(reference.People([]reference.Approver{a})))
	}
	for _, g := range must(t.WithRoles(ctx, must(t.PIMGroups(ctx)))) {
		add("group %s %q", g.ID, g.Name)
		for _, id := range g.RoleIDs {
			add("group %s holds %s", g.ID, id)
		}
	}
	for _, p := range must(t.Survey(ctx, tenant.Selection{DirectoryRoles: true, DiscoverGroups: true, Scopes: each(everything.Scopes)})) {
		must(0, p.Err)
		add("policy %s %q has %d rules, changed at %.19s", p.Target, p.RoleName, len(p.Rules), p.ModifiedAt)
		for id, rule := range p.Rules {
			if listed := rule.Approval.Approvers; listed != nil {
				add("policy %s %s has %d users and %d groups", p.Target, id, len(listed.Users), len(listed.Groups))
			}
		}
	}
	return lines
}

func asItIs(id string) string { return id }

func TestTheCopyGivesTheSameFindings(t *testing.T) {
	for name, switches := range map[string]fixture.Switches{
		"as documented": {}, "in pages": {PageSize: 3}, "rules apart, old ids": {NoEffectiveRules: true, OldAzureIDs: true, UnrelatedPolicyNames: true},
		"custom roles held by id": {CustomRolesKeyedByID: true},
	} {
		t.Run(name, func(t *testing.T) {
			s := inUse(t)
			s.Configure(func(sw *fixture.Switches) { *sw = switches })
			result := must(s.read(everything))
			if len(result.Omissions) > 0 || len(result.Groups) != 2 {
				t.Errorf("%d groups were recorded, with %q", len(result.Groups), result.Omissions)
			}
			s.Configure(func(sw *fixture.Switches) { sw.NoConditionalAccessLimit = true })
			want := s.findings(asItIs)
			mentions(t, strings.Join(want, "\n"), "excludes 6 accounts", "report-only", "holds "+fixture.CustomRoleID, fixture.AzureCustomRoleName, "2 can approve",
				string(reference.Missing), string(reference.IsAGroup), string(reference.IsAUser), string(reference.Disabled), string(reference.NoMembers))
			copied, _ := copyOf(t, result.Recording)
			if diff := cmp.Diff(want, copied.findings(asItIs)); diff != "" {
				t.Error(diff)
			}
			for _, ref := range s.AzureRefs() {
				if diff := cmp.Diff(must(s.tenant().Policy(t.Context(), azureTarget(ref))).Rules, must(copied.tenant().Policy(t.Context(), azureTarget(ref))).Rules,
					cmp.Comparer(func(a, b policy.Duration) bool { return a.String() == b.String() })); diff != "" {
					t.Errorf("%s: %s", ref, diff)
				}
			}
		})
	}
}

func azureTarget(ref fixture.Ref) policy.Target {
	return policy.Target{Scope: policy.CanonicalScope(ref.Scope), RoleID: ref.RoleID}
}

func TestAnAnonymisedCopyGivesTheSameFindingsUnderTheListedStandIns(t *testing.T) {
	s := inUse(t)
	recording := must(s.read(everything)).Recording
	out, replaced, err := Anonymise(recording)
	must(0, err)
	standIn, backwards := map[string]string{}, []string{}
	for _, r := range replaced {
		standIn[r.Original], backwards = r.StandIn, append(backwards, r.StandIn, r.Original)
	}
	// Contexts, their policies and users have names that no configuration holds, and that are not listed.
	unlisted := regexp.MustCompile(`"(name-\w+|Contoso (keys|(context|policy) \w+)|[\w -]+ tier 0|[A-Z]\w+ (Example|O'Hara)|.*?(activation|[pP]ilot|Spare|Draft))"`)
	comparable := func(lines []string) []string {
		for i, line := range lines {
			lines[i] = unlisted.ReplaceAllString(strings.NewReplacer(backwards...).Replace(line), "NAME")
		}
		return slices.Sorted(slices.Values(lines))
	}
	original, _ := copyOf(t, recording)
	copied, _ := copyOf(t, out)
	if diff := cmp.Diff(comparable(original.findings(asItIs)), comparable(copied.findings(func(id string) string { return standIn[id] }))); diff != "" {
		t.Error(diff)
	}

	guest := must(copied.tenant().FindUsers(t.Context(), []string{standIn[fixture.GuestUserName]}, false))
	group := must(copied.tenant().FindGroups(t.Context(), []string{standIn[fixture.ApproverGroupName]}, false))
	if guest[0] != standIn[fixture.GuestUserID] || group[0] != standIn[fixture.ApproverGroupID] {
		t.Errorf("the names resolve to %s and %s", guest, group)
	}
}

func TestNoOriginalSurvivesAnonymising(t *testing.T) {
	for name, switches := range map[string]fixture.Switches{
		"as documented": {}, "rules apart, old ids": {NoEffectiveRules: true, OldAzureIDs: true, UnrelatedPolicyNames: true, PreviewProperties: true},
	} {
		t.Run(name, func(t *testing.T) {
			s := inUse(t)
			s.Configure(func(sw *fixture.Switches) { *sw = switches })
			recording := must(s.read(everything)).Recording
			_, before := copyOf(t, recording)
			_, after := copyOf(t, anonymised(t, recording))
			before, after = strings.ToLower(before), strings.ToLower(after)

			for _, id := range policy.NewTextSet(guidPattern.FindAllString(before, -1)...) {
				public := policy.BuiltInRoleName(id) != "" || id == fixture.AzureOwnerID || id == fixture.AzureReaderID || strings.HasPrefix(id, "00000000-0000-0000-")
				if strings.Contains(after, id) != public {
					t.Errorf("%s is public: %t, and was kept: %t", id, public, !public)
				}
			}
			for _, original := range []string{
				"contoso", "zoë", "müller", "fixture.example", "ada ", "cleo", "o'hara", "#ext#", "production", "secrets", "managementgroups/fixture",
				`"fixture`, "access approvers", "administrators", "activation", "pilot", "operator\",",
			} {
				if !strings.Contains(before, original) || strings.Contains(after, original) {
					t.Errorf("%q was never recorded, or has survived", original)
				}
			}
		})
	}
}
