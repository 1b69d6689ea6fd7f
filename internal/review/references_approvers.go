package review

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/reference"
)

// approverFindings checks the approvers that the change adds, or begins to rely on.
func (t trial) approverFindings() (found []Finding) {
	lists := []policy.Key{policy.ApproverList, policy.EscalationList}
	k, own := t.ownKey(append(lists, policy.ApprovalSwitch, policy.EscalationSwitch)...)
	if !own {
		return nil
	}
	inUse := t.after.InUse()
	fresh := inUse.Without(t.before.InUse())
	for _, list := range lists {
		if t.changing.States(list) {
			fresh = fresh.With(t.after.ApproversOf(list).Without(t.before.ApproversOf(list)))
		}
	}
	fresh = fresh.Known()
	if fresh.Count() == 0 && (inUse.Count() == 0 || inUse.Equal(t.before.InUse())) {
		return nil
	}

	approvers, err := t.options.Directory.Approvers(t.ctx, fresh.With(inUse.Known()))
	for _, a := range approvers {
		if a.Fault() != reference.Able && (fresh.Users.Contains(a.ID) || fresh.Groups.Contains(a.ID)) {
			found = append(found, t.badApproverFinding(k, a))
		}
	}
	if err != nil {
		found = append(found, t.notChecked(k, err))
	} else {
		found = append(found, t.tooFewFindings(k, approvers, len(found) > 0)...)
	}
	for i := range found {
		if found[i].Kind == BadReference && !t.Covers(policy.ApproverList) {
			found[i].curedBy = t.open(lists[:1]) // Another resource may be about to replace them.
		}
	}
	return found
}

func (t trial) badApproverFinding(k policy.Key, a reference.Approver) Finding {
	title := fmt.Sprintf("the approver %s %s", a.Label(), a.Fault())
	if t.MayReferToNew && a.Fault().MayPass() {
		return Finding{Key: k, Kind: BadReference, Title: title + " yet",
			Detail: "That is normal for one that this apply has just made. Otherwise requests will lapse unanswered. " + a.Fault().Cure()}
	}
	return t.referenceFinding(k, title, "Requests that go to it lapse unanswered. "+a.Fault().Cure())
}

func (t trial) tooFewFindings(k policy.Key, approvers []reference.Approver, explained bool) []Finding {
	inUse := t.after.InUse()
	approvers = slices.DeleteFunc(slices.Clone(approvers), func(a reference.Approver) bool { return !inUse.Users.Contains(a.ID) && !inUse.Groups.Contains(a.ID) })
	mayGrow := t.MayReferToNew && slices.ContainsFunc(approvers, func(a reference.Approver) bool { return a.Fault().MayPass() })
	unseen := t.isUnknown(policy.ApproverList) || t.isUnknown(policy.EscalationList) || t.after[policy.ActivationApproval].Approval.OtherApprovers > 0
	switch people := reference.People(approvers); {
	case len(approvers) == 0 || mayGrow || unseen:
	case len(people) == 1:
		return []Finding{t.referenceFinding(k, "only one person can approve", fmt.Sprintf(
			"That is %s. Nobody approves their own request, so they can never activate, and nobody can while they are away. Add another.", people[0].Label()))}
	case len(people) == 0 && !explained:
		return []Finding{t.referenceFinding(k, "nobody can approve", "The approvers who remain are deleted, disabled or empty groups, so every request will lapse. Add one who can.")}
	}
	return nil
}
