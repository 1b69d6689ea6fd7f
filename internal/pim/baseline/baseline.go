// Package baseline holds what policies must say: the built-in baselines, and a company's
// own standard. The gate, the audit, the review and the adoption all judge by it.
package baseline

import (
	"slices"
	"sync"

	"terraform-provider-pim/internal/pim/policy"
)

// Baseline is a named set of controls.
type Baseline struct {
	Name     string
	Controls []Control
	// CoversGroups is set where the member policy of a group that holds a role
	// must pass that role's controls too.
	CoversGroups bool
	// AuditOnly is set where the controls read more than rules. They have no requirements, and the audit judges them.
	AuditOnly bool
}

// Severity says what a broken control does to a plan: High and Medium fail it, and Low warns.
type Severity string

const (
	High   Severity = "high"
	Medium Severity = "medium"
	Low    Severity = "low"
)

// Control is what some policies must say. Where two have one ID, the later is stricter for some of the policies.
type Control struct {
	ID, Title    string
	Severity     Severity
	AppliesTo    Selector
	Requirements []Requirement
}

// Own is the name of a standard's own controls, as a baseline.
const Own = "standard"

var builtIn = sync.OnceValue(func() []Baseline { return slices.Concat(published, []Baseline{recommended()}, auditOnly) })

// Names lists the built-in baselines.
func Names() []string { return namesWhere(func(Baseline) bool { return true }) }

// GateNames lists those that can judge a plan.
func GateNames() []string { return namesWhere(func(b Baseline) bool { return !b.AuditOnly }) }

func namesWhere(keep func(Baseline) bool) (names []string) {
	for _, b := range builtIn() {
		if keep(b) {
			names = append(names, b.Name)
		}
	}
	return names
}

// Find looks a built-in baseline up by its name, in any letter case.
func Find(name string) (Baseline, bool) { return find(builtIn(), name) }

func find(baselines []Baseline, name string) (Baseline, bool) {
	i := slices.IndexFunc(baselines, func(b Baseline) bool { return policy.SameText(b.Name, name) })
	if i < 0 {
		return Baseline{}, false
	}
	return baselines[i], true
}

// Applies reports whether one of the baseline's controls covers a policy.
func (b Baseline) Applies(s Subject) bool { return len(b.applying(s)) > 0 }

// applied is a control, and the role whose control it is where that is one which a group holds.
type applied struct {
	*Control
	heldRoleID string
}

func (b Baseline) applying(s Subject) (controls []applied) {
	for i := range b.Controls {
		c := &b.Controls[i]
		if c.AppliesTo.Matches(s) {
			controls = append(controls, applied{Control: c})
		}
		for _, roleID := range s.HeldRoleIDs {
			if b.CoversGroups && s.Target.RoleID == policy.Member && slices.Contains(c.AppliesTo.RoleIDs, roleID) {
				controls = append(controls, applied{c, roleID})
			}
		}
	}
	return controls
}

// GoesByHeldRoles reports whether the roles that a group holds decide if the baseline covers it.
func (b Baseline) GoesByHeldRoles() bool {
	return b.CoversGroups || slices.ContainsFunc(b.Controls, func(c Control) bool { return c.AppliesTo.Privileged != nil && c.AppliesTo.mayMatchGroups() })
}

// MayCoverGroups reports whether the baseline covers any group's policy.
func (b Baseline) MayCoverGroups() bool {
	return b.CoversGroups || slices.ContainsFunc(b.Controls, func(c Control) bool { return c.AppliesTo.mayMatchGroups() })
}

// GoesByLabel reports whether Microsoft's privileged label decides if the baseline covers a role.
func (b Baseline) GoesByLabel() bool {
	return slices.ContainsFunc(b.Controls, func(c Control) bool { return c.AppliesTo.Labelled || c.AppliesTo.Privileged != nil })
}

// NamedPolicies lists the directory roles and groups that the controls name.
// isWhole is false where they may also cover directory roles that only the tenant can list.
func (b Baseline) NamedPolicies() (targets []policy.Target, isWhole bool) {
	isWhole = true
	for _, c := range b.Controls {
		for _, id := range c.AppliesTo.RoleIDs {
			if policy.BuiltInRoleName(id) != "" {
				targets = append(targets, policy.Target{RoleID: id})
			} else {
				isWhole = false
			}
		}
		for _, id := range c.AppliesTo.GroupIDs {
			targets = append(targets, policy.Target{GroupID: id, RoleID: policy.Member}, policy.Target{GroupID: id, RoleID: policy.Owner})
		}
		isWhole = isWhole && len(c.AppliesTo.RoleIDs)+len(c.AppliesTo.GroupIDs) > 0
	}
	return targets, isWhole
}

// AzureRoleIDs lists the Azure roles that count even where nobody has edited their policy: the privileged ones, and those that a control names.
func (b Baseline) AzureRoleIDs() []string {
	if b.AuditOnly {
		return nil
	}
	ids := slices.Clone(privilegedAzureRoles)
	for _, role := range policy.BuiltInAzureRoles() {
		if slices.ContainsFunc(b.Controls, func(c Control) bool { return slices.Contains(c.AppliesTo.RoleIDs, role.TemplateID) }) {
			ids = append(ids, role.TemplateID)
		}
	}
	return ids
}

// IdleControls lists the ids of the standard's own controls that cover none of these policies.
func (s Standard) IdleControls(subjects []Subject) (ids []string) {
	own, _ := find(s.Baselines, Own)
	for _, c := range own.Controls {
		isUsed := slices.ContainsFunc(own.Controls, func(each Control) bool {
			return each.ID == c.ID && slices.ContainsFunc(subjects, each.AppliesTo.Matches)
		})
		if !isUsed && !slices.Contains(ids, c.ID) {
			ids = append(ids, c.ID)
		}
	}
	return ids
}
