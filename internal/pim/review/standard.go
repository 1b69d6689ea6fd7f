package review

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
)

func (j comparison) subject() baseline.Subject {
	return baseline.Subject{Target: j.Target, Labelled: j.Labelled, HeldRoleIDs: j.HeldRoleIDs}
}

// stated returns what the resource states, and the policy with that, as far as it is known.
func (j comparison) stated() (own, whole policy.Rules) {
	own = j.Change.Unchanged.Merge(j.Change.Want)
	return own, policy.Intent{Want: j.after.Merge(own)}.Counted()
}

// claimsOfFloors lists the contexts that a floor must check.
func (j comparison) claimsOfFloors() []string {
	own, whole := j.stated()
	if j.Unresolved || !slices.ContainsFunc(guardKeys, own.States) {
		return nil
	}
	return j.Gates.Standard.Claims(j.subject(), whole)
}

// brokenControls judges every setting that a resource states, changed or not, and what a restore newly breaks.
func (j comparison) brokenControls() (found []Finding) {
	standard := j.Gates.Standard
	if j.Unresolved || len(standard.Baselines) == 0 {
		return nil
	}
	own, whole := j.stated()
	var brokenBefore []baseline.Finding
	if j.Change.Restores {
		brokenBefore = standard.Gate(j.subject(), own, j.before, nil)
	}
	for _, broken := range standard.Gate(j.subject(), own, whole, j.facts) {
		isOld := slices.ContainsFunc(brokenBefore, func(f baseline.Finding) bool {
			return f.Control == broken.Control && f.Keys[0] == broken.Keys[0] && f.Result == baseline.Failed
		})
		// An accepted finding is shown by the plan that brings it about, and by every report.
		if isQuiet := broken.IsAccepted() && !slices.ContainsFunc(broken.Keys, j.changing.States); !isOld && !isQuiet {
			found = append(found, j.controlFinding(broken, own))
		}
	}
	return found
}

// Undecided lists the controls that bear on what a resource states, and that Judge passes over
// because a setting is not known. The provider judges those at apply; tfpim review calls them not checked.
func (c Case) Undecided() (found []baseline.Finding) {
	j := compare(c)
	_, whole := j.stated()
	_, unmet := j.Gates.Standard.Judge(j.subject(), whole, nil)
	decided := j.Gates.Standard.Gate(j.subject(), whole, whole, nil)
	for _, f := range unmet {
		isDecided := slices.ContainsFunc(decided, func(d baseline.Finding) bool { return d.Control == f.Control && d.Keys[0] == f.Keys[0] })
		if !isDecided && !f.IsAccepted() && slices.ContainsFunc(f.Keys, j.Change.Decides) {
			f.Result, f.Fix = baseline.NotChecked, nil
			f.Text = "the control " + f.Control + " depends on a setting of " + baseline.Policy + " that is not known until apply, or could not be read."
			found = append(found, f)
		}
	}
	return found
}

// HasControls reports whether any control bears on what the resource states.
func (c Case) HasControls() bool {
	j := compare(c)
	_, unmet := j.Gates.Standard.Judge(j.subject(), nil, nil) // A policy with no settings meets no requirement.
	return slices.ContainsFunc(unmet, func(f baseline.Finding) bool { return slices.ContainsFunc(f.Keys, j.Change.Decides) })
}

// These lead the paragraphs of a control's finding.
const (
	controlTitle  = "\n\nThe control is "
	controlFix    = "\n\nTo meet it, write:\n\n  "
	controlAccept = "\n\nOr accept the finding, with an exception in the provider's standard."
)

func (j comparison) controlFinding(broken baseline.Finding, own policy.Rules) Finding {
	k := broken.Keys[slices.IndexFunc(broken.Keys, own.States)]
	f := Finding{
		Key: k, Kind: BaselineBroken, Title: fmt.Sprintf("%s %s, %s", broken.Baseline, broken.Control, broken.Keys[0]),
		Detail: broken.Sentence(j.nameOfPolicy()), Control: &broken, FixedBy: j.undecided(broken.Keys),
	}
	if broken.Title != "" {
		f.Detail = fmt.Sprintf("%s%s%q.", f.Detail, controlTitle, broken.Title)
	}
	switch {
	case broken.IsAccepted():
		f.Kind, f.Detail = Accepted, f.Detail+"\n\n"+broken.Exception.Sentence()
		return f
	case broken.Result == baseline.NotChecked:
		if f.Kind = BaselineNotChecked; j.Gates.References == Error {
			f.Severity, f.Detail = Refusal, f.Detail+"\n\nThe provider has references = \"error\"."
		}
		return f
	}
	f.Fix = j.fixHCL(broken.Fix, k.Rule)
	f.Detail += controlFix + j.fixHCL(withoutOwnAddresses(broken.Fix, own), k.Rule)
	if broken.Severity == baseline.Low {
		f.Detail += "\n\nThe control is of low severity, so it does not fail the plan."
	} else {
		f.Severity, f.Detail = Refusal, f.Detail+controlAccept
	}
	return f
}

func (j comparison) nameOfPolicy() string {
	if name := j.Target.BuiltInName(); name != "" {
		return name
	}
	return "this policy"
}

// fixHCL says which part goes where, if a fix reaches beyond the rule of a rule resource.
func (j comparison) fixHCL(fix policy.Rules, ownRule policy.RuleID) string {
	if !j.OfOneRule {
		return fix.HCL()
	}
	var parts []string
	for _, id := range policy.RuleIDs {
		part := fix.Filter(func(k policy.Key) bool { return k.Rule == id }).RuleHCL()
		switch {
		case part != "" && id == ownRule:
			parts = slices.Insert(parts, 0, part)
		case part != "":
			parts = append(parts, "# In the resource of the "+id.Label()+" rule:\n"+part)
		}
	}
	return strings.Join(parts, "\n")
}

// withoutOwnAddresses spells out only the standard's addresses. Those of the configuration may be sensitive.
func withoutOwnAddresses(fix, own policy.Rules) policy.Rules {
	fix = fix.Merge(nil)
	for id, rule := range fix {
		if all, stated := rule.Notification.Recipients, own[id].Notification.Recipients; all != nil && stated != nil && len(*stated) > 0 {
			policy.Recipients.Set(&rule, append(all.Without(*stated), "<the addresses that it has now>"))
			fix[id] = rule
		}
	}
	return fix
}
