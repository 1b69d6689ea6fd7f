package commandline

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/review"
)

var standardSeeds = flag.Int("standard.seeds", 2, "how many random standards to try")

// Each list has the values of one part of an activation, in a form that is both HCL and, with colons, YAML.
var (
	drawnValues = [][]string{
		{`expiration = { maximum_duration = "PT1H" }`, `expiration = { maximum_duration = "PT240M" }`, `expiration = { maximum_duration = "PT9H" }`},
		{
			`approval = { required = true, approvers = { user_ids = ["` + fixture.UserID + `"] } }`,
			`approval = { required = true, approvers = { user_ids = ["` + fixture.UserID + `"], group_ids = ["` + fixture.ApproverGroupID + `"] } }`,
			`approval = { required = false, approvers = { group_ids = ["` + fixture.ApproverGroupID + `"] } }`,
		},
		{
			`notifications = { admin = { level = "All", recipients = ["a@example.com"] } }`,
			`notifications = { admin = { level = "Critical", recipients = ["A@example.com", "b@example.com"] } }`,
		},
		{
			`enablement = { require_mfa = true }, authentication_context = { enabled = false }`,
			`enablement = { require_mfa = false }, authentication_context = { enabled = true, claim_value = "` + fixture.PhishingResistantContext + `" }`,
			`enablement = { require_mfa = false }, authentication_context = { enabled = true, claim_value = "` + fixture.MFAContext + `" }`,
			`enablement = { require_mfa = false }, authentication_context = { enabled = true, claim_value = "` + fixture.ReportOnlyContext + `" }`,
		},
	}
	drawnRoles = []string{"Global Administrator", "User Administrator", "Exchange Administrator", "Teams Administrator", "Billing Administrator", "Printer Administrator"}
)

func pick(random *rand.Rand, choices []string) string { return choices[random.IntN(len(choices))] }

func drawStandard(random *rand.Rand) string {
	controls, exceptions := "controls:\n", "exceptions:\n"
	for n := range 8 {
		privileged := pick(random, []string{"", "", ", privileged: true", ", privileged: false"})
		controls += fmt.Sprintf("  - { id: c%d, severity: %s, applies_to: { roles: [%s], except: [%s]%s }, at_least: { activation: { %s } } }\n",
			n, pick(random, []string{"high", "low"}), strings.Join(drawnRoles, ", "), pick(random, drawnRoles), privileged,
			strings.ReplaceAll(pick(random, drawnValues[n%len(drawnValues)]), " =", ":"))
		exceptions += fmt.Sprintf("  - { control: c%d, role: %s, reason: r, owner: o, expires: %s }\n", n, pick(random, drawnRoles), pick(random, []string{"2026-11-30", "2026-12-01"}))
	}
	return controls + exceptions
}

func drawPolicies(random *rand.Rand) (config string) {
	for n, role := range drawnRoles {
		var parts []string
		for _, choices := range drawnValues {
			parts = append(parts, pick(random, choices))
		}
		config += fmt.Sprintf("resource \"pim_role_policy\" \"p%d\" {\nrole = %q\nactivation = { %s }\n}\n", n, role, strings.Join(parts, ", "))
	}
	return config
}

// verdicts holds a line for each control that a role fails, has accepted, or could not be checked for.
type verdicts []string

func (v *verdicts) add(role, control string, result baseline.Result, accepted bool) {
	if accepted {
		result = "accepted"
	}
	*v = append(*v, fmt.Sprintf("%s, %s: %s", role, control, result))
	slices.Sort(*v)
	*v = slices.Compact(*v)
}

var gateSummary = regexp.MustCompile(`^(Baseline broken by|Baseline not checked for|Accepted finding for) "(.*)": standard (c\d+),`)

func verdictsOfTheGate(log string) (v verdicts) {
	for line := range strings.Lines(log) {
		var event struct {
			Diagnostic struct{ Summary, Detail string }
		}
		_ = json.Unmarshal([]byte(line), &event) // Most lines are no diagnostic.
		summary, _ := review.Unfold(event.Diagnostic.Summary, event.Diagnostic.Detail)
		if match := gateSummary.FindStringSubmatch(summary); match != nil {
			result := baseline.Failed
			if match[1] == string(review.BaselineNotChecked) {
				result = baseline.NotChecked
			}
			v.add(match[2], match[3], result, match[1] == string(review.Accepted))
		}
	}
	return v
}

type audited struct {
	RoleName           string `json:"role_name"`
	Findings, Accepted []struct {
		Control  string
		Result   baseline.Result
		RoleName string `json:"role_name"`
	}
}

func (v *verdicts) addAudited(a audited) {
	for _, f := range a.Findings {
		v.add(a.RoleName+f.RoleName, f.Control, f.Result, false)
	}
	for _, f := range a.Accepted {
		v.add(a.RoleName+f.RoleName, f.Control, f.Result, true)
	}
}

func decoded[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v:\n%s", err, text)
	}
	return value
}

func TestOneStandardGivesOneVerdictEverywhere(t *testing.T) {
	t.Parallel()
	for seed := range *standardSeeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			pr, random := newPullRequest(t), rand.New(rand.NewPCG(uint64(seed), 19))
			standard, policies := pr.save("standard.yaml", drawStandard(random)), drawPolicies(random)
			const provider = "provider \"pim\" { standard = file(\"standard.yaml\") }\n"

			pr.configure(provider + policies)
			log, _ := pr.terraform("plan", "-json")
			gate := verdictsOfTheGate(log)

			var reviewed verdicts
			ofReview := decoded[struct {
				Findings []struct {
					Control   string
					Result    baseline.Result
					Accepted  bool
					Resources []struct{ Role string }
				}
			}](t, pr.Tfpim("review", pr.plan(policies), "--standard", standard, "--format", "json").ExitsWith(t, 0).Stdout)
			for _, f := range ofReview.Findings {
				for _, at := range f.Resources {
					reviewed.add(at.Role, f.Control, f.Result, f.Accepted)
				}
			}

			pr.succeeds("apply", "-no-color", "tfplan")
			var reported, ofDataSource verdicts
			for _, p := range decoded[struct{ Policies []audited }](t, pr.Tfpim("report", "--standard", standard, "--format", "json").ExitsWith(t, 0).Stdout).Policies {
				reported.addAudited(p)
			}
			pr.apply(provider + "data \"pim_baseline\" \"b\" { name = \"standard\" }\noutput \"b\" { value = data.pim_baseline.b }\n")
			ofDataSource.addAudited(decoded[audited](t, pr.succeeds("output", "-json", "b")))

			if len(reported) == 0 {
				t.Fatal("the seed draws no finding, so nothing is compared")
			}
			for name, got := range map[string]verdicts{"the gate": gate, "the review": reviewed, "pim_baseline": ofDataSource} {
				if diff := cmp.Diff(reported, got); diff != "" {
					t.Errorf("the report (-) and %s (+) differ:\n%s", name, diff)
				}
			}
		})
	}
}
