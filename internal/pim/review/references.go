package review

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// Questions lists what Judge needs to know of the contexts and approvers that the change points at.
func (c Case) Questions() (q reference.Questions) {
	if len(c.Change.Want) == 0 && len(c.Gates.Standard.Baselines) == 0 {
		return q
	}
	j := compare(c)
	if q.Claims = j.claimsOfFloors(); c.Policy.Rules == nil {
		return q
	}
	q.Claims = append(q.Claims, j.claimsToCompare()...)
	if fresh, toCheck := j.freshApprovers(); toCheck {
		q.Approvers = fresh.With(j.after.InUse().Known())
	}
	for _, list := range approverLists {
		mayBeNamed := policy.IsOn(j.before.Switch(policy.ApprovalSwitch)) || policy.ApproversRemoved(list, j.before, j.after) != ""
		if j.changing.States(list) && mayBeNamed {
			q.Names = q.Names.With(j.before.ApproversOf(list)).With(j.after.ApproversOf(list).Known())
		}
	}
	return q
}

// referenceFinding is as severe as the provider's references says.
func (j comparison) referenceFinding(k policy.Key, title, detail string) Finding {
	f := Finding{Key: k, Kind: BadReference, Title: title, Detail: detail}
	if j.Gates.References == Error {
		f.Severity, f.Detail = Refusal, detail+"\n\nThe provider has references = \"error\"."
	}
	return f
}

func (j comparison) notChecked(k policy.Key, err error) Finding {
	f := j.referenceFinding(k, k.Rule.Label(), policy.Sentence(err)+" "+reference.AdviceFor(err)+", or set the provider's references = \"ignore\".")
	f.Kind, f.LacksPermission = NotChecked, reference.LacksPermission(err)
	return f
}

// withNames puts the approvers' names beside their ids.
func (j comparison) withNames(f Finding) Finding {
	if j.facts == nil || !slices.Contains(approverLists, f.Key) {
		return f
	}
	var pairs []string
	for id, name := range j.facts.Names {
		pairs = append(pairs, strconv.Quote(id), fmt.Sprintf("%q (%q)", id, name))
	}
	named := strings.NewReplacer(pairs...).Replace
	f.Detail, f.Old, f.New, f.Why = named(f.Detail), named(f.Old), named(f.New), named(f.Why)
	return f
}

// ownKey returns the first of keys that the change has a part in.
func (j comparison) ownKey(keys ...policy.Key) (policy.Key, bool) {
	i := slices.IndexFunc(keys, j.changing.States)
	if i < 0 {
		return policy.Key{}, false
	}
	return keys[i], true
}
