package review

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

var (
	approverLists = []policy.Key{policy.ApproverList, policy.EscalationList}
	approvalKeys  = []policy.Key{policy.ApproverList, policy.EscalationList, policy.ApprovalSwitch, policy.EscalationSwitch}
)

// freshApprovers returns those whom the change adds, or begins to rely on.
// toCheck is also set where it only removes some, since too few may remain.
func (j comparison) freshApprovers() (fresh policy.Approvers, toCheck bool) {
	if _, own := j.ownKey(approvalKeys...); !own {
		return fresh, false
	}
	inUse := j.after.InUse()
	fresh = inUse.Without(j.before.InUse())
	for _, list := range approverLists {
		if j.changing.States(list) {
			fresh = fresh.With(j.after.ApproversOf(list).Without(j.before.ApproversOf(list)))
		}
	}
	fresh = fresh.Known()
	return fresh, fresh.Count() > 0 || (inUse.Count() > 0 && !inUse.Equal(j.before.InUse()))
}

func (j comparison) approverFindings() (found []Finding) {
	fresh, toCheck := j.freshApprovers()
	if !toCheck {
		return nil
	}
	k, _ := j.ownKey(approvalKeys...)
	approvers, err := j.facts.Approvers, j.facts.ApproversErr
	for _, a := range approvers {
		if a.Fault() != reference.Able && (fresh.Users.Contains(a.ID) || fresh.Groups.Contains(a.ID)) {
			found = append(found, j.badApproverFinding(k, a))
		}
	}
	if err != nil {
		found = append(found, j.notChecked(k, err))
	} else {
		found = append(found, j.tooFewFindings(k, approvers, len(found) > 0)...)
	}
	for i := range found {
		if found[i].Kind == BadReference && !j.Change.Decides(policy.ApproverList) {
			found[i].FixedBy = j.undecided(approverLists[:1]) // Another resource may be about to replace them.
		}
	}
	return found
}

func (j comparison) badApproverFinding(k policy.Key, a reference.Approver) Finding {
	title := fmt.Sprintf("the approver %s %s", a.Label(), a.Fault())
	if j.MayReferToNew && a.Fault().MayPass() {
		return Finding{Key: k, Kind: BadReference, Title: title + " yet",
			Detail: "That is normal for one that this apply has just made. Otherwise requests will lapse unanswered. " + a.Fault().Advice()}
	}
	return j.referenceFinding(k, title, "Requests that go to it lapse unanswered. "+a.Fault().Advice())
}

func (j comparison) tooFewFindings(k policy.Key, approvers []reference.Approver, explained bool) []Finding {
	inUse := j.after.InUse()
	approvers = slices.DeleteFunc(slices.Clone(approvers), func(a reference.Approver) bool { return !inUse.Users.Contains(a.ID) && !inUse.Groups.Contains(a.ID) })
	mayGrow := j.MayReferToNew && slices.ContainsFunc(approvers, func(a reference.Approver) bool { return a.Fault().MayPass() })
	unseen := j.isUnknown(policy.ApproverList) || j.isUnknown(policy.EscalationList) || j.after[policy.ActivationApproval].Approval.OtherApprovers > 0
	switch people := reference.People(approvers); {
	case len(approvers) == 0 || mayGrow || unseen:
	case len(people) == 1:
		return []Finding{j.referenceFinding(k, "only one person can approve", fmt.Sprintf(
			"That is %s. Nobody approves their own request, so they can never activate, and nobody can while they are away. Add another.", people[0].Label()))}
	case len(people) == 0 && !explained:
		return []Finding{j.referenceFinding(k, "nobody can approve", "The approvers who remain are deleted, disabled or empty groups, so every request will lapse. Add one who can.")}
	}
	return nil
}
