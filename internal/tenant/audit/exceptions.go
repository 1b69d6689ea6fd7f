package audit

import (
	"slices"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
)

// Use is what came of an exception.
type Use string

const (
	Accepted Use = "accepted"
	Expired  Use = "expired"
	// Unused matches no finding, so it can be deleted.
	Unused Use = "unused"
	// NotAudited is about a policy or a control that this audit did not check.
	NotAudited Use = "not_checked"
)

// Exception is one of the standard's, with what came of it.
type Exception struct {
	*baseline.Exception
	Use Use
}

func (a Audit) usesOf(s baseline.Standard, scope Scope) (uses []Exception) {
	audited := make(map[policy.Target]Policy, len(a.Policies))
	for _, p := range a.Policies {
		audited[p.Target] = p
	}
	for _, e := range s.Exceptions {
		p, isAudited := audited[e.Target]
		// A directory role that no control covers is not read.
		isChecked := (isAudited && p.Err == nil && p.Result != baseline.NotChecked) || (!isAudited && e.Target.IsDirectory() && !scope.SkipDirectoryRoles)
		use := NotAudited
		switch {
		case e.Expired:
			use = Expired
		case slices.ContainsFunc(p.Findings, func(f baseline.Finding) bool { return f.Exception == e }):
			use = Accepted
		case isChecked && s.HasControl(e.Control):
			use = Unused
		}
		uses = append(uses, Exception{e, use})
	}
	return uses
}
