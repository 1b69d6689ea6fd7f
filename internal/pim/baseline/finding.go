package baseline

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// Finding is one requirement that a policy does not meet, or that could not be checked.
type Finding struct {
	Baseline, Control, Title string
	Severity                 Severity
	// Result is Failed or NotChecked.
	Result Result
	// HeldRoleID is set where the control is that of a role which the group holds.
	HeldRoleID string
	// Keys are the settings that decide it. The finding is about the first.
	Keys []policy.Key
	// Text is the finding, with Policy where the policy's name goes.
	Text string
	// Fix holds the settings that would meet the control. With NeedsChoice they hold a placeholder, or exchange one safeguard for another.
	Fix         policy.Rules
	NeedsChoice bool
	// Exception is the one that matches, even if it has expired.
	Exception *Exception

	// floor is that of the requirement, if it has one.
	floor policy.Rules
}

// Policy stands for the policy's name in a finding's text.
const Policy = "\x00policy"

// Sentence words the finding for a policy's name, such as "Global Administrator" or "these roles".
func (f Finding) Sentence(name string) string {
	sentence := strings.ReplaceAll(policy.Capitalised(f.Text), Policy, name)
	if f.Exception != nil && f.Exception.Expired {
		sentence += " " + f.Exception.Sentence()
	}
	return sentence
}

// IsAccepted reports whether an exception holds for the finding.
func (f Finding) IsAccepted() bool { return f.Exception != nil && !f.Exception.Expired }

// Counts is the finding's part in a verdict. An accepted finding fails nothing.
func (f Finding) Counts() Result {
	if f.IsAccepted() {
		return Passed
	}
	return f.Result
}

var plural = map[policy.AppliesTo]string{
	policy.Activation: "activations", policy.EligibleAssignment: "eligible assignments", policy.ActiveAssignment: "active assignments",
}

// found says what a policy holds, as a sentence without its full stop.
func found(rules policy.Rules, k policy.Key) string {
	those := plural[k.Rule.AppliesTo] + " of " + Policy
	mail := "the " + k.Rule.Label() + " of " + Policy
	switch {
	case !rules.States(k):
		return "there is no " + k.String() + " in " + Policy
	case k.Setting == policy.MaximumDuration:
		return those + " can last " + rules.Format(k)
	case k.Setting == policy.ExpirationRequired:
		return those + " can be permanent"
	case policy.IsGuard(k) && rules.ContextOn():
		return those + " need only the context " + rules.Claim()
	case k == policy.ApproverList && rules.ApproversOf(k).Count() == 0:
		return "nobody is named to approve " + those
	case k == policy.ApproverList:
		return those + " are approved by " + rules.Format(k)
	case k.Setting == policy.Recipients && len(*rules[k.Rule].Notification.Recipients) == 0:
		return mail + " has no extra recipient"
	case k.Setting == policy.Recipients:
		return mail + " goes to " + rules.Show(k)
	case k.Setting == policy.NotificationLevel:
		return mail + " has the level " + rules.Show(k)
	case k.Setting == policy.DefaultRecipients:
		return mail + " does not go to its default recipients"
	case safeguards[k.Setting] != "":
		return those + " need no " + safeguards[k.Setting]
	}
	return fmt.Sprintf("the %s of %s is %s", k, Policy, rules.Show(k))
}

var safeguards = map[policy.Setting]string{
	policy.RequireMFA: "MFA", policy.RequireJustification: "justification", policy.RequireTicket: "ticket",
	policy.ApprovalRequired: "approval", policy.ContextEnabled: "authentication context",
}

// wanted completes "The control asks for ...".
func wanted(floor policy.Rules, k policy.Key) string {
	switch {
	case k.Setting == policy.MaximumDuration:
		return floor.Format(k) + " at most"
	case k.Setting == policy.ExpirationRequired:
		return "an end to each"
	case k == policy.ActivationMFA:
		return "MFA, or an enforced context"
	case k == policy.ActivationContextSwitch && floor.Claim() != "":
		return "the context " + floor.Claim() + ", or as much as it demands"
	case k == policy.ActivationContextSwitch:
		return "an enforced context"
	case k == policy.ApproverList:
		return "one or more of " + floor.Format(k) + ", and no others"
	case k.Setting == policy.Recipients:
		return floor.Format(k) + " among the recipients"
	case k.Setting == policy.RequireJustification || k.Setting == policy.RequireTicket:
		return "a " + safeguards[k.Setting]
	case safeguards[k.Setting] != "":
		return safeguards[k.Setting]
	}
	return k.Setting.Name() + " = " + floor.Format(k)
}
