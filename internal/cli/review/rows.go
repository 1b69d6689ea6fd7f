package review

import (
	"cmp"
	"fmt"
	"slices"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/policy"
)

// Every value, name and reason reaches a review through this file, which hides the sensitive ones.

const hidden = "(sensitive)"

func (c *policyCase) row(planned *planjson.New, k policy.Key, class Class, why string) Change {
	row := Change{Class: class, Setting: settingName(planned, k), From: c.from(k), To: planned.Want.Format(k), Why: why}
	if !planned.Want.States(k) {
		row.To = policy.NotKnownYet
	}
	if slices.Contains(c.sensitive, k) {
		row.From, row.To = hidden, hidden
	}
	quotesValues := class == Weakening || class == Warning
	mayTell := quotesValues && slices.ContainsFunc(c.sensitive, func(other policy.Key) bool { return areTold(k, other) })
	if why != "" && (mayTell || planned.Sensitive.Rule) {
		row.Why = "The explanation could show a sensitive value."
	}
	if class == Weakening || class == NotJudged {
		row.Reason = reasonOf(planned)
	}
	return row
}

// areTold reports whether a finding about one setting may tell of the other.
func areTold(k, other policy.Key) bool {
	return k.Rule == other.Rule || (guardsSignIn(k) && guardsSignIn(other))
}

func guardsSignIn(k policy.Key) bool { return policy.IsGuard(k) || k == policy.ContextClaim }

func reasonOf(planned *planjson.New) string {
	switch {
	case planned == nil || !planned.Reason.Excuses():
		return ""
	case planned.Sensitive.Reason:
		return hidden
	}
	return planned.Reason.Text
}

func settingName(planned *planjson.New, k policy.Key) string {
	if planned.RuleUnknown || planned.Sensitive.Rule {
		return string(k.Rule.Kind) + "." + k.Setting.Name()
	}
	return pathOf(k)
}

func (c *policyCase) from(k policy.Key) string {
	switch {
	case c.isUnseen(k):
		return "(not read)"
	case c.held.States(k):
		return c.held.Format(k)
	}
	return c.before.Show(k) // The tenant's addresses have no marks to go by, so they are shortened.
}

// mostUnknownRows keeps an object that is unknown as a whole to one row.
const mostUnknownRows = 3

func (c *policyCase) unknownRows(planned *planjson.New) (rows []Change) {
	var unstated []policy.Key
	for _, k := range planned.Unknown {
		if planned.Want.States(k) || (!planned.Created && len(planned.Unknown) <= mostUnknownRows) {
			rows = append(rows, c.row(planned, k, NotJudged, "The value is not known in full until apply."))
		} else {
			unstated = append(unstated, k)
		}
	}
	why := "Settings in it are not known until apply."
	if planned.Created {
		why = "The new resource states a setting that is not known until apply. The plan does not show which, and it may be here."
	}
	for _, k := range unstated {
		argument := string(k.Rule.AppliesTo)
		if planned.IsRule() {
			argument = settingName(planned, k)
		}
		// The review keeps one of rows that are the same.
		rows = append(rows, Change{Class: NotJudged, Setting: argument, To: policy.NotKnownYet, Why: why, Reason: reasonOf(planned)})
	}
	return rows
}

func (c *policyCase) placeOf(r planjson.Resource) Resource {
	if c.anonymous || c.unresolved {
		return Resource{Address: r.Address, Role: r.Address}
	}
	target := c.about.Target
	role := cmp.Or(c.about.RoleName(), target.RoleID)
	switch {
	case target.IsGroup():
		role = fmt.Sprintf("%s (%s)", cmp.Or(c.about.GroupName, "group "+target.GroupID), target.RoleID)
	case target.IsAzure():
		role += " at " + target.Scope
	}
	if r.Alias != "" {
		role += " by " + r.Alias
	}
	return Resource{Address: r.Address, Role: role, Policy: target.String()}
}

func (c *policyCase) noteOnUnread() string {
	if c.anonymous {
		return "A policy whose role, group or scope is sensitive could not be read. Check the provider's ARM_ and PIM_ variables, or give --tenant a recording."
	}
	return "A new resource's policy could not be read. " + c.unread
}
