// Package baseline holds the compliance controls that read PIM rules, as one
// table that serves both the plan's gate and the tenant audit.
package baseline

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/policy"
)

// Baseline is a named set of controls.
type Baseline struct {
	Name     string
	Controls []Control
	// CoversGroups is set where the member policy of a group that holds a role
	// must pass that role's controls too.
	CoversGroups bool
}

// Control is what some roles' policies must say.
type Control struct {
	ID    string
	Roles []string // template ids
	// Advisory is a SHOULD: it warns at plan instead of failing it.
	Advisory     bool
	Requirements []Requirement
}

// Requirement is a condition on one setting.
type Requirement struct {
	policy.Key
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
func Names() []string {
	names := make([]string, len(all))
	for i, b := range all {
		names[i] = b.Name
	}
	return names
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

// Audit judges a live policy. A setting that it lacks fails.
func (b Baseline) Audit(roleID string, live policy.Rules) []Finding {
	var findings []Finding
	for _, control := range b.Controls {
		if !slices.Contains(control.Roles, roleID) {
			continue
		}
		for _, r := range control.Requirements {
			if !live.States(r.Key) || !r.met(live[r.Rule]) {
				findings = append(findings, Finding{Control: control, Requirement: r, Value: live.Show(r.Key)})
			}
		}
	}
	return findings
}

// Gate judges only the settings that a configuration states.
func (b Baseline) Gate(roleID string, managed policy.Rules) []Finding {
	return slices.DeleteFunc(b.Audit(roleID, managed), func(f Finding) bool { return !managed.States(f.Key) })
}
