package policy

import (
	"fmt"
	"math"
	"regexp"
)

// Problem is something that a change would introduce. What Graph already
// holds is never a problem, so that any policy can be imported and planned.
type Problem struct {
	Key
	// Title completes "<role>: ...". Detail gives the cause and the cure.
	Title, Detail string
}

var claimPattern = regexp.MustCompile(`^c[1-9][0-9]?$`)

// Locked reports whether the policy is in the state in which Graph refuses
// every single-rule write.
func (r Rules) Locked() bool {
	recipients := r[ActivationApproverMail].Notification.Recipients
	return recipients != nil && len(*recipients) > 0
}

// Malformed lists the values of want that are not well formed and that live
// does not already have.
func Malformed(live, want Rules) []Problem {
	var found []Problem
	changed := want.Unmet(live)
	for k := range changed.Keys() {
		for _, err := range valueErrors(k.Setting, live[k.Rule], changed[k.Rule]) {
			found = append(found, Problem{Key: k, Title: "invalid " + k.String(), Detail: err.Error() + "."})
		}
	}
	return found
}

func valueErrors(setting Setting, live, want Rule) (errs []error) {
	within := func(n, least int64) {
		if n < least || n > math.MaxInt32 {
			errs = append(errs, fmt.Errorf("%d is out of range. Write a whole number from %d to %d", n, least, math.MaxInt32))
		}
	}
	switch setting {
	case TimeoutDays:
		within(*want.Approval.TimeoutDays, 1)
	case EscalationMinutes:
		within(*want.Approval.EscalationMinutes, 0)
	case ClaimValue:
		if claim := *want.Context.Claim; claim != "" && !claimPattern.MatchString(claim) {
			errs = append(errs, fmt.Errorf("%q is not the id of an authentication context. "+
				"Write the id that Conditional Access shows, \"c1\" to \"c99\", and not the name", claim))
		}
	case NotificationLevel:
		if level := *want.Notification.Level; levelRank(level) < 0 {
			errs = append(errs, fmt.Errorf("%q is not a level. Write \"All\", \"Critical\" or \"None\"", level))
		}
	case Recipients:
		for _, address := range want.Notification.Recipients.Without(orZero(live.Notification.Recipients)) {
			if err := checkAddress(address); err != nil {
				errs = append(errs, err)
			}
		}
	}
	return errs
}

// Refusals lists the combinations that going from before to after would
// introduce and that Graph refuses or that break a policy. A setting that
// after does not state, because it is not known yet, refuses nothing.
func Refusals(target Target, before, after Rules) []Problem {
	var found []Problem
	refuse := func(k Key, broken func(Rules) bool, title, detail string) {
		if broken(after) && !broken(before) {
			found = append(found, Problem{Key: k, Title: title, Detail: detail})
		}
	}
	for _, id := range KindExpiration.RuleIDs() {
		refuse(Key{id, MaximumDuration}, func(r Rules) bool {
			e := r[id].Expiration
			return IsOn(e.Required) && e.MaximumDuration != nil && *e.MaximumDuration == 0
		}, "the "+id.Label()+" would be required with a zero duration",
			`Nothing could be granted for any time at all. Set maximum_duration above zero, such as "PT8H" or "P180D", or set required = false.`)
	}
	refuse(Key{ActivationContext, ClaimValue}, func(r Rules) bool {
		claim := r[ActivationContext].Context.Claim
		return r.ContextOn() && claim != nil && *claim == ""
	}, "the authentication context would be enabled with no claim",
		`Set claim_value to the id of a Conditional Access authentication context, "c1" to "c99", or set enabled = false.`)
	refuse(Key{ActivationApproval, EscalationApprovers}, func(r Rules) bool {
		a := r[ActivationApproval].Approval
		return IsOn(a.EscalationEnabled) && a.EscalationApprovers != nil && a.EscalationApprovers.Count() == 0
	}, "approval would escalate to nobody",
		"Graph refuses escalation with no escalation approvers. Set escalation.approvers, or set escalation.enabled = false.")
	if target.IsGroup() {
		refuse(Key{ActivationApproval, PrimaryApprovers}, approvalByNobody, "approval would be required with no approvers",
			"Graph refuses this for a group. Name a user or a group in approvers, or set required = false.")
	}
	added := orZero(Recipients.Get(after[ActivationApproverMail])).Without(orZero(Recipients.Get(before[ActivationApproverMail])))
	if len(added) > 0 {
		found = append(found, Problem{
			Key: ApproverMailList, Title: "the activation approver notification cannot have recipients",
			Detail: "Graph accepts them and then refuses later changes to the whole policy (ActivationCustomApproversNotEmpty). " +
				"Set recipients = [] here. Approvers are told anyway; put others on the activation admin notification.",
		})
	}
	return found
}

// Hazards lists what going from before to after would introduce that Graph
// allows and that is likely to hurt.
func Hazards(target Target, before, after Rules) []Problem {
	var found []Problem
	if !target.IsGroup() && approvalByNobody(after) && !approvalByNobody(before) {
		found = append(found, Problem{
			Key: Key{ActivationApproval, PrimaryApprovers}, Title: "approval with no approvers can lock you out",
			Detail: "With no approvers, requests go to the active Global and Privileged Role Administrators. " +
				"If none is active, nobody can approve. Name approvers, and keep an emergency account permanently active.",
		})
	}
	if k, others := (Key{ActivationApproval, PrimaryApprovers}), after[ActivationApproval].Approval.OtherApprovers; others > 0 && after.States(k) && !after.Agrees(before, k) {
		found = append(found, Problem{
			Key: k, Title: "the rule has approvers that approvers does not show",
			Detail: fmt.Sprintf("%d of them are in a later stage, or are neither a user nor a group. The provider leaves those as they are.", others),
		})
	}
	if k := (Key{EligibleEnablement, RequireMFA}); IsOn(after.Switch(k)) && !IsOn(before.Switch(k)) {
		found = append(found, Problem{
			Key: k, Title: "MFA on eligible assignment blocks applications",
			Detail: "An application cannot pass MFA, so no pipeline will be able to make eligible assignments, and the portal " +
				"does not show this setting. To require MFA of those who activate the role, set it on activation.",
		})
	}
	k, limit := Key{ActivationExpiration, MaximumDuration}, after[ActivationExpiration].Expiration.MaximumDuration
	if limit != nil && !after.Agrees(before, k) && (*limit < 30*Minute || *limit > Day) {
		found = append(found, Problem{
			Key: k, Title: fmt.Sprintf("an activation limit of %s is unusual", *limit),
			Detail: "The portal offers 30 minutes to 24 hours. Graph's own limits are not documented, so it may refuse this value.",
		})
	}
	return found
}

func approvalByNobody(r Rules) bool {
	a := r[ActivationApproval].Approval
	return IsOn(a.Required) && a.Approvers != nil && a.Approvers.Count()+a.OtherApprovers == 0
}

func orZero[T any](value *T) (zero T) {
	if value != nil {
		return *value
	}
	return zero
}
