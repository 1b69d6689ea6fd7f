package policy

import (
	"fmt"
	"slices"
	"strings"
)

// Rule holds the settings of one rule, in the part that matches its kind.
// A nil setting is not stated: the configuration leaves it alone, or Graph
// did not send it. Values behind the pointers are shared and never changed.
type Rule struct {
	Expiration   Expiration
	Enablement   Enablement
	Approval     Approval
	Context      AuthenticationContext
	Notification Notification
	Extension    Extension
}

type Expiration struct {
	Required        *bool
	MaximumDuration *Duration
}

type Enablement struct {
	MFA           *bool
	Justification *bool
	Ticket        *bool
}

// Approval is an approval rule together with its first stage.
type Approval struct {
	Required               *bool
	RequiredForExtension   *bool
	RequestorJustification *bool
	ApproverJustification  *bool
	TimeoutDays            *int64
	Approvers              *Approvers
	EscalationEnabled      *bool
	EscalationMinutes      *int64
	EscalationApprovers    *Approvers

	// OtherApprovers counts the live approvers that are neither a user nor a
	// group, or that sit in a later stage. No setting shows or changes them.
	OtherApprovers int
}

type AuthenticationContext struct {
	Enabled *bool
	Claim   *string // "" where there is none
}

type Extension struct {
	Enabled *bool
	ID      *string // "" where there is none
}

type Notification struct {
	Level             *string
	DefaultRecipients *bool
	Recipients        *TextSet
}

// NotificationLevels runs from the quietest level to the loudest.
var NotificationLevels = []string{"None", "Critical", "All"}

// CanonicalLevel spells a known level as Graph does, and keeps any other.
func CanonicalLevel(level string) string {
	if rank := levelRank(level); rank >= 0 {
		return NotificationLevels[rank]
	}
	return level
}

func levelRank(level string) int {
	return slices.IndexFunc(NotificationLevels, func(known string) bool { return SameText(known, level) })
}

// Approvers is a whole list of approvers, by object id.
type Approvers struct {
	Users  TextSet `json:"user_ids"`
	Groups TextSet `json:"group_ids"`
}

func (a Approvers) Count() int { return len(a.Users) + len(a.Groups) }

func (a Approvers) Equal(b Approvers) bool { return a.Users.Equal(b.Users) && a.Groups.Equal(b.Groups) }

// Without returns the approvers that b lacks.
func (a Approvers) Without(b Approvers) Approvers {
	return Approvers{Users: a.Users.Without(b.Users), Groups: a.Groups.Without(b.Groups)}
}

// With returns the approvers of both.
func (a Approvers) With(b Approvers) Approvers {
	return Approvers{Users: NewTextSet(slices.Concat(a.Users, b.Users)...), Groups: NewTextSet(slices.Concat(a.Groups, b.Groups)...)}
}

// Known leaves out what stands in for ids that wait for the apply.
func (a Approvers) Known() Approvers {
	return Approvers{Users: a.Users.known(), Groups: a.Groups.known()}
}

// ApproversOf returns nobody where the rules do not state the list.
func (r Rules) ApproversOf(list Key) Approvers {
	return orZero(list.Setting.(*Field[Approvers]).Get(r[list.Rule]))
}

// InUse returns the approvers who are asked: nobody without approval, and with escalation its approvers too.
func (r Rules) InUse() (asked Approvers) {
	if !IsOn(r.Switch(ApprovalSwitch)) {
		return asked
	}
	if asked = r.ApproversOf(ApproverList); IsOn(r.Switch(EscalationSwitch)) {
		asked = asked.With(r.ApproversOf(EscalationList))
	}
	return asked
}

// Claim returns the id of the authentication context, or "".
func (r Rules) Claim() string { return orZero(r[ActivationContext].Context.Claim) }

func (a Approvers) String() string {
	var parts []string
	if len(a.Users) > 0 {
		parts = append(parts, fmt.Sprint("users ", a.Users))
	}
	if len(a.Groups) > 0 {
		parts = append(parts, fmt.Sprint("groups ", a.Groups))
	}
	if parts == nil {
		return "nobody"
	}
	return strings.Join(parts, " and ")
}

// IsOn reports whether a switch is stated and true.
func IsOn(flag *bool) bool { return flag != nil && *flag }

// IsOff reports whether a switch is stated and false.
func IsOff(flag *bool) bool { return flag != nil && !*flag }
