// Package baseline holds the compliance controls that read PIM rules, as one
// table that serves both the plan's gate and the tenant audit.
package baseline

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
)

// Baseline is a named set of controls.
type Baseline struct {
	Name     string
	Controls []Control
	// CoversGroups is set where the member policy of a group that holds a role
	// must pass that role's controls too.
	CoversGroups bool
	// AuditOnly is set on the baseline whose controls read more than rules, and so are not in this table.
	AuditOnly bool
}

// Control is what some roles' policies must say.
type Control struct {
	ID string
	// Roles holds template ids. Privileged stands for every role with Microsoft's label.
	Roles      []string
	Privileged bool
	// Advisory is a SHOULD: it warns at plan instead of failing it.
	Advisory     bool
	Requirements []Requirement
}

// Requirement is a condition on one rule.
type Requirement struct {
	policy.Key
	// Or is a second setting of the rule that can meet it, or nil.
	Or policy.Setting
	// Text completes "The control asks that ...".
	Text string
	met  func(policy.Rule) bool
}

// Finding is one requirement that a policy does not meet.
type Finding struct {
	Control Control
	Requirement
	Value string
}

func (f Finding) Message() string {
	return fmt.Sprintf("%s asks that %s, and %s is %s.", f.Control.ID, f.Text, f.Key, f.Value)
}

// Names lists the baselines.
func Names() (names []string) {
	for _, b := range all {
		names = append(names, b.Name)
	}
	return names
}

// GateNames lists those that can judge a plan.
func GateNames() []string {
	return slices.DeleteFunc(Names(), func(name string) bool { return name == Effective })
}

// Find looks a baseline up by its name, in any letter case.
func Find(name string) (Baseline, bool) {
	i := slices.IndexFunc(all, func(b Baseline) bool { return policy.SameText(b.Name, name) })
	if i < 0 {
		return Baseline{}, false
	}
	return all[i], true
}

// Roles lists the template ids of the roles that have a control.
func (b Baseline) Roles() []string {
	var roles []string
	for _, control := range b.Controls {
		for _, role := range control.Roles {
			if !slices.Contains(roles, role) {
				roles = append(roles, role)
			}
		}
	}
	return roles
}

// JudgesPrivileged reports whether the baseline has controls for whichever roles are privileged.
func (b Baseline) JudgesPrivileged() bool {
	return slices.ContainsFunc(b.Controls, func(c Control) bool { return c.Privileged })
}

// Keys lists the settings that decide a requirement.
func (r Requirement) Keys() []policy.Key {
	if r.Or == nil {
		return []policy.Key{r.Key}
	}
	return []policy.Key{r.Key, {Rule: r.Rule, Setting: r.Or}}
}

func (r Requirement) decidedBy(rules policy.Rules) bool {
	return !slices.ContainsFunc(r.Keys(), func(k policy.Key) bool { return !rules.States(k) })
}

// Audit judges a live policy. A setting that it lacks fails.
func (b Baseline) Audit(roleID string, privileged bool, live policy.Rules) []Finding {
	var findings []Finding
	for _, control := range b.Controls {
		if !slices.Contains(control.Roles, roleID) && (!control.Privileged || !privileged) {
			continue
		}
		for _, r := range control.Requirements {
			if !r.decidedBy(live) || !r.met(live[r.Rule]) {
				findings = append(findings, Finding{Control: control, Requirement: r, Value: live.Show(r.Key)})
			}
		}
	}
	return findings
}

// Gate judges what a policy will be, as far as that is known, where managed has a part in it.
func (b Baseline) Gate(roleID string, managed, after policy.Rules) []Finding {
	return slices.DeleteFunc(b.Audit(roleID, policy.IsOn(policy.IsPrivileged(roleID)), after), func(f Finding) bool {
		return !f.decidedBy(after) || !slices.ContainsFunc(f.Keys(), managed.States)
	})
}
