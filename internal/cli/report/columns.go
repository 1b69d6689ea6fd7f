package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// column sums up a few settings for the overview.
type column struct {
	Title string
	// keys are the settings whose findings and weaknesses mark the cell. It is empty without the first.
	keys []policy.Key
	show func(Report, policy.Rules) (text string, rank int64)
}

var columns = []column{
	{"Activation", []policy.Key{{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}}, func(_ Report, rules policy.Rules) (string, int64) {
		return limitOf(rules[policy.ActivationExpiration])
	}},
	{"Sign-in", []policy.Key{policy.ActivationMFA, policy.ActivationContextSwitch, policy.ContextClaim}, showGuard},
	{"Approval", approvalKeys(), showApproval},
	switchColumn("Justification", policy.RequireJustification),
	switchColumn("Ticket", policy.RequireTicket),
	assignmentColumn("Eligible for", policy.EligibleAssignment),
	assignmentColumn("Active for", policy.ActiveAssignment),
	{"Alerts", keysOf(policy.KindNotification), showAlerts},
}

func keysOf(kind policy.Kind) (keys []policy.Key) {
	for _, id := range kind.RuleIDs() {
		for _, setting := range kind.Settings() {
			keys = append(keys, policy.Key{Rule: id, Setting: setting})
		}
	}
	return keys
}

func approvalKeys() []policy.Key {
	return append(keysOf(policy.KindApproval), keysOf(policy.KindExtension)...)
}

func switchColumn(title string, setting policy.Setting) column {
	k := policy.Key{Rule: policy.ActivationEnablement, Setting: setting}
	return column{title, []policy.Key{k}, func(_ Report, rules policy.Rules) (string, int64) {
		if policy.IsOn(rules.Switch(k)) {
			return "Yes", 1
		}
		return "No", 0
	}}
}

func assignmentColumn(title string, appliesTo policy.AppliesTo) column {
	id := expirationOf(appliesTo)
	keys := []policy.Key{{Rule: id, Setting: policy.ExpirationRequired}, {Rule: id, Setting: policy.MaximumDuration}}
	return column{title, keys, func(_ Report, rules policy.Rules) (string, int64) {
		if policy.IsOff(rules[id].Expiration.Required) {
			return "Permanent", math.MaxInt64
		}
		return limitOf(rules[id])
	}}
}

func limitOf(rule policy.Rule) (string, int64) {
	limit := rule.Expiration.MaximumDuration
	if limit == nil {
		return notSet, -1
	}
	switch seconds := int(*limit); {
	case *limit > policy.Day && *limit%policy.Day == 0:
		return count(seconds/int(policy.Day), "day", "days"), int64(seconds)
	case *limit%policy.Hour == 0:
		return count(seconds/int(policy.Hour), "hour", "hours"), int64(seconds)
	case *limit%policy.Minute == 0:
		return count(seconds/int(policy.Minute), "minute", "minutes"), int64(seconds)
	}
	return limit.String(), int64(*limit)
}

func showGuard(_ Report, rules policy.Rules) (string, int64) {
	switch {
	case rules.ContextOn() && rules.MFAOn():
		return "MFA and context " + rules.Claim(), 3
	case rules.ContextOn():
		return "Context " + rules.Claim(), 2
	case rules.MFAOn():
		return "MFA", 1
	}
	return "No MFA", 0
}

func showApproval(r Report, rules policy.Rules) (string, int64) {
	if !policy.IsOn(rules.Switch(policy.ApprovalSwitch)) {
		return "No", 0
	}
	asked := rules.InUse()
	ids := slices.Concat(asked.Groups, asked.Users)
	total := len(ids) + rules[policy.ActivationApproval].Approval.OtherApprovers
	switch {
	case total == 0:
		return "Yes, nobody named", 1
	case total == 1 && len(ids) == 1 && r.Names[ids[0]] != "":
		return "By " + r.Names[ids[0]], 2
	}
	return "By " + count(total, "approver", "approvers"), int64(1 + total)
}

func showAlerts(_ Report, rules policy.Rules) (string, int64) {
	var addresses, parts []string
	reduced := 0
	for _, id := range policy.KindNotification.RuleIDs() {
		n := rules[id].Notification
		if n.Recipients != nil {
			addresses = append(addresses, *n.Recipients...)
		}
		reduced += oneIf(policy.IsOff(n.DefaultRecipients) || (n.Level != nil && !policy.SameText(*n.Level, "All")))
	}
	further := len(policy.NewTextSet(addresses...))
	if further > 0 {
		parts = append(parts, "+"+count(further, "recipient", "recipients"))
	}
	if reduced > 0 {
		parts = append(parts, count(reduced, "reduced", "reduced"))
	}
	return cmp.Or(strings.Join(parts, ", "), "Default"), int64(further - reduced)
}

const notSet = "Not set"

// Marks go with a sign and a word, so that colour is not needed.
const (
	markFinding = "finding"
	markWeak    = "weak"
)

var signs = map[string]string{markFinding: "✖", markWeak: "▲"}

// cell is one column of one policy.
type cell struct {
	Column, Text, Mark string
	Rank               int64
}

func (c cell) Sign() string { return signs[c.Mark] }

func (r Report) cells(p Policy) []cell {
	cells := make([]cell, len(columns))
	for i, c := range columns {
		cells[i] = cell{Column: c.Title, Text: notSet, Rank: -1, Mark: p.markOf(c.keys...)}
		if p.Rules.States(c.keys[0]) {
			cells[i].Text, cells[i].Rank = c.show(r, p.Rules)
		}
	}
	return cells
}

func (p Policy) markOf(keys ...policy.Key) string {
	among := func(k policy.Key) bool { return slices.Contains(keys, k) }
	switch {
	case slices.ContainsFunc(p.Findings, func(f Finding) bool { return slices.ContainsFunc(f.keys, among) }):
		return markFinding
	case slices.ContainsFunc(p.Weak, func(l policy.Loosening) bool { return among(l.Key) }):
		return markWeak
	}
	return ""
}

// standing is a policy's status in words.
func (p Policy) standing() cell {
	c := cell{Column: "Baseline"}
	switch p.Status() {
	case Unreadable:
		c.Text, c.Mark, c.Rank = "Unreadable", markFinding, math.MaxInt32
	case Fails:
		c.Text, c.Mark, c.Rank = count(len(p.Findings), "finding", "findings"), markFinding, int64(len(p.Findings))
	case NotChecked:
		c.Text, c.Mark, c.Rank = "Not checked", markWeak, 1
	case Passes:
		c.Text = "Passes"
	case NoControl:
		c.Text, c.Rank = "Nothing to check", -1
	}
	return c
}

// changedOn is the day of the last change, or "".
func (p Policy) changedOn() string {
	day, _, _ := strings.Cut(p.ModifiedAt, "T")
	return day
}
