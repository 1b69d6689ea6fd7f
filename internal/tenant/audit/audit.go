// Package audit holds a live tenant to a standard, whether or not Terraform manages it.
package audit

import (
	"context"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/tenant"
)

// Scope says which policies an audit covers, beside those that its controls name.
type Scope struct {
	// Surveyed are policies that have been read already. All of them are in the result.
	Surveyed []tenant.Named
	// Groups hold the roles that they list. The roles of any other group are looked up.
	Groups         []tenant.PIMGroup
	DiscoverGroups bool
	// AzureScopes are where to read the Azure roles that the controls name, edited or not.
	AzureScopes []string
	// SkipDirectoryRoles leaves only the groups and scopes.
	SkipDirectoryRoles bool
	// Wait gives a new group time to appear.
	Wait bool
}

// Audit is how a tenant stands with a standard.
type Audit struct {
	Policies []Policy
	// HeldRolesErr says why the roles that groups hold could not be read. A group that they could bring under a control is not checked.
	HeldRolesErr error
	Exceptions   []Exception
	// IdleControls has the ids of the standard's own controls that cover none of the policies.
	IdleControls []string
}

// Policy is one policy's part in an audit. One that cannot be read has its Err.
type Policy struct {
	tenant.Named
	// Subject and Facts are what it was judged by.
	Subject baseline.Subject
	Facts   *reference.Facts
	Result  baseline.Result
	// Findings has one for each rule that fails a control, accepted ones included.
	Findings []baseline.Finding
}

// Result is that of the whole audit.
func (a Audit) Result() baseline.Result {
	result := baseline.NothingToCheck
	for _, p := range a.Policies {
		result = baseline.Worst(result, p.Result)
	}
	return result
}

// IdleNote names the controls that checked nothing, or is "".
func (a Audit) IdleNote() string {
	if a.IdleControls == nil {
		return ""
	}
	return "These controls cover no policy that was read, so they checked nothing: " + strings.Join(a.IdleControls, ", ") +
		". Check the ids under applies_to, and that the audit includes those groups and scopes."
}

// Run reads what the standard needs, and judges it. Its error is a failure to tell which policies there are.
func Run(ctx context.Context, t *tenant.Tenant, s baseline.Standard, scope Scope) (Audit, error) {
	c := coverage{tenant: t, standard: s, Scope: scope}
	policies, err := c.read(ctx)
	if err != nil {
		return Audit{}, err
	}
	if hasBaseline(s, baseline.Effective) {
		lookUpApprovers(ctx, t, policies)
	}
	a := Audit{HeldRolesErr: c.heldRolesErr}
	var subjects []baseline.Subject
	for _, read := range policies {
		p := Policy{Named: read, Subject: c.subjectOf(read.Target, read.Privileged)}
		if p.Result = baseline.NothingToCheck; read.Err == nil {
			p.judge(ctx, t, s)
		}
		if (read.Err != nil && c.covers(p.Subject)) || c.mayCoverUnseen(read.Target) {
			p.Result = baseline.Worst(p.Result, baseline.NotChecked)
		}
		a.Policies, subjects = append(a.Policies, p), append(subjects, p.Subject)
	}
	a.Exceptions, a.IdleControls = a.usesOf(s, scope), s.IdleControls(subjects)
	return a, nil
}

func hasBaseline(s baseline.Standard, name string) bool {
	return slices.ContainsFunc(s.Baselines, func(b baseline.Baseline) bool { return b.Name == name })
}

func (p *Policy) judge(ctx context.Context, directory reference.Directory, s baseline.Standard) {
	p.Facts = reference.Questions{Claims: s.Claims(p.Subject, p.Rules)}.Ask(ctx, directory, p.Target)
	result, findings := s.Judge(p.Subject, p.Rules, p.Facts)
	p.Result, p.Findings = result, oneForEachRule(findings)
	if hasBaseline(s, baseline.Effective) {
		p.judgeEffective(ctx, directory, s)
	}
}

// oneForEachRule joins the findings of a rule that fails a control in several ways.
func oneForEachRule(findings []baseline.Finding) (joined []baseline.Finding) {
	for _, f := range findings {
		i := slices.IndexFunc(joined, func(earlier baseline.Finding) bool {
			return earlier.Baseline == f.Baseline && earlier.Control == f.Control && earlier.HeldRoleID == f.HeldRoleID && earlier.Keys[0].Rule == f.Keys[0].Rule
		})
		if i < 0 {
			joined = append(joined, f)
			continue
		}
		all := &joined[i]
		all.Text, all.Keys = all.Text+" "+policy.Capitalised(f.Text), slices.Concat(all.Keys, f.Keys)
		all.Result, all.Fix, all.NeedsChoice = baseline.Worst(all.Result, f.Result), all.Fix.Merge(f.Fix), all.NeedsChoice || f.NeedsChoice
	}
	return joined
}
