package report

import (
	"cmp"
	"slices"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant/audit"
)

// Finding is one rule that fails a control, or could not be checked.
type Finding struct {
	Baseline string            `json:"baseline"`
	Control  string            `json:"control"`
	Title    string            `json:"title,omitempty"`
	Severity baseline.Severity `json:"severity"`
	Result   baseline.Result   `json:"result"`
	RuleID   string            `json:"rule_id"`
	Message  string            `json:"message"`
	// Fix is the arguments of pim_role_policy that meet the control, as HCL.
	Fix string `json:"fix,omitempty"`
	// HeldRole is set where the control is that of a role which the group holds.
	HeldRole  string     `json:"held_role,omitempty"`
	Exception *Exception `json:"exception,omitempty"`

	// General is Message without the policy's name, for policies that share the finding.
	General string `json:"-"`
	keys    []policy.Key
	fix     policy.Rules
}

// Exception says what the company has accepted, who owns that, and until when.
type Exception struct {
	Line    int    `json:"line"`
	Control string `json:"control"`
	// Policy is an import id, and Role says the same in words.
	Policy    string    `json:"policy"`
	Role      string    `json:"role"`
	Principal string    `json:"principal,omitempty"`
	Reason    string    `json:"reason"`
	Owner     string    `json:"owner"`
	Expires   string    `json:"expires,omitempty"`
	Status    audit.Use `json:"status"`
}

func exceptionOf(e *baseline.Exception, use audit.Use, role string) Exception {
	return Exception{e.Line, e.Control, e.Target.String(), role, e.Principal, e.Reason, e.Owner, e.Until(), use}
}

// Standing is the exception's status in words.
func (e Exception) Standing() string {
	return map[audit.Use]string{
		audit.Accepted: "Accepted", audit.Expired: "Expired, and counts for nothing",
		audit.Unused: "Matches no finding, and can be deleted", audit.NotAudited: "Not checked by this report",
	}[e.Status]
}

// Until is its last day in words.
func (e Exception) Until() string { return cmp.Or(e.Expires, "No end") }

func (p *Policy) addFindings(findings []baseline.Finding) {
	for _, f := range findings {
		shown := Finding{
			Baseline: f.Baseline, Control: f.Control, Title: f.Title, Severity: f.Severity, Result: f.Result, RuleID: f.Keys[0].Rule.String(),
			Message: f.Sentence(p.Label()), General: f.Sentence("the role"), Fix: f.Fix.HCL(), HeldRole: policy.BuiltInRoleName(f.HeldRoleID), keys: f.Keys, fix: f.Fix,
		}
		if f.IsAccepted() {
			shown.Exception = new(exceptionOf(f.Exception, audit.Accepted, p.Label()))
			p.Accepted = append(p.Accepted, shown)
			continue
		}
		if f.Exception != nil {
			shown.Exception = new(exceptionOf(f.Exception, audit.Expired, p.Label()))
		}
		p.Findings = append(p.Findings, shown)
	}
}

// addExceptions puts those that end soonest first.
func (r *Report) addExceptions(uses []audit.Exception) {
	labels := make(map[policy.Target]string, len(r.Policies))
	for _, p := range r.Policies {
		labels[p.Target] = p.Label()
	}
	for _, e := range uses {
		r.Exceptions = append(r.Exceptions, exceptionOf(e.Exception, e.Use, cmp.Or(labels[e.Target], e.Target.BuiltInName(), e.Target.String())))
	}
	slices.SortStableFunc(r.Exceptions, func(a, b Exception) int { return cmp.Compare(a.Until(), b.Until()) })
}

// sharedFinding is one finding with all the policies that have it.
type sharedFinding struct {
	Finding
	Policies []string
}

func (r Report) sharedFindings() (shared []sharedFinding) {
	index := map[[4]string]int{}
	for _, p := range r.Policies {
		for _, f := range p.Findings {
			key := [4]string{f.Baseline, f.Control, f.General, f.Fix}
			if _, seen := index[key]; !seen {
				index[key], shared = len(shared), append(shared, sharedFinding{Finding: f})
			}
			label := p.Label()
			if f.HeldRole != "" {
				label += ", which holds " + f.HeldRole
			}
			shared[index[key]].Policies = append(shared[index[key]].Policies, label)
		}
	}
	slices.SortStableFunc(shared, func(a, b sharedFinding) int {
		return cmp.Or(cmp.Compare(a.Baseline, b.Baseline), cmp.Compare(a.Control, b.Control))
	})
	return shared
}
