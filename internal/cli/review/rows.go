package review

import (
	"cmp"
	"fmt"
	"slices"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
)

// Every value, name and reason reaches a review through this file, which hides the sensitive ones.

const hidden = "(sensitive)"

func (c *policyCase) row(w writer, k policy.Key, class Class, why string) Change {
	row := Change{Class: class, From: c.from(k), To: w.planned.Want.Format(k), Why: why}
	switch {
	case !w.planned.Want.States(k):
		row.To = policy.NotKnownYet
	case w.restores: // The log has only shortened addresses.
		row.From, row.To = c.before.Show(k), w.planned.Want.Show(k)
	}
	return c.finished(row, w.planned, k)
}

// rowOfSaid is for a weakening that the provider has warned of.
func (c *policyCase) rowOfSaid(planned *planjson.New, f review.Finding) Change {
	return c.finished(Change{Class: Weakening, From: f.Old, To: f.New, Why: policy.Capitalised(f.Why) + "."}, planned, f.Key)
}

const whyHidden = "The explanation could show a sensitive value."

func (c *policyCase) finished(row Change, planned *planjson.New, k policy.Key) Change {
	row.Setting = settingName(planned, k)
	if slices.Contains(c.sensitive, k) {
		row.From, row.To = hidden, hidden
	}
	quotesValues := row.Class == Weakening || row.Class == Warning
	mayTell := quotesValues && slices.ContainsFunc(c.sensitive, func(other policy.Key) bool { return areTold(k, other) })
	if row.Why != "" && (mayTell || planned.Sensitive.Rule) {
		row.Why = whyHidden
	}
	if row.Class == Weakening || row.Class == NotJudged {
		row.Reason = reasonOf(planned)
	}
	return row
}

func refusedRow(m planjson.Message) Change {
	row := Change{Class: Warning, Why: warningText(m.Finding), Refused: true}
	if m.Kind == review.Weakening {
		row = Change{Class: Weakening, Setting: pathOf(m.Key), From: m.Old, To: m.New, Why: policy.Capitalised(m.Why) + ".", Refused: true}
	}
	if m.HidesValues && m.Kind == review.Weakening {
		row.From, row.To = hidden, hidden
	}
	if m.HidesValues || (m.HidesRole && m.Kind != review.Weakening) {
		row.Why = whyHidden
	}
	return row
}

func refusedFinding(m planjson.Message) Finding {
	f := m.Control
	row := Finding{Baseline: f.Baseline, Control: f.Control, Title: f.Title, Result: f.Result, Message: f.Text, Fix: m.Fix}
	if m.OfRestore {
		row.Message += destroyRestores
	}
	if m.HidesValues || m.HidesRole {
		row.Message, row.Fix = whyHidden, ""
	}
	row.Message += " The provider refused this."
	return row
}

const destroyRestores = " The destroy restores this."

func (c *policyCase) findingRow(f baseline.Finding, fix string, of heldTo) Finding {
	row := Finding{
		Baseline: f.Baseline, Control: f.Control, Title: f.Title, Severity: f.Severity,
		Result: f.Result, Accepted: f.IsAccepted(), Message: f.Sentence("this role"), Fix: fix,
	}
	if of.Change.Restores { // The log has only shortened addresses.
		row.Message, row.Fix = row.Message+destroyRestores, policy.ShortenAddresses(fix)
	}
	mayTell := slices.ContainsFunc(c.sensitive, func(k policy.Key) bool { return areTold(f.Keys[0], k) })
	if mayTell || (of.resource.New != nil && of.resource.New.Sensitive.Rule) {
		row.Message, row.Fix = whyHidden, ""
	}
	if row.Accepted {
		row.Message += " " + f.Exception.Sentence()
	}
	return row
}

func (c *policyCase) driftRow(d planjson.Drift, k policy.Key, direction Direction) Drift {
	row := Drift{
		Setting: settingName(&planjson.New{Side: d.Old.Side}, k), From: d.Earlier.Format(k), To: d.Now.Format(k),
		Direction: direction, Overwritten: c.together.Covers(k),
	}
	if slices.Contains(c.sensitive, k) {
		row.From, row.To = hidden, hidden
	}
	for _, m := range c.driftWarnings {
		if m.ChangedBy != "" {
			row.ChangedBy, row.ChangedAt = m.ChangedBy, m.ChangedAt
		}
	}
	return row
}

// hclToKeep writes the present values of drifted settings in the resource's shape. A switch that is on takes its claim or id along.
func (c *policyCase) hclToKeep(d planjson.Drift, drifted policy.Rules) (hcl string, omitsSensitive bool) {
	kept := d.Now.Filter(func(k policy.Key) bool {
		its, hasSwitch := k.Switch()
		return drifted.States(k) || (hasSwitch && drifted.States(its) && d.Now.Counts(k))
	})
	omitsSensitive = slices.ContainsFunc(c.sensitive, kept.States)
	kept = kept.Filter(func(k policy.Key) bool { return !slices.Contains(c.sensitive, k) })
	if d.Old.IsRule() {
		return kept.RuleHCL(), omitsSensitive
	}
	return kept.HCL(), omitsSensitive
}

// areTold reports whether a finding about one setting may tell of the other.
func areTold(k, other policy.Key) bool {
	return k.Rule == other.Rule || (guardsSignIn(k) && guardsSignIn(other))
}

var guardKeys = []policy.Key{policy.ActivationMFA, policy.ActivationContextSwitch, policy.ContextClaim}

func guardsSignIn(k policy.Key) bool { return slices.Contains(guardKeys, k) }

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

func (c *policyCase) unknownRows(w writer) (rows []Change) {
	planned := w.planned
	var unstated []policy.Key
	for _, k := range planned.Unknown {
		if planned.Want.States(k) || (!planned.Created && len(planned.Unknown) <= mostUnknownRows) {
			rows = append(rows, c.row(w, k, NotJudged, "The value is not known in full until apply."))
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
		return Resource{Plan: c.plan, Address: r.Address, Role: r.Address}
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
	if r.HasInstances && r.Tenant != "" {
		role += " in tenant " + r.Tenant
	}
	return Resource{Plan: c.plan, Address: r.Address, Role: role, Policy: target.String()}
}

func (c *policyCase) noteOnUnread() string {
	if c.anonymous {
		return "A policy whose role, group or scope is sensitive could not be read. Check the provider's ARM_ and PIM_ variables, or give --tenant a recording."
	}
	switch {
	case c.needsPolicy() && c.live == nil:
		return "A new resource's policy could not be read. " + c.unread
	case c.needs.contexts && c.directory == (unasked{}):
		return "Conditional Access could not be read. " + c.unread
	}
	return "What a control depends on could not be read. " + c.unread
}
