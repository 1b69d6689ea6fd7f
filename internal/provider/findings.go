package provider

import (
	"context"
	"fmt"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tfmap"
)

// finding is something that a review has to say about one setting.
type finding struct {
	policy.Key
	severity diag.Severity
	// The summary is prefix, the role, a colon and title. Terraform folds
	// warnings that share a summary, so each names its role and its rule.
	prefix, title, detail string
}

func (f finding) isError() bool { return f.severity == diag.SeverityError }

// report turns findings into diagnostics, each at its attribute.
func (s *run) report(ctx context.Context, c change, findings []finding) (diags diag.Diagnostics) {
	if len(findings) > 0 {
		c.Subject = s.named(ctx, c.Subject)
	}
	for _, f := range findings {
		summary := fmt.Sprintf("%s %s: %s", f.prefix, c.RoleLabel(), f.title)
		if c.restoring {
			f.detail += "\n\nThis comes of on_destroy = \"restore\". To leave the setting as it is, apply on_destroy = \"keep\" first."
		}
		if at := c.Shape.PathOf(c.Rule, f.Key); f.isError() {
			diags.AddAttributeError(at, summary, f.detail)
		} else {
			diags.AddAttributeWarning(at, summary, f.detail)
		}
	}
	return diags
}

func problemFinding(p policy.Problem, severity diag.Severity) finding {
	prefix := "Hazard for"
	if severity == diag.SeverityError {
		prefix = "Cannot change"
	}
	return finding{Key: p.Key, severity: severity, prefix: prefix, title: p.Title, detail: p.Detail}
}

func looseningFinding(l policy.Loosening, refuse bool) finding {
	f := finding{
		Key: l.Key, severity: diag.SeverityWarning, prefix: "Weakening", title: l.String(),
		detail: fmt.Sprintf("%s goes from %s to %s: %s.", l.Setting.Name(), l.Old, l.New, l.Reason),
	}
	// Short values go in the summary too, which is all that -compact-warnings shows.
	if values := fmt.Sprintf(" from %s to %s", l.Old, l.New); len(values) <= 40 {
		f.title += values
	}
	if refuse {
		f.severity = diag.SeverityError
		f.detail += "\n\nThe provider has weakening = \"error\". If this is intended, apply it with weakening = \"warn\"."
	}
	return f
}

func baselineFinding(b baseline.Baseline, broken baseline.Finding) finding {
	f := finding{
		Key: broken.Key, severity: diag.SeverityError, prefix: "Baseline broken by",
		title:  fmt.Sprintf("%s %s, %s", b.Name, broken.Control.ID, broken.Key),
		detail: fmt.Sprintf("%s Change the setting, or take %q out of the provider's baselines.", broken.Message(), b.Name),
	}
	if broken.Control.Advisory {
		f.severity, f.detail = diag.SeverityWarning, broken.Message()+" The control is a SHOULD, so it does not fail the plan."
	}
	return f
}

func twoOwnersFinding(k policy.Key, a, b policy.Rules) finding {
	return finding{
		Key: k, severity: diag.SeverityError, prefix: "Two resources manage", title: k.String(),
		detail: fmt.Sprintf("This resource sets it to %s and another sets it to %s, so each apply would undo the other. "+
			"Leave the setting out of one of them, and out of its ignore_changes, which makes Terraform state the live value.", a.Format(k), b.Format(k)),
	}
}

func unknownOwnerFinding(k policy.Key) finding {
	return finding{
		Key: k, severity: diag.SeverityWarning, prefix: "Two resources manage", title: k.String() + " may get two values",
		detail: "One of them is not known until the apply, which cannot compare it with a resource that has no change. Leave the setting out of one of them.",
	}
}

func restoreOverFinding(k policy.Key) finding {
	return finding{
		Key: k, severity: diag.SeverityWarning, prefix: "Two resources manage", title: k.String() + " is about to be restored",
		detail: "A resource that is being destroyed will put back its earlier value, although another resource still manages it. " +
			"The next apply will repair it.",
	}
}

const bothOnTitle = "activation would need both MFA and an authentication context"

// turnedOn is the one of MFA and the context that a change switches on.
func (c change) turnedOn() policy.Key {
	if rival, _ := policy.Rival(c.live, c.Want); rival == policy.ActivationMFA {
		return policy.ActivationContextSwitch
	}
	return policy.ActivationMFA
}

func bothOnFinding(c change) finding {
	return finding{
		Key: c.turnedOn(), severity: diag.SeverityError, prefix: "Cannot change", title: bothOnTitle,
		detail: "Graph allows one or the other (MfaAndAcrsConflict). Set require_mfa = false in the activation enablement, " +
			"or enabled = false in the authentication context.",
	}
}

func rivalFinding(c change, rival policy.Key) finding {
	f := bothOnFinding(c)
	f.detail = fmt.Sprintf("Graph allows one or the other (MfaAndAcrsConflict). The %s is true, and no resource was seen to switch it off first. Set it to false.\n\n"+
		"If another resource does that, order the two: add depends_on = [%s.<name>] to this one. "+
		"One pim_role_policy that holds both settings needs no ordering.", rival, tfmap.RuleTypeName(rival.Rule.Kind))
	return f
}

func halfTradeFinding(c change) finding {
	off := policy.ActivationContextSwitch
	if c.live.MFAOn() {
		off = policy.ActivationMFA
	}
	return finding{
		Key: off, severity: diag.SeverityError, prefix: "Cannot change", title: off.String() + " stays on",
		detail: "The resource that was to switch on the other safeguard gave up waiting for this one, so the role would be left with " +
			"neither MFA nor an authentication context. Give that resource a depends_on on this one, and apply again.",
	}
}

// rulesSent names the rules of a whole policy's failed write, since Graph's
// refusals rarely do.
func (c change) rulesSent() string {
	var labels []string
	for _, id := range c.Want.Unmet(c.live).IDs() {
		labels = append(labels, id.Label())
	}
	if c.IsRule() || c.live == nil || labels == nil {
		return ""
	}
	return "\n\nRules in this change: " + strings.Join(labels, ", ") + "."
}

func listValues(rules policy.Rules) string {
	var lines []string
	for k := range rules.Keys() {
		lines = append(lines, fmt.Sprintf("  %s: %s", k, rules.Format(k)))
	}
	return strings.Join(lines, "\n")
}
