package review

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

const restoreNote = "\n\nThis comes of on_destroy = \"restore\". To leave the setting as it is, apply on_destroy = \"keep\" first."

func problemFinding(p policy.Problem, severity Severity, fixedBy []policy.Key) Finding {
	kind := Hazard
	if severity == Refusal {
		kind = Refused
	}
	return Finding{Key: p.Key, Kind: kind, Severity: severity, Title: p.Title, Detail: p.Detail, FixedBy: fixedBy}
}

func (j comparison) weakeningFinding(l policy.Loosening) Finding {
	f := Finding{
		Key: l.Key, Kind: Weakening, Title: l.String(), Old: l.Old, New: l.New, Why: l.Reason,
		Detail: fmt.Sprintf("%s goes from %s to %s: %s.", l.Setting.Name(), l.Old, l.New, l.Reason),
	}
	// Short values go in the summary too, which is all that -compact-warnings shows.
	if values := fmt.Sprintf(" from %s to %s", l.Old, l.New); len(values) <= 40 {
		f.Title += values
	}
	switch c := j.Change; {
	case c.Reason.Excuses():
		f.Detail += fmt.Sprintf("\n\nThe reason given is %q.", c.Reason.Text)
	case c.Excused.States(l.Key) && c.Excused.Agrees(j.before, l.Key):
		f.Detail += "\n\nThe plan showed this, and let it through."
	case j.Gates.Weakening == Error:
		f.Severity = Refusal
		f.Detail += j.howToKeepDrift(l.Key) + "\n\nThe provider has weakening = \"error\". " + howToGiveAReason(c)
	case c.Reason.Mismatches != "":
		f.Detail += "\n\n" + howToGiveAReason(c)
	}
	return f
}

// howToKeepDrift is for a weakening that only puts back what someone has tightened outside Terraform.
func (j comparison) howToKeepDrift(k policy.Key) string {
	if !j.Change.Drifted.States(k) {
		return ""
	}
	tightened := j.before.Filter(func(each policy.Key) bool { return each == k })
	return "\n\nIt was tightened outside Terraform. To keep that, write:\n\n  " + policy.ShortenAddresses(j.hcl(tightened))
}

func (j comparison) hcl(settings policy.Rules) string {
	if j.OfOneRule {
		return settings.RuleHCL()
	}
	return settings.HCL()
}

func howToGiveAReason(c Change) string {
	switch {
	case c.Reason.Mismatches != "":
		return fmt.Sprintf("This resource's weakening_reason does not match the standard's reason_pattern, %s. Write one that does.", c.Reason.Mismatches)
	case c.Reason.Spent:
		return "This resource's weakening_reason was spent by an earlier apply. If this is intended too, write a new one."
	case c.Reason.Unknown:
		return "This resource's weakening_reason is not known until apply. A reviewer must be able to read it, so write one that is known at plan."
	case c.Restores:
		return "If this is intended, first apply the earlier value as a change, with a weakening_reason."
	}
	return "If this is intended, say why in this resource's weakening_reason."
}

func spentReasonFinding() Finding {
	return Finding{
		Kind: Refused, Severity: Refusal, Title: "a spent weakening_reason could excuse a weakening",
		Detail: "An earlier apply has used this weakening_reason, and part of this change can be judged only during the apply. " +
			"Remove weakening_reason, or write a new one if a weakening is intended.",
	}
}

func removedApproversFinding(k policy.Key, removed string, c Change) Finding {
	f := Finding{Key: k, Kind: ApproversRemoved, Title: k.String(), Detail: "This removes " + removed + "."}
	if !c.Restores {
		f.Detail += fmt.Sprintf(" %s is the whole list, of users and of groups: to keep them, add them to it.", k.Setting.Name())
	}
	return f
}

// maxNamed keeps the warning for an object that is unknown as a whole short.
const maxNamed = 3

func notJudgedFinding(c Change, unresolved bool) Finding {
	const outlook = " The change is judged only at apply, before it is written."
	if unresolved {
		return Finding{Kind: NotJudged, Title: "the policy or rule is not known until apply", Detail: "So the plan has nothing to compare with." + outlook}
	}
	var names []string
	for _, k := range c.Unknown[:min(len(c.Unknown), maxNamed)] {
		names = append(names, k.String())
	}
	list := strings.Join(names, ", ")
	if more := len(c.Unknown) - len(names); more > 0 {
		list += fmt.Sprintf(" and %d more", more)
	}
	return Finding{Key: c.Unknown[0], Kind: NotJudged, Title: list, Detail: "The value is not known in full yet." + outlook}
}

// NotRestored says what becomes of the earlier values that a restore leaves to a successor. lost are those that it did not get.
func NotRestored(left, lost policy.Rules) (found []Finding) {
	if passed := left.Except(lost); len(passed) > 0 {
		found = append(found, Finding{Kind: HandedOver, Title: "earlier values go to the resource that manages them next",
			Detail: "They are not put back now, and that resource restores them when it is destroyed. Should its apply fail, note them:\n\n" + ListValues(passed)})
	}
	if len(lost) > 0 {
		found = append(found, Finding{Kind: HandedOver, Title: "note these earlier values, which no resource holds any more",
			Detail: "Another resource manages the settings now. It was applied first, so it can go back only to what it found. " +
				"A moved block keeps the values with the resource.\n\n" + ListValues(lost)})
	}
	return found
}

// SideEffects names what else changed in the rules that a write sent.
func SideEffects(earlier, now policy.Rules, lostApprovers int) (found []Finding) {
	const cause = " The write did not ask for that: the service did it, or someone changed the rule in the same seconds."
	for k := range earlier.Keys() {
		found = append(found, Finding{Key: k, Kind: SideEffect, Title: k.String() + " changed too",
			Detail: fmt.Sprintf("%s went from %s to %s.", k.Setting.Name(), earlier.Show(k), now.Show(k)) + cause})
	}
	if lostApprovers > 0 {
		found = append(found, Finding{Kind: SideEffect, Title: "approvers that no setting shows are gone",
			Detail: fmt.Sprintf("The approval rule has lost %d that were in a later stage, or neither a user nor a group.", lostApprovers) + cause})
	}
	return found
}
