package attribute

import (
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// ruleTypes is the one schema and mapping of each rule type.
var ruleTypes = map[policy.Kind]struct {
	// about completes "The rule that says ...".
	about  string
	fields fields
}{
	policy.KindExpiration: {"how long an assignment or an activation may last", fields{
		boolField("required", policy.ExpirationRequired,
			"Whether an assignment must have an end. `false` allows permanent assignments. An activation always ends, whatever this says."),
		durationField("maximum_duration", policy.MaximumDuration,
			"The longest time allowed, as an ISO 8601 duration such as `PT1H30M` or `P180D`. Years and months have no fixed length and are refused. "+
				"For an assignment, also set `required = true`: a limit alone still allows permanent ones."),
		secondsField("maximum_duration_seconds", "maximum_duration", "`maximum_duration` in seconds. It is known at plan wherever `maximum_duration` is."),
	}},

	policy.KindEnablement: {"what someone must provide to assign or activate the role", fields{
		boolField("require_mfa", policy.RequireMFA,
			"Whether multifactor authentication is needed. On activation, it cannot be on together with an authentication context."),
		boolField("require_justification", policy.RequireJustification, "Whether a justification is needed."),
		boolField("require_ticket", policy.RequireTicket, "Whether ticket information is needed."),
	}},

	policy.KindApproval: {"whether an activation needs approval, and from whom", fields{
		boolField("required", policy.ApprovalRequired, "Whether an activation needs approval. Approvers stay stored while it is off."),
		approversField(policy.PrimaryApprovers, "Who can approve."),
		boolField("required_for_extension", policy.ApprovalForExtension, "Whether extending an assignment needs approval."),
		boolField("require_requestor_justification", policy.RequestorJustification, "Whether the requestor must give a justification."),
		boolField("require_approver_justification", policy.ApproverJustification, "Whether the approver must give a justification."),
		integerField("timeout_days", policy.TimeoutDays, "How many days a request waits for an answer before it is denied."),
		objectField("escalation", "What happens when no approver answers. Graph is reported to drop escalation approvers, in which case the apply fails.",
			boolField("enabled", policy.EscalationEnabled, "Whether an unanswered request goes to the escalation approvers."),
			integerField("after_minutes", policy.EscalationMinutes, "How many minutes pass before it does."),
			approversField(policy.EscalationApprovers, "Who can approve an escalated request."),
		),
	}},

	policy.KindContext: {"which Conditional Access authentication context an activation needs", fields{
		boolField("enabled", policy.ContextEnabled, "Whether an activation needs the context. It cannot be on together with `require_mfa`."),
		switchedBy("enabled", textField("claim_value", policy.ClaimValue, policy.Fold,
			"The context's id, `c1` to `c99`, or `\"\"` where there is none. It needs `enabled` to be stated, and is ignored with `enabled = false`.")),
	}},

	policy.KindExtension: {"which custom extension is asked about an activation", fields{
		boolField("enabled", policy.ExtensionEnabled, "Whether the extension is asked. It can deny a request, or approve it in the approvers' place."),
		clearedBy("enabled", textField("extension_id", policy.ExtensionID, policy.CanonicalID,
			"The extension's id, or `\"\"` where there is none. It needs `enabled` to be stated, and is ignored with `enabled = false`, which unlinks it.")),
	}},

	policy.KindNotification: {"who is sent e-mail about an assignment or an activation", fields{
		textField("level", policy.NotificationLevel, policy.CanonicalLevel, "Which e-mails are sent: `All`, `Critical` or `None`."),
		boolField("default_recipients", policy.DefaultRecipients, "Whether the default recipients get them."),
		textSetField("recipients", policy.Recipients,
			"Further e-mail addresses, one to a string. The approver notification of an activation cannot have any."),
	}},
}

func switchedBy(sibling string, f field) field {
	f.switchedBy = sibling
	return f
}

func clearedBy(sibling string, f field) field {
	f.clearedWhenOff = true
	return switchedBy(sibling, f)
}

var (
	appliesToDescriptions = map[policy.AppliesTo]string{
		policy.Activation:         "The rules for an eligible user who activates the role.",
		policy.EligibleAssignment: "The rules for an administrator who makes someone eligible for the role.",
		policy.ActiveAssignment:   "The rules for an administrator who assigns the role outright.",
	}
	stageDescriptions = map[policy.Stage]string{
		policy.PreApproval:  "The extension that is asked before the approvers.",
		policy.PostApproval: "The extension that is asked after them.",
	}
	recipientDescriptions = map[policy.RecipientType]string{
		policy.Admin:     "The e-mail to administrators.",
		policy.Approver:  "The e-mail to those who approve a request.",
		policy.Requestor: "The e-mail to the user who gets the role.",
	}
)

// policyFields arranges the rules by what they apply to.
func policyFields() (all fields) {
	for _, appliesTo := range policy.AllAppliesTo {
		var rules, notifications, extensions fields
		for _, id := range slices.DeleteFunc(slices.Clone(policy.RuleIDs), func(id policy.RuleID) bool { return id.AppliesTo != appliesTo }) {
			rule := objectField(string(id.Kind), "Says "+ruleTypes[id.Kind].about+".", ruleTypes[id.Kind].fields...)
			rule.rule = id
			switch id.Kind {
			case policy.KindExtension:
				rule.name, rule.description = string(id.Stage), stageDescriptions[id.Stage]
				extensions = append(extensions, rule)
			case policy.KindNotification:
				rule.name, rule.description = string(id.Recipient), recipientDescriptions[id.Recipient]
				notifications = append(notifications, rule)
			default:
				rules = append(rules, rule)
			}
		}
		rules = append(rules, objectField("notifications", "Says who is sent e-mail.", notifications...))
		if extensions != nil {
			rules = append(rules, objectField("custom_extensions", "Says which custom extensions are asked. Null where the policy lacks these rules.", extensions...))
		}
		all = append(all, objectField(string(appliesTo), appliesToDescriptions[appliesTo], rules...))
	}
	return all
}
