package review

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/policy"
)

const restoreNote = "\n\nThis comes of on_destroy = \"restore\". To leave the setting as it is, apply on_destroy = \"keep\" first."

func problemFinding(p policy.Problem, severity Severity, curedBy []policy.Key) Finding {
	kind := Hazard
	if severity == Refusal {
		kind = Refused
	}
	return Finding{Key: p.Key, Kind: kind, Severity: severity, Title: p.Title, Detail: p.Detail, curedBy: curedBy}
}

func looseningFinding(l policy.Loosening, c Change, mode string) Finding {
	f := Finding{
		Key: l.Key, Kind: Weakening, Title: l.String(),
		Detail: fmt.Sprintf("%s goes from %s to %s: %s.", l.Setting.Name(), l.Old, l.New, l.Reason),
	}
	// Short values go in the summary too, which is all that -compact-warnings shows.
	if values := fmt.Sprintf(" from %s to %s", l.Old, l.New); len(values) <= 40 {
		f.Title += values
	}
	switch {
	case c.Reason != "":
		f.Detail += fmt.Sprintf("\n\nThe reason given is %q.", c.Reason)
	case mode == Error:
		f.Severity = Refusal
		f.Detail += "\n\nThe provider has weakening = \"error\". " + howToGiveAReason(c)
	}
	return f
}

func howToGiveAReason(c Change) string {
	switch {
	case c.ReasonSpent:
		return "This resource's weakening_reason was spent by an earlier apply. If this is intended too, write a new one."
	case c.ReasonUnknown:
		return "This resource's weakening_reason is not known until apply. A reviewer must be able to read it, so write one that is known at plan."
	case c.Action == Restoring:
		return "If this is intended, first apply the earlier value as a change, with a weakening_reason."
	}
	return "If this is intended, say why in this resource's weakening_reason."
}

func spentReasonFinding() Finding {
	return Finding{
		Kind: Refused, Severity: Refusal, Title: "a spent weakening_reason would excuse the replacement",
		Detail: "The resource is replaced, and part of the change is judged only during the apply, which cannot tell that the reason " +
			"was applied before. Remove weakening_reason, or write a new one if a weakening is intended.",
	}
}

func reusedReasonFinding(reason string) Finding {
	return Finding{
		Kind: Refused, Severity: Refusal, Title: "a spent weakening_reason would excuse a weakening",
		Detail: fmt.Sprintf("%q was applied by a resource that now goes. One that may take over its policy gives it again, for a change that "+
			"is weaker or cannot be judged yet. Remove weakening_reason, or write a new one if a weakening is intended.", strings.TrimSpace(reason)),
	}
}

func removedApproversFinding(k policy.Key, removed string, c Change) Finding {
	f := Finding{Key: k, Kind: ApproversRemoved, Title: k.String(), Detail: "This removes " + removed + "."}
	if c.Action != Restoring {
		f.Detail += fmt.Sprintf(" %s is the whole list, of users and of groups: to keep them, add them to it.", k.Setting.Name())
	}
	return f
}

func baselineFinding(b baseline.Baseline, broken baseline.Finding) Finding {
	f := Finding{
		Key: broken.Key, Kind: BaselineBroken, Severity: Refusal,
		Title:  fmt.Sprintf("%s %s, %s", b.Name, broken.Control.ID, broken.Key),
		Detail: fmt.Sprintf("%s Change the setting, or take %q out of the provider's baselines.", broken.Message(), b.Name),
	}
	if broken.Control.Advisory {
		f.Severity, f.Detail = Warning, broken.Message()+" The control is a SHOULD, so it does not fail the plan."
	}
	return f
}

// mostNamed keeps the warning for an object that is unknown as a whole short.
const mostNamed = 3

func notJudgedFinding(c Change) Finding {
	const outlook = " The change is judged only at apply, before it is written."
	if c.Unresolved {
		return Finding{Kind: NotJudged, Title: "the policy or rule is not known until apply", Detail: "So the plan has nothing to compare with." + outlook}
	}
	var names []string
	for _, k := range c.Unknown[:min(len(c.Unknown), mostNamed)] {
		names = append(names, k.String())
	}
	list := strings.Join(names, ", ")
	if more := len(c.Unknown) - len(names); more > 0 {
		list += fmt.Sprintf(" and %d more", more)
	}
	return Finding{Key: c.Unknown[0], Kind: NotJudged, Title: list, Detail: "The value is not known in full yet." + outlook}
}

func doubtFindings(c Change, live policy.Snapshot) (found []Finding) {
	for k := range c.doubtful(live).Keys() {
		found = append(found, Finding{Key: k, Kind: LeftAlone, Title: k.String(), Detail: fmt.Sprintf(
			"It has gone from %s to %s since the last refresh. The provider cannot tell whether it is in ignore_changes, so it is not written. "+
				"If it is not, the next plan puts it back.", c.MayBeIgnored.Show(k), live.Rules.Show(k))})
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
