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
	// Title completes "<role>: ...". Detail gives the cause and the advice.
	Title, Detail string
	// Involves lists the settings that make the problem together, Key among them.
	Involves []Key
	// UnlessStated is set on what is no problem where a resource states all of them.
	UnlessStated bool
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
			found = append(found, Problem{Key: k, Title: "invalid " + k.String(), Detail: err.Error() + ".", Involves: []Key{k}})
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
	case ExtensionID:
		if _, err := ParseID(*want.Extension.ID); err != nil && *want.Extension.ID != "" {
			errs = append(errs, err)
		}
	case NotificationLevel:
		if level := *want.Notification.Level; levelRank(level) < 0 {
			errs = append(errs, fmt.Errorf("%q is not a level. Write \"All\", \"Critical\" or \"None\"", level))
		}
	case Recipients:
		for _, address := range want.Notification.Recipients.known().Without(orZero(live.Notification.Recipients)) {
			if err := checkAddress(address); err != nil {
				errs = append(errs, err)
			}
		}
	}
	return errs
}

// combination is a state of a policy that is a problem to bring about.
type combination struct {
	involves      []Key
	holds         func(Rules) bool
	title, detail string
}

func introduced(combinations []combination, before, after Rules) (found []Problem) {
	for _, c := range combinations {
		if c.holds(after) && !c.holds(before) {
			found = append(found, Problem{Key: c.involves[0], Title: c.title, Detail: c.detail, Involves: c.involves})
		}
	}
	return found
}

var (
	ApprovalSwitch   = Key{ActivationApproval, ApprovalRequired}
	ApproverList     = Key{ActivationApproval, PrimaryApprovers}
	EscalationSwitch = Key{ActivationApproval, EscalationEnabled}
	EscalationList   = Key{ActivationApproval, EscalationApprovers}
	escalationDelay  = Key{ActivationApproval, EscalationMinutes}
	ContextClaim     = Key{ActivationContext, ClaimValue}
)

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
