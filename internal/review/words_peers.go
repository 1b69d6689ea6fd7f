package review

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/policy"
)

func twoOwnersFinding(k policy.Key, own, other policy.Rules) Finding {
	return Finding{
		Key: k, Kind: TwoOwners, Severity: Refusal, Title: k.String(),
		Detail: fmt.Sprintf("This resource sets it to %s and another sets it to %s, so each apply would undo the other. "+
			"Leave the setting out of one of them.", own.Show(k), other.Show(k)),
	}
}

func likelyIgnoredOwnerFinding(k policy.Key, own, other policy.Rules) Finding {
	f := twoOwnersFinding(k, own, other)
	f.Severity, f.Detail = Warning, f.Detail+" That is not needed if one has it in ignore_changes, which the provider cannot tell here."
	return f
}

func writtenAheadFinding(ahead, live policy.Rules) Finding {
	keys := slices.Collect(ahead.Keys())
	return Finding{
		Key: keys[0], Kind: WrittenAhead, Title: keys[0].Rule.Label(), curedBy: keys,
		Detail: "This change is safe only together with another resource's, which the plan has and Terraform has not come to yet. " +
			"Both go in one write. Should that resource not be applied, note the earlier values:\n\n" + ListValues(live.Filter(ahead.States)),
	}
}

func unknownOwnerFinding(k policy.Key) Finding {
	return Finding{
		Key: k, Kind: TwoOwners, Title: k.String() + " may get two values",
		Detail: "One of them is not known until the apply, and the other resource has no change planned. Leave the setting out of one of them.",
	}
}

func restoreOverFinding(k policy.Key, restored, stated policy.Rules) Finding {
	return Finding{
		Key: k, Kind: TwoOwners, Severity: Refusal, Title: k.String() + " is about to be restored",
		Detail: fmt.Sprintf("A resource that is being destroyed would put back %s, although another still sets it to %s. "+
			"Apply on_destroy = \"keep\" on the one that goes first, or destroy both together.", restored.Show(k), stated.Show(k)),
	}
}

func twoRestoresFinding(k policy.Key, own, other policy.Rules) Finding {
	return Finding{
		Key: k, Kind: TwoOwners, Severity: Refusal, Title: k.String() + " would be restored to two values",
		Detail: fmt.Sprintf("This resource would put back %s and another %s. Apply on_destroy = \"keep\" first, on the one whose value you do not want.",
			own.Show(k), other.Show(k)),
	}
}

const oneResourceAdvice = "One pim_role_policy that holds both settings needs no order."

// orderAdvice says how to have the resource that changes k go first.
func (r *Reviewer) orderAdvice(k policy.Key) string {
	advice := fmt.Sprintf("add depends_on = [%s.<name>] to this one.", k.Rule.Kind.ResourceType())
	if r.options.Weakening == Error && policy.IsGuard(k) {
		advice += " That one then needs a weakening_reason, for the moment with neither."
	}
	return advice + " " + oneResourceAdvice
}

// withOrderingAdvice is for the errors that another resource may have been meant to cure.
func (r *Reviewer) withOrderingAdvice(found []Finding, c Change, live policy.Rules) []Finding {
	found = slices.Clone(found)
	for i, f := range found {
		if !f.isCurableError() || c.Action == Restoring {
			continue
		}
		switch k := f.curedBy[0]; {
		case f.Kind == Refused:
			found[i].Detail += fmt.Sprintf("\n\nThe %s is %s, and no resource was seen to change that first. If another does, %s",
				k, live.Show(k), r.orderAdvice(k))
		case c.MayHavePeers:
			found[i].Detail += fmt.Sprintf("\n\nIf another resource makes up for it with the %s, that was not seen in time. %s", k, oneResourceAdvice)
		}
	}
	return found
}

func (r *Reviewer) crowdedFinding(alone Finding, c Change) Finding {
	k := alone.curedBy[0]
	cure := "Raise -parallelism, or put both settings in one pim_role_policy."
	switch {
	case c.Action == Restoring:
		cure = "Raise -parallelism, or apply on_destroy = \"keep\" first."
	case alone.Kind == Refused:
		cure = "Order the two: " + r.orderAdvice(k)
	}
	return Finding{
		Key: alone.Key, Kind: Refused, Severity: Refusal, Title: alone.Key.String() + " needs another resource to be planned with it",
		Detail: fmt.Sprintf("Without the one that sets the %s, it is refused: %s. At -parallelism=%d, "+
			"with as many such pairs, it would be a matter of luck whether the two meet. %s", k, alone.Title, r.options.Parallelism, cure),
	}
}

func partnerRefusedFinding(k policy.Key, theirs []Finding) Finding {
	why := theirs[slices.IndexFunc(theirs, Finding.IsError)]
	return Finding{
		Kind: Refused, Severity: Refusal, Title: "the change needs the " + k.String() + " to change too",
		Detail: fmt.Sprintf("The resource that changes that is refused (%s), so this half is not written alone. Mend that one, and apply again.", why.Title),
	}
}
