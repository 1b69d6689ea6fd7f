package policy

import (
	"encoding/json"
	"fmt"
	"strconv"
)

// Setting is one thing that a rule can say, whatever the type of its value.
type Setting interface {
	// Name is the Terraform attribute, such as "escalation.enabled".
	Name() string
	Stated(Rule) bool
	// Same compares by meaning. Two rules that do not state the setting agree.
	Same(a, b Rule) bool
	// Format shows the rule's value to a reader.
	Format(Rule) string

	// copied returns to with the value, or the absence of one, that from has.
	copied(to, from Rule) Rule
	// loosening says why after is weaker than before, or "". Both state it.
	loosening(before, after Rule) string
	marshal(Rule) ([]byte, error)
	unmarshal([]byte, *Rule) error
}

// Field is a Setting whose value is a T.
type Field[T any] struct {
	name   string
	slot   func(*Rule) **T
	equal  func(a, b T) bool
	format func(T) string
	looser func(before, after T) string // nil where no value is weaker than another
}

func (f *Field[T]) Name() string { return f.name }

// Get returns nil where the rule does not state the setting.
func (f *Field[T]) Get(r Rule) *T { return *f.slot(&r) }

func (f *Field[T]) Set(r *Rule, value T) { *f.slot(r) = &value }

// Equal compares two values of the setting by meaning.
func (f *Field[T]) Equal(a, b T) bool { return f.equal(a, b) }

func (f *Field[T]) Stated(r Rule) bool { return f.Get(r) != nil }

func (f *Field[T]) Same(a, b Rule) bool {
	x, y := f.Get(a), f.Get(b)
	if x == nil || y == nil {
		return x == y
	}
	return f.equal(*x, *y)
}

func (f *Field[T]) Format(r Rule) string {
	if value := f.Get(r); value != nil {
		return f.format(*value)
	}
	return "no value"
}

func (f *Field[T]) copied(to, from Rule) Rule {
	*f.slot(&to) = f.Get(from)
	return to
}

func (f *Field[T]) loosening(before, after Rule) string {
	if f.looser == nil {
		return ""
	}
	return f.looser(*f.Get(before), *f.Get(after))
}

func (f *Field[T]) marshal(r Rule) ([]byte, error) { return json.Marshal(f.Get(r)) }

// unmarshal takes null as the empty value, which is how a nil set is written.
func (f *Field[T]) unmarshal(data []byte, r *Rule) error {
	var value T
	err := json.Unmarshal(data, &value)
	f.Set(r, value)
	return err
}

// The settings. Each says where it lives and which way is weaker.
var (
	ExpirationRequired = safeguard("required", "an assignment need no longer expire", func(r *Rule) **bool { return &r.Expiration.Required })
	MaximumDuration    = plain("maximum_duration", longer, func(r *Rule) **Duration { return &r.Expiration.MaximumDuration })

	RequireMFA           = safeguard("require_mfa", "multifactor authentication is switched off", func(r *Rule) **bool { return &r.Enablement.MFA })
	RequireJustification = safeguard("require_justification", "no justification is needed", func(r *Rule) **bool { return &r.Enablement.Justification })
	RequireTicket        = safeguard("require_ticket", "no ticket is needed", func(r *Rule) **bool { return &r.Enablement.Ticket })

	ApprovalRequired       = safeguard("required", "approval is switched off", func(r *Rule) **bool { return &r.Approval.Required })
	PrimaryApprovers       = approvers("approvers", func(r *Rule) **Approvers { return &r.Approval.Approvers })
	ApprovalForExtension   = safeguard("required_for_extension", "an extension needs no approval", func(r *Rule) **bool { return &r.Approval.RequiredForExtension })
	RequestorJustification = safeguard("require_requestor_justification", "the requestor need give no justification", func(r *Rule) **bool { return &r.Approval.RequestorJustification })
	ApproverJustification  = safeguard("require_approver_justification", "the approver need give no justification", func(r *Rule) **bool { return &r.Approval.ApproverJustification })
	TimeoutDays            = plain("timeout_days", nil, func(r *Rule) **int64 { return &r.Approval.TimeoutDays })
	EscalationEnabled      = plain("escalation.enabled", escalated, func(r *Rule) **bool { return &r.Approval.EscalationEnabled })
	EscalationMinutes      = plain("escalation.after_minutes", sooner, func(r *Rule) **int64 { return &r.Approval.EscalationMinutes })
	EscalationApprovers    = approvers("escalation.approvers", func(r *Rule) **Approvers { return &r.Approval.EscalationApprovers })

	ContextEnabled = safeguard("enabled", "the authentication context is switched off", func(r *Rule) **bool { return &r.Context.Enabled })
	ClaimValue     = text("claim_value", otherContext, func(r *Rule) **string { return &r.Context.Claim })

	ExtensionEnabled = plain("enabled", extensionSwitched, func(r *Rule) **bool { return &r.Extension.Enabled })
	ExtensionID      = text("extension_id", otherExtension, func(r *Rule) **string { return &r.Extension.ID })

	NotificationLevel = text("level", quieter, func(r *Rule) **string { return &r.Notification.Level })
	DefaultRecipients = safeguard("default_recipients", "the default recipients are no longer told", func(r *Rule) **bool { return &r.Notification.DefaultRecipients })
	Recipients        = &Field[TextSet]{
		name: "recipients", equal: TextSet.Equal, format: TextSet.String, looser: recipientsRemoved,
		slot: func(r *Rule) **TextSet { return &r.Notification.Recipients },
	}
)

var settingsByKind = map[Kind][]Setting{
	KindExpiration: {ExpirationRequired, MaximumDuration},
	KindEnablement: {RequireMFA, RequireJustification, RequireTicket},
	KindApproval: {
		ApprovalRequired, PrimaryApprovers, ApprovalForExtension, RequestorJustification, ApproverJustification,
		TimeoutDays, EscalationEnabled, EscalationMinutes, EscalationApprovers,
	},
	KindContext:      {ContextEnabled, ClaimValue},
	KindExtension:    {ExtensionEnabled, ExtensionID},
	KindNotification: {NotificationLevel, DefaultRecipients, Recipients},
}

// Settings lists what a rule of this kind can say.
func (k Kind) Settings() []Setting { return settingsByKind[k] }

func plain[T comparable](name string, looser func(before, after T) string, slot func(*Rule) **T) *Field[T] {
	return &Field[T]{
		name: name, slot: slot, looser: looser,
		equal:  func(a, b T) bool { return a == b },
		format: func(value T) string { return fmt.Sprint(value) },
	}
}

// safeguard is a switch that protects while it is on.
func safeguard(name, whenOff string, slot func(*Rule) **bool) *Field[bool] {
	return plain(name, func(before, after bool) string { return reasonIf(before && !after, whenOff) }, slot)
}

func text(name string, looser func(before, after string) string, slot func(*Rule) **string) *Field[string] {
	return &Field[string]{name: name, slot: slot, equal: SameText, format: strconv.Quote, looser: looser}
}

func approvers(name string, slot func(*Rule) **Approvers) *Field[Approvers] {
	return &Field[Approvers]{name: name, slot: slot, equal: Approvers.Equal, format: Approvers.String, looser: approversAdded}
}
