package policy

// Refusals lists the combinations that going from before to after would
// introduce and that PIM refuses or that break a policy. A setting that after
// does not state, because it is not known yet, refuses nothing.
func Refusals(target Target, before, after Rules) []Problem {
	found := introduced(refusedEverywhere, before, after)
	if !target.FallsBackToAdministrators() {
		found = append(found, introduced([]combination{noApprovers}, before, after)...)
	}
	added := orZero(Recipients.Get(after[ActivationApproverMail])).known().Without(orZero(Recipients.Get(before[ActivationApproverMail])))
	if len(added) > 0 {
		found = append(found, Problem{
			Key: ApproverMailList, Involves: []Key{ApproverMailList}, Title: "the activation approver notification cannot have recipients",
			Detail: "PIM accepts them and then refuses later changes to the whole policy (ActivationCustomApproversNotEmpty). " +
				"Set recipients = [] here. Approvers are told anyway; put others on the activation admin notification.",
		})
	}
	return found
}

var refusedEverywhere = []combination{
	zeroDuration(Activation), zeroDuration(EligibleAssignment), zeroDuration(ActiveAssignment), bothGuards,
	noExtension(PreApproval), noExtension(PostApproval),
	{
		involves: []Key{ContextClaim, ActivationContextSwitch},
		holds: func(r Rules) bool {
			claim := r[ActivationContext].Context.Claim
			return r.ContextOn() && claim != nil && *claim == ""
		},
		title:  "the authentication context would be enabled with no claim",
		detail: `Set claim_value to the id of a Conditional Access authentication context, "c1" to "c99", or set enabled = false.`,
	},
	{
		involves: []Key{EscalationList, EscalationSwitch},
		holds: func(r Rules) bool {
			a := r[ActivationApproval].Approval
			return IsOn(a.EscalationEnabled) && a.EscalationApprovers != nil && a.EscalationApprovers.Count() == 0
		},
		title:  "approval would escalate to nobody",
		detail: "PIM refuses escalation with no escalation approvers. Set escalation.approvers, or set escalation.enabled = false.",
	},
}

var noApprovers = combination{
	involves: []Key{ApproverList, ApprovalSwitch}, holds: approvalByNobody, title: "approval would be required with no approvers",
	detail: "Only a directory role can do without. Name a user or a group in approvers, or set required = false.",
}

func zeroDuration(appliesTo AppliesTo) combination {
	id := RuleID{Kind: KindExpiration, AppliesTo: appliesTo}
	return combination{
		involves: []Key{{id, MaximumDuration}, {id, ExpirationRequired}},
		holds: func(r Rules) bool {
			e := r[id].Expiration
			return IsOn(e.Required) && e.MaximumDuration != nil && *e.MaximumDuration == 0
		},
		title:  "the " + id.Label() + " would be required with a zero duration",
		detail: `Nothing could be granted for any time at all. Set maximum_duration above zero, such as "PT8H" or "P180D", or set required = false.`,
	}
}

func noExtension(stage Stage) combination {
	id := RuleID{Kind: KindExtension, AppliesTo: Activation, Stage: stage}
	return combination{
		involves: []Key{{id, ExtensionID}, {id, ExtensionEnabled}},
		holds: func(r Rules) bool {
			e := r[id].Extension
			return IsOn(e.Enabled) && e.ID != nil && *e.ID == ""
		},
		title:  "the " + id.Label() + " would be enabled with no extension",
		detail: "Set extension_id to the id of a PIM custom extension, or set enabled = false.",
	}
}
