package review

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tfmap"
)

// Severity says whether a finding stops the run.
type Severity int

const (
	Warning Severity = iota
	Refusal
)

// Finding is something that a review has to say about one setting.
type Finding struct {
	policy.Key
	Severity Severity
	// The summary is prefix, the role, a colon and title. Terraform folds
	// warnings that share a summary, so each names its role and its rule.
	Prefix, Title, Detail string
}

func (f Finding) IsError() bool { return f.Severity == Refusal }

func problemFinding(p policy.Problem, severity Severity) Finding {
	prefix := "Hazard for"
	if severity == Refusal {
		prefix = "Cannot change"
	}
	return Finding{Key: p.Key, Severity: severity, Prefix: prefix, Title: p.Title, Detail: p.Detail}
}

func looseningFinding(l policy.Loosening, refuse bool) Finding {
	f := Finding{
		Key: l.Key, Severity: Warning, Prefix: "Weakening", Title: l.String(),
		Detail: fmt.Sprintf("%s goes from %s to %s: %s.", l.Setting.Name(), l.Old, l.New, l.Reason),
	}
	// Short values go in the summary too, which is all that -compact-warnings shows.
	if values := fmt.Sprintf(" from %s to %s", l.Old, l.New); len(values) <= 40 {
		f.Title += values
	}
	if refuse {
		f.Severity = Refusal
		f.Detail += "\n\nThe provider has weakening = \"error\". If this is intended, apply it with weakening = \"warn\"."
	}
	return f
}

func baselineFinding(b baseline.Baseline, broken baseline.Finding) Finding {
	f := Finding{
		Key: broken.Key, Severity: Refusal, Prefix: "Baseline broken by",
		Title:  fmt.Sprintf("%s %s, %s", b.Name, broken.Control.ID, broken.Key),
		Detail: fmt.Sprintf("%s Change the setting, or take %q out of the provider's baselines.", broken.Message(), b.Name),
	}
	if broken.Control.Advisory {
		f.Severity, f.Detail = Warning, broken.Message()+" The control is a SHOULD, so it does not fail the plan."
	}
	return f
}

func twoOwnersFinding(k policy.Key, a, b policy.Rules) Finding {
	return Finding{
		Key: k, Severity: Refusal, Prefix: "Two resources manage", Title: k.String(),
		Detail: fmt.Sprintf("This resource sets it to %s and another sets it to %s, so each apply would undo the other. "+
			"Leave the setting out of one of them, and out of its ignore_changes, which makes Terraform state the live value.", a.Format(k), b.Format(k)),
	}
}

func unknownOwnerFinding(k policy.Key) Finding {
	return Finding{
		Key: k, Severity: Warning, Prefix: "Two resources manage", Title: k.String() + " may get two values",
		Detail: "One of them is not known until the apply, which cannot compare it with a resource that has no change. Leave the setting out of one of them.",
	}
}

func restoreOverFinding(k policy.Key) Finding {
	return Finding{
		Key: k, Severity: Warning, Prefix: "Two resources manage", Title: k.String() + " is about to be restored",
		Detail: "A resource that is being destroyed will put back its earlier value, although another resource still manages it. " +
			"The next apply will repair it.",
	}
}

const bothOnTitle = "activation would need both MFA and an authentication context"

// turnedOn is the one of MFA and the context that a change switches on.
func (c Change) turnedOn() policy.Key {
	if rival, _ := policy.Rival(c.Live, c.Want); rival == policy.ActivationMFA {
		return policy.ActivationContextSwitch
	}
	return policy.ActivationMFA
}

func bothOnFinding(c Change) Finding {
	return Finding{
		Key: c.turnedOn(), Severity: Refusal, Prefix: "Cannot change", Title: bothOnTitle,
		Detail: "Graph allows one or the other (MfaAndAcrsConflict). Set require_mfa = false in the activation enablement, " +
			"or enabled = false in the authentication context.",
	}
}

func rivalFinding(c Change, rival policy.Key) Finding {
	f := bothOnFinding(c)
	f.Detail = fmt.Sprintf("Graph allows one or the other (MfaAndAcrsConflict). The %s is true, and no resource was seen to switch it off first. Set it to false.\n\n"+
		"If another resource does that, order the two: add depends_on = [%s.<name>] to this one. "+
		"One pim_role_policy that holds both settings needs no ordering.", rival, tfmap.RuleTypeName(rival.Rule.Kind))
	return f
}

func halfTradeFinding(c Change) Finding {
	off, _ := policy.LastGuardLost(c.Live, c.after())
	return Finding{
		Key: off, Severity: Refusal, Prefix: "Cannot change", Title: off.String() + " stays on",
		Detail: "The resource that was to switch on the other safeguard gave up waiting for this one, so the role would be left with " +
			"neither MFA nor an authentication context. Give that resource a depends_on on this one, and apply again.",
	}
}

// RulesSent names the rules of a whole policy's failed write, since Graph's
// refusals rarely do.
func (c Change) RulesSent() string {
	var labels []string
	for _, id := range c.Want.Unmet(c.Live).IDs() {
		labels = append(labels, id.Label())
	}
	if c.IsRule() || c.Live == nil || labels == nil {
		return ""
	}
	return "\n\nRules in this change: " + strings.Join(labels, ", ") + "."
}

func ListValues(rules policy.Rules) string {
	var lines []string
	for k := range rules.Keys() {
		lines = append(lines, fmt.Sprintf("  %s: %s", k, rules.Format(k)))
	}
	return strings.Join(lines, "\n")
}
